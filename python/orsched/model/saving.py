"""Lets problems and schedules be saved, though the model knows no file format."""

from __future__ import annotations

from functools import singledispatch
from os import PathLike


@singledispatch
def save(what: object, path: str | PathLike[str], *settings: object) -> None:
    """`orsched.formats.writers` registers a function for each class, when it is imported."""
    raise TypeError(f"no writer is registered for {type(what).__name__}")
