from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

_Keys = NDArray[np.float64]

__all__ = ["FOREVER", "VERSION", "Chains", "Cost", "Hospital", "cores", "kernels"]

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
