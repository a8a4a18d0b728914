"""Runs the random-key methods' work in the Rust core, a few milliseconds at a time.

A piece of search is a generator that yields each job it needs and is sent what the job made.
So it reads like the paper's pseudo-code, yet several run side by side, in a repeatable way.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from contextlib import suppress
from operator import sub
from random import Random
from typing import TypeVar

from orsched._core import Cost, Job, Solution, Workers, names_rooms
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.decoder.keys import Keys, keys_in_order
from orsched.engine.run import Run

T = TypeVar("T")
Piece = Generator[Job, list[Solution], T]

_TURN_SECONDS = 0.01
_TURN_KEYS = 200_000  # For each job in a turn that is counted out: as a rule, some 50 ms.


class _RunOver(Exception):
    """Unwinds a method from wherever it is when its run stops."""


class KeySpace:
    """The vectors of `size` keys, as one run on `threads` threads explores them."""

    def __init__(self, workers: Workers, run: Run, threads: int) -> None:
        self.size = workers.size
        self.run = run
        self.threads = threads
        self._workers = workers

    def complete(self, pieces: Iterable[Piece[T]]) -> list[T]:
        """What each of `pieces` returns. They start in order, as threads become free."""
        waiting = list(enumerate(pieces))[::-1]
        active: list[tuple[int, Piece[T], Job]] = []
        results: dict[int, T] = {}
        while waiting or active:
            while waiting and len(active) < self.threads:
                index, piece = waiting.pop()
                active.append((index, piece, next(piece)))
            self._take_turn([job for _, _, job in active])
            before, active = active, []
            for index, piece, job in before:
                made = job.outcome
                try:
                    active.append((index, piece, job if made is None else piece.send(made)))
                except StopIteration as end:
                    results[index] = end.value
        return [results[index] for index in range(len(results))]

    def shares(self, total: int, parts: int | None = None) -> list[int]:
        """`total` split evenly, by default over the threads."""
        parts = parts or self.threads
        return [(total + parts - 1 - part) // parts for part in range(parts)]

    def _take_turn(self, jobs: list[Job]) -> None:
        run = self.run
        if run.best is None:
            spent = self._advance(jobs, self.shares(1, len(jobs)))
        elif len(jobs) == 1:
            spent = self._advance(jobs, [run.evaluations_left], record=run.best[0])
        elif run.limits.evaluations is None:
            spent = self._advance(jobs, self.shares(run.evaluations_left, len(jobs)))
        else:
            spent = self._advance_by_count(jobs)
        best = Solution.ranked([best for job in jobs if (best := job.best)])[0]
        run.record(sum(spent), best.cost, best.keys)
        if run.done:
            raise _RunOver

    def _advance(self, jobs: list[Job], shares: list[int], record: Cost | None = None) -> list[int]:
        seconds = min(_TURN_SECONDS, self.run.seconds_left)
        return self._workers.advance(jobs, shares, seconds, record)

    def _advance_by_count(self, jobs: list[Job]) -> list[int]:
        """How jobs interleave affects the result, so here the clock has no say in it."""
        total = min(self.run.evaluations_left, len(jobs) * math.ceil(_TURN_KEYS / self.size))
        left = shares = self.shares(total, len(jobs))
        while any(share and job.outcome is None for share, job in zip(left, jobs, strict=True)):
            left = list(map(sub, left, self._advance(jobs, left)))
            if self.run.done:
                break
        return list(map(sub, shares, left))


class RandomKeyMethod(ABC):
    """A search that knows nothing of a problem but the costs of keys.

    `search` and `explore` are for `solve` and `minimize` to call, and are not public.
    """

    def search(
        self, encoding: Encoding, run: Run, *, seed: int, threads: int, start: Keys | None
    ) -> None:
        if start is not None and names_rooms(start):  # These methods know only orders.
            run.record(0, encoding.instance.cost(start), start)
            start = keys_in_order(start.tolist())
        workers = Workers.of_instance(encoding.instance, threads)
        self.explore(KeySpace(workers, run, threads), seed, start)

    def explore(self, space: KeySpace, seed: int, start: Keys | None) -> None:
        with suppress(_RunOver):
            self._loop(space, Random(seed), start)

    @abstractmethod
    def _loop(self, space: KeySpace, rng: Random, start: Keys | None) -> None:
        """Never returns: `space` ends it when the run is over."""
