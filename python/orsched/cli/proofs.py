"""The flag with which `solve` and `bound` write their bound as a model."""

from __future__ import annotations

from pathlib import Path

from orsched.cli.flags import Add
from orsched.cli.notes import note
from orsched.cli.progress import working
from orsched.errors import InputError
from orsched.formats.writers.backups import needs_backup
from orsched.formats.writers.files import NewFile, replace_together, require_writable
from orsched.makespan.bounds.proof import proof_model
from orsched.makespan.bounds.strong import require_solver
from orsched.model import Problem

_BEGINNING = b"\\ If the least shortfall"


def add_proof(add: Add) -> None:
    about = "write the lower bound as a model that another solver can confirm"
    add("--proof", type=Path, metavar="FILE.lp", help=about)


def check_proof(path: Path | None) -> None:
    if path is not None:
        if path.suffix.lower() != ".lp":
            raise InputError(f"cannot write {path}: end the name of a proof in .lp")
        require_solver()
        require_writable(path)


def write_proof(path: Path | None, problem: Problem, minutes: int | None) -> None:
    if path is None:
        return
    if not minutes:
        raise InputError(f"{path} was not written, as there is no bound")
    with working("Writing the proof"):
        data = proof_model(problem, minutes).encode()
        keeps_old = needs_backup(path, lambda old: old.startswith(_BEGINNING))
        backups = replace_together([NewFile(path, data, keeps_old, False)])
    kept = "".join(f"; the file that was there is now {own}" for own in backups.values())
    note(f"wrote the bound of {minutes} minutes to {path}{kept}")
