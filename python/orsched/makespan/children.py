"""Solvers run in child processes. They may crash, and the libraries of two cannot share one."""

from __future__ import annotations

import os
import sys
from typing import TextIO


def child_command(module: str) -> tuple[str, ...]:
    return sys.executable, "-P", "-m", f"orsched.makespan.{module}"


def child_environment() -> dict[str, str]:
    paths = os.pathsep.join(map(str, sys.path))
    return {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}


def own_output() -> TextIO:
    """In the child. A solver prints whatever it is told, so the answers take a way of their own."""
    out = os.fdopen(os.dup(1), "w", encoding="ascii", newline="")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return out
