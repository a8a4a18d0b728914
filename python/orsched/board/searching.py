"""The search behind the Plan button. It runs in rounds, and each leaves a plan that can be used."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

from orsched.board.exceptions import with_pins_accepted
from orsched.board.merging import search_over
from orsched.board.version import Version
from orsched.engine.decoder import thread_count
from orsched.engine.nursing import with_nurses
from orsched.engine.run import Progress
from orsched.errors import InfeasibleError, OrschedError
from orsched.model import Schedule
from orsched.model.patients import with_followers
from orsched.planning import plan
from orsched.planning.rescheduling import reschedule
from orsched.result import Result

ROUNDS = (1, 2, 4, 8, 15, 30)
"""In seconds. Annealing gives its best only as it ends, so one long run could not be cut short."""


class _Stopped(Exception):
    pass


class Search:
    """When it ends, `keep` is given the version that it last went on from, and its best plan.

    Where others work meanwhile, `latest` gives the plan as it is now. Each round starts from that.
    """

    def __init__(
        self,
        base: Version,
        now: int,
        keep: Callable[[Version, Version], object],
        *,
        by: str,
        latest: Callable[[], Version] | None,
        when_over: Callable[[], object],
    ) -> None:
        self._base, self._now, self._keep = base, now, keep
        self.by, self._latest, self._when_over = by, latest, when_over
        self._moved_by_hand: set[str] = set()
        self._is_over = False
        self.best: Version | None = None
        self.costs: list[tuple[float, float]] = []
        self.error: str | None = None
        self._failure: InfeasibleError | None = None
        self._to_beat: tuple[int, float] | None = None
        self._began, self._stop = perf_counter(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return not self._is_over

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def stop(self) -> None:
        """Returns when the best plan has been kept."""
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            for seed, seconds in enumerate(ROUNDS, 1):
                self._catch_up()
                if not self._improve(seconds, seed) or self._stop.is_set():
                    break
            # What was booked during the last round has left holes, which a short one fills.
            if self.best is not None and self._catch_up():
                self._improve(ROUNDS[0], 1, may_stop=False)
            if self.best is not None:
                self._keep(self._base, self.best)
            elif self._failure is not None:
                self.error = f"{self._failure}.\nThe plan is as it was."
        except OrschedError as error:
            self.error = str(error)
        finally:
            self._is_over = True
            self._when_over()

    def _catch_up(self) -> bool:
        """Returns whether others have changed the plan."""
        base = self._base
        if self._latest is None or (latest := self._latest()) is base:
            return False
        was, now = base.problem.surgery_by_id, latest.problem.surgery_by_id
        placed_before, placed = base.schedule.by_surgery, latest.schedule.by_surgery
        self._moved_by_hand |= {
            id_
            for id_ in now
            if placed_before.get(id_) != placed.get(id_) and was.get(id_) == now[id_]
        }
        self.best = self.best and search_over(base, self.best, latest)
        self._base, self._to_beat = latest, None
        return True

    def _improve(self, seconds: float, seed: int, *, may_stop: bool = True) -> bool:
        """One round. Returns whether another could do better."""
        try:
            result = self._round(seconds, seed, may_stop)
        except _Stopped:
            return False
        except InfeasibleError as error:
            # A longer round may still find a place for each mandatory case.
            self._failure = error
            return True
        # Around pins, a plan may lack a mandatory case, and can be cheaper for that.
        score = len(result.schedule.forced_breaks), result.cost
        if self._to_beat is None or score < self._to_beat:
            self._to_beat = score
            schedule = replace(result.schedule, bound=None, changes=None, forced_breaks=())
            self.best = replace(self._base, schedule=with_nurses(self._without_taken_out(schedule)))
            self.costs.append((self.seconds, result.cost))
        return result.stopped_by == "time"

    def _without_taken_out(self, schedule: Schedule) -> Schedule:
        by_id = schedule.problem.surgery_by_id
        out = (self._moved_by_hand & by_id.keys()) - self._base.schedule.by_surgery.keys()
        gone = {id_ for id_ in with_followers(by_id, tuple(out)) if not by_id[id_].booking}
        staying = [step for step in schedule.placements if step.surgery not in gone]
        return replace(schedule, placements=staying) if gone else schedule

    def _round(self, seconds: float, seed: int, may_stop: bool) -> Result:
        def heed_stop(_: Progress) -> None:
            if may_stop and self._stop.is_set() and (self.best or self._failure):
                raise _Stopped

        base = self._base
        start = with_pins_accepted((self.best or base).schedule, base.pins)
        broken = {id_ for violation in base.broken_rules for id_ in violation.surgeries}
        pins = base.pins | (self._moved_by_hand - broken) & base.schedule.by_surgery.keys()
        # One core is left to those who go on working.
        threads = max(thread_count(None) - 1, 1) if self._latest else None
        limits: dict[str, Any] = {"time_limit": seconds, "seed": seed, "threads": threads}
        if not (pins or self._now):
            return plan(
                start.problem, start=start, prices=start.prices, progress=heed_stop, **limits
            )
        return reschedule(
            start.problem,
            start,
            now=self._now,
            pin=sorted(pins),
            prefer="cost",
            move_price=0,
            release_pins=True,
            progress=heed_stop,
            **limits,
        )
