"""The default search, in turns with a solver that places some of the surgeries exactly."""

from __future__ import annotations

import warnings
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from random import Random

from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import Keys
from orsched.engine.run import Run
from orsched.errors import MissingExtraError
from orsched.makespan.methods.sweep import begin, improve

# The shares of the budget at which the search hands over to the solver, and that hands back.
_TURNS = ((0.6, 0.7), (0.92, 1.0))


@dataclass(frozen=True, kw_only=True)
class Hybrid:
    """`sweep`, in turns with CP-SAT on parts of its best schedule. Needs the `hybrid` extra."""

    def __post_init__(self) -> None:
        if not has_interval_solver():
            raise MissingExtraError.for_extra("the hybrid method", "hybrid")

    def search(
        self, encoding: Encoding, run: Run, *, seed: int, threads: int, start: Keys | None
    ) -> None:
        # Here, so that other methods do not load subprocess.
        from orsched.makespan.methods.part_solver import PartSolver, SolverFailedError
        from orsched.makespan.methods.parts import Parts

        rng, is_warm = Random(seed), start is not None
        begin(encoding, run, rng, start)
        if not run.done and (parts := Parts.of(encoding, rng, threads)):
            try:
                with closing(PartSolver()) as solver:
                    for search_until, solve_until in _TURNS:
                        improve(encoding, run, rng, threads, is_warm=is_warm, until=search_until)
                        is_warm = True
                        parts.improve(run, solver, solve_until)
            except SolverFailedError as error:
                warnings.warn(f"{error}. The search went on without it", stacklevel=4)
        improve(encoding, run, rng, threads, is_warm=is_warm)


def has_interval_solver() -> bool:
    return find_spec("ortools") is not None
