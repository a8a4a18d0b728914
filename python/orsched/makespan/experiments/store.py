"""Finished runs on disk, a file each, so that no failure can cost more than one."""

from __future__ import annotations

import json
from hashlib import sha256
from os import PathLike
from pathlib import Path

from orsched.errors import InputError
from orsched.formats.writers.files import replace_atomically, require_writable
from orsched.makespan.experiments.runs import FORMAT_VERSION, FinishedRun, Record, Trial


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror or error}") from None


class Store:
    """A file is named for a digest of its settings, so experiments can share a folder."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self._folder = Path(folder) / "runs"
        make_folder(self._folder)
        require_writable(self._folder / "run.json")

    def load(self, trial: Trial) -> FinishedRun | None:
        """None if the run is missing or damaged: either way, it has to be made."""
        try:
            return trial.accept(json.loads(self._path(trial).read_bytes()))
        except (OSError, ValueError):
            return None

    def save(self, trial: Trial, record: Record) -> None:
        text = json.dumps(record, separators=(",", ":"))
        replace_atomically(self._path(trial), f"{text}\n".encode("ascii"))

    def _path(self, trial: Trial) -> Path:
        key = json.dumps([FORMAT_VERSION, trial.settings], sort_keys=True)
        return self._folder / f"{sha256(key.encode('ascii')).hexdigest()[:24]}.json"
