from collections.abc import Callable, Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

_Keys = NDArray[np.float64]

__all__ = [
    "FOREVER",
    "VERSION",
    "Chains",
    "Cost",
    "Hospital",
    "Job",
    "Solution",
    "Workers",
    "cores",
    "kernels",
]

FOREVER: int
VERSION: str

def kernels() -> list[str]: ...
def cores() -> int: ...

@final
class Cost:
    @property
    def value(self) -> float: ...
    @property
    def late_minutes(self) -> int: ...
    @property
    def unscheduled_minutes(self) -> int: ...
    def __lt__(self, other: Cost, /) -> bool: ...
    def __le__(self, other: Cost, /) -> bool: ...
    def __gt__(self, other: Cost, /) -> bool: ...
    def __ge__(self, other: Cost, /) -> bool: ...

@final
class Hospital:
    def __new__(
        cls,
        pools: Sequence[Sequence[tuple[int, int, int, int]]],
        surgeries: Sequence[object],
        max_wait: int,
        pinned: tuple[int, int],
        kernel: str,
    ) -> Self: ...
    @property
    def size(self) -> int: ...
    def placements(self, keys: _Keys) -> list[tuple[list[int], list[int]] | None]: ...
    def cost(self, keys: _Keys) -> Cost: ...
    def scores(self, keys: _Keys, threads: int) -> NDArray[np.int64]: ...

@final
class Chains:
    def __new__(cls, hospital: Hospital, keys: _Keys, seeds: Sequence[int]) -> Self: ...
    def advance(
        self, softness: float, heat: float, evaluations: Sequence[int], seconds: float | None
    ) -> int: ...
    def best(self) -> tuple[Cost, _Keys]: ...

@final
class Solution:
    @property
    def keys(self) -> _Keys: ...
    @property
    def cost(self) -> Cost: ...
    @property
    def searched(self) -> bool: ...
    def deciding_terms(self, other: Solution) -> tuple[float, float]: ...
    @staticmethod
    def ranked(solutions: Sequence[Solution]) -> list[Solution]: ...

@final
class Job:
    @staticmethod
    def random(size: int, count: int, seed: int) -> Job: ...
    @staticmethod
    def given(keys: _Keys) -> Job: ...
    @staticmethod
    def shaken(solutions: Sequence[Solution], rates: tuple[float, float], seed: int) -> Job: ...
    @staticmethod
    def blended(
        first: Sequence[Solution],
        second: Sequence[Solution],
        inheritance: float,
        mutation: float,
        count: int,
        seed: int,
    ) -> Job: ...
    @staticmethod
    def walk(
        start: Solution, rates: tuple[float, float], temperature: float, steps: int, seed: int
    ) -> Job: ...
    @staticmethod
    def descent(start: Solution, pool: Sequence[Solution], seed: int) -> Job: ...
    @property
    def best(self) -> Solution | None: ...
    @property
    def outcome(self) -> list[Solution] | None: ...

@final
class Workers:
    @staticmethod
    def of_hospital(hospital: Hospital, threads: int) -> Workers: ...
    @staticmethod
    def of_function(
        function: Callable[[_Keys], _Keys], size: int, rows_at_once: int
    ) -> Workers: ...
    @property
    def size(self) -> int: ...
    def advance(
        self, jobs: Sequence[Job], evaluations: Sequence[int], seconds: float, record: Cost | None
    ) -> list[int]: ...
