"""What the commands say beside their result. It goes to stderr, so that a pipe stays clean."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from orsched.cli.progress import line_cleared
from orsched.formats.ihtc import is_instance
from orsched.formats.writers.backups import describe_backup
from orsched.model import Problem
from orsched.model.problem import BY_COST
from orsched.model.queue import is_by_need
from orsched.wording import printable


def tell(message: str) -> None:
    with line_cleared():
        print(printable(message), file=sys.stderr)


def note(message: str) -> None:
    tell(f"note: {message}")


def warn(message: str) -> None:
    tell(f"warning: {message}")


def tell_notes(problem: Problem, prefix: str = "") -> None:
    """The warnings come last, where they are seen."""
    for text in problem.notes:
        if text not in problem.warnings:
            note(prefix + text)
    for text in problem.warnings:
        warn(prefix + text)


def tell_kept_queue(given: Problem, used: Problem) -> None:
    if given.queue is None and used.queue and (used.queue == BY_COST or is_by_need(given)):
        note(f"the plan was made with the queue by {used.queue}, and keeps it (--queue)")


def tell_changed_weights(problem: Problem, prices: Mapping[str, float]) -> None:
    if is_instance(problem) and not prices.items() <= problem.prices.items():
        note("--price changes the instance's weights, so the cost is not the competition's")


@contextmanager
def passing_on(category: type[Warning]) -> Iterator[None]:
    """Prints the library's warnings of `category` as the command's own, whatever the filters."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        yield


def tell_of_backups(backups: Mapping[Path, Path]) -> None:
    for path, backup in backups.items():
        warn(describe_backup(path, backup))
