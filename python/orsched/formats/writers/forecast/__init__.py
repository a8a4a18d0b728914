"""Writes a forecast as a page with charts, as a workbook or as JSON."""

from __future__ import annotations

import json
from importlib import import_module
from os import PathLike
from pathlib import Path

from orsched.errors import InputError
from orsched.formats.writers.backups import needs_backup
from orsched.formats.writers.files import NewFile
from orsched.model.forecast import Forecast
from orsched.report.forecast import FORMAT, as_json

TITLE = "Waiting list forecast"
EXTENSIONS = (".html", ".xlsx", ".json")


def checked_extension(path: str | PathLike[str]) -> str:
    if (extension := Path(path).suffix.lower()) not in EXTENSIONS:
        raise InputError(f"cannot write {path}: end its name in one of {', '.join(EXTENSIONS)}")
    return extension


def render_forecast(forecast: Forecast, path: str | PathLike[str]) -> bytes:
    if (extension := checked_extension(path)) == ".json":
        return (json.dumps(as_json(forecast)) + "\n").encode()
    writer = import_module(f"{__name__}.{'page' if extension == '.html' else 'workbook'}")
    data: bytes = writer.render(forecast)
    return data


def forecast_file(forecast: Forecast, path: str | PathLike[str]) -> NewFile:
    """An earlier page or JSON forecast is replaced outright. A workbook may have been edited."""
    return NewFile(path, render_forecast(forecast, path), needs_backup(path, _is_a_forecast))


def _is_a_forecast(data: bytes) -> bool:
    is_page = data.startswith(b"<!doctype html>") and f"<title>{TITLE}".encode() in data[:1000]
    return is_page or data.startswith(f'{{"format": "{FORMAT}"'.encode())
