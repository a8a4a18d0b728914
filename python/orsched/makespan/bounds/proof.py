"""Writes a bound as a model that another solver can confirm."""

from __future__ import annotations

import pickle

from orsched.errors import InputError
from orsched.makespan.bounds.strong import require_solver
from orsched.makespan.children import child_command, child_environment
from orsched.model import Problem
from orsched.model.fields import whole
from orsched.model.problem import require_problem, require_times_of_day

_SECONDS = 300


def proof_model(problem: Problem, minutes: int) -> str:
    """A model in LP format whose minimum is above 0, and would not be if a schedule beat `minutes`.

    Needs the `bounds` extra. Raises `InputError` if that bound cannot be proven in this way.
    """
    require_problem(problem)
    require_times_of_day(problem, "a proof")
    task = pickle.dumps((problem, whole(minutes, "the bound", 1) - 1, _SECONDS))
    require_solver()
    # Here, so that solving without it does not load subprocess.
    import subprocess

    command = child_command("bounds.proof_models")
    try:
        done = subprocess.run(
            command, input=task, capture_output=True, env=child_environment(), timeout=2 * _SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"no model of the bound could be made: {error}") from None
    if done.returncode or not done.stdout:
        said = done.stderr.decode(errors="replace").strip().splitlines()
        why = said[-1] if done.returncode and said else "none of the linear programs proves it"
        raise InputError(f"no model of the bound of {minutes} minutes could be made: {why}")
    return done.stdout.decode()
