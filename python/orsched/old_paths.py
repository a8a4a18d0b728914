"""Keeps the import paths of earlier releases working, for programs and for pickles."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "bounds": "makespan.bounds",
    "decoder": "engine.decoder",
    "durations": "model.durations",
    "editor": "planning.editor",
    "example": "formats.example",
    "experiments": "makespan.experiments",
    "experiments.multistart": "planning.multistart",
    "forecasting": "planning.forecasting",
    "generator": "makespan.generator",
    "minimizer": "makespan.minimizer",
    "readers": "formats.readers",
    "readers.planner.languages": "formats.readers.languages",
    "report.breaks": "report.broken_rules",
    "rescheduling": "planning.rescheduling",
    "search": "makespan.methods",
    "search.interrupts": "engine.interrupts",
    "search.run": "engine.run",
    "solver": "makespan.solver",
    "writers": "formats.writers",
    "writers.guard": "formats.guard",
    "writers.steps": "formats.steps",
}
"""Where each package or module is now. The modules of a package moved with it."""


def present_path(path: str) -> str | None:
    """None unless `path` is an old one."""
    package, _, inner = path.partition(".")
    matches = [old for old in MOVED if f"{inner}.".startswith(f"{old}.")]
    if package != "orsched" or not matches:
        return None
    old = max(matches, key=len)
    return f"orsched.{MOVED[old]}{inner.removeprefix(old)}"


class OldPaths:
    """An importer that answers an old path with the very module that has the present one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if present_path(name) is None:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The import system hands out whatever stands in `sys.modules` afterwards.
        sys.modules[module.__name__] = import_module(present_path(module.__name__) or "")


def install() -> None:
    # First, or the usual importer would load a second copy of each module inside a package.
    sys.meta_path.insert(0, OldPaths())
