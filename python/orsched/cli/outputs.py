"""The files of `--out`: what is refused before a search, and their writing after it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from orsched.checker import exceptions
from orsched.cli.notes import note, warn
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.hl7.settings import load_settings
from orsched.formats.readers import read
from orsched.formats.readers.plans import plan_start
from orsched.formats.writers import check_writable, holds_more, lacks_a_name, plan_file
from orsched.formats.writers.backups import describe_backup, is_backup
from orsched.formats.writers.files import replace_together
from orsched.formats.writers.permissions import describe_exposure, is_exposed
from orsched.model import Problem, Schedule


def check_outputs(
    paths: Sequence[Path],
    problem: Problem,
    inputs: Sequence[str],
    old_plan: Path | None = None,
    *,
    hl7: Path | None = None,
) -> None:
    """Refuse before the search what could not be written after it, or cannot have been meant."""
    site = load_settings(hl7)
    for path in paths:
        check_writable(path, problem, site)
        if lacks_a_name(path):
            other = f"week.{path.name}"
            note(f"{path} gets the usual {path.suffix} plan; did you mean a name like {other}?")
        if any(is_same(path, Path(source)) for source in inputs):
            raise InputError(f"{path}: this is an input; give the plan another name")
        if is_same(path, old_plan):
            continue
        if is_backup(path):
            raise InputError(f"{path}: this is a backup; give the plan another name")
        with working(f"Looking at what {path} holds"):
            if holds_more(path, problem) and _is_a_list(path):
                raise InputError(
                    f"{path}: this is a list of cases, not a plan; give the plan another name"
                )


def write_outputs(
    paths: Sequence[Path],
    schedule: Schedule,
    old_plan: Path | None = None,
    *,
    hl7: Path | None = None,
) -> None:
    """Write all of `paths` or none, and say which backups were made. `old_plan` always gets one."""
    revised = [path for path in paths if is_same(path, old_plan)]
    files, site = [], load_settings(hl7)
    with working("Writing") as show:
        for number, path in enumerate(paths, 1):
            show(f"Writing {path}" + (f" ({number} of {len(paths)})" if paths[1:] else ""))
            file = plan_file(schedule, path, site)
            files.append(file._replace(keep_old=True) if path in revised else file)
        backups = replace_together(files)
    for path, backup in backups.items():
        if path in revised:
            note(f"the old plan is kept as {backup}")
        else:
            warn(describe_backup(path, backup))
    tables = [path for path in paths if path.suffix.lower() == ".csv"]
    if tables and not paths[1:] and exceptions(schedule):
        warn(f"{tables[0]} does not keep the exceptions for the next run: write .xlsx or .json too")
    for file in files:
        if file.private and is_exposed(file.path):
            warn(describe_exposure(file.path))


def is_same(path: Path, other: Path | None) -> bool:
    with suppress(OSError):
        return other is not None and path.samefile(other)
    return False


def _is_a_list(path: Path) -> bool:
    """Whether `path` could be an input, and not a `--plan`."""
    with suppress(InputError):
        plan_start(path)
        return False
    with suppress(InputError):
        return bool(read(path).surgeries)
    return False
