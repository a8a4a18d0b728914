"""Forecasts a waiting list by planning each of its coming weeks, over many replications."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from orsched.engine.decoder import thread_count
from orsched.errors import InputError
from orsched.model import OPERATING_ROOM, Problem
from orsched.model.fields import checked_seed, names, whole
from orsched.model.forecast import AS_NOW, CHANGED, DIFFERENCE, Forecast, ForecastRow, Range
from orsched.model.problem import require_problem, with_queue
from orsched.planning.forecasting.clearing import ClearingSearch
from orsched.planning.forecasting.demand import Estimate
from orsched.planning.forecasting.given import given_referrals, given_removals
from orsched.planning.forecasting.replication import Future, Group, Outcome, as_waiting
from orsched.planning.forecasting.rota import cycle_weeks, weekly_hospitals
from orsched.planning.forecasting.sessions import Rota
from orsched.planning.forecasting.what_if import WhatIf, as_day, parse_what_if
from orsched.planning.forecasting.workers import replicate_all
from orsched.wording import counted, day_name

WEEKS, REPLICATIONS = 26, 20
MOST_WEEKS, MOST_REPLICATIONS = 260, 1_000


def forecast(
    problem: Problem,
    *,
    weeks: int | None = None,
    replications: int = REPLICATIONS,
    referrals: object = None,
    removals: float | str | None = None,
    what_if: Iterable[str] = (),
    clear_by: date | str | None = None,
    queue: str | None = None,
    date_order: str | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[str, float], object] | None = None,
) -> Forecast:
    """Where the waiting list of `problem` is likely to be in each of the coming `weeks`.

    `referrals` is the number of new patients a week, a dict of such numbers by specialty or
    surgeon, or a path or a data frame with a table of rates or a log. Without it, the list's own
    dates say. `removals` is the share of the list that leaves each week without an operation.

    Each of `what_if` is a change, such as `"add Sat 08:00-13:00 for Urology"`. `clear_by` finds
    the extra sessions with which nobody is overdue on that date. With either, the forecast has a
    second future, on the same draws. `weeks` is 26 by default, or as many as reach `clear_by`.

    `evaluations` is the effort for each week's plan. A `seed` fixes the result, whatever the
    `threads`. `progress` is given what is being done, and the share of it that is done.
    """
    require_problem(problem)
    problem = with_queue(problem, queue)
    if not problem.surgeries:
        raise InputError("nobody is waiting, so the list does not say what new patients are like")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r}")
    day = None if clear_by is None else _clearing_day(clear_by, problem, date_order)
    least = 1 if day is None else day // 7 + 1
    if weeks is None:
        weeks = WEEKS if day is None else least
    if whole(weeks, "the weeks", 1, MOST_WEEKS) < least:
        raise InputError(f"it takes {counted(least, 'week')} to reach {clear_by}, not {weeks}")
    replications = whole(replications, "the replications", 1, MOST_REPLICATIONS)
    changes = [parse_what_if(text, problem, date_order) for text in names(what_if, "the what-ifs")]
    known = given_referrals(referrals, problem, date_order)
    usual = Future(
        waiting=as_waiting(problem),
        demand=Estimate(problem, known, given_removals(removals)).demand,
        hospitals=weekly_hospitals(problem, int(weeks)),
        referrals=(),
        groups=_groups(problem),
        census=day,
        evaluations=None if evaluations is None else whole(evaluations, "evaluations", 1, 2**62),
        seed=checked_seed(seed),
    )
    runs = _Runs(problem, usual, replications, thread_count(threads), progress)
    rota = runs.rota(changes)  # A wrong what-if is refused before the long work.
    before = runs.run("As things are", ())
    after = runs.run("With the changes", changes) if changes else None
    doubts = [*_doubts(problem, replications)]
    if after is not None and _adds_nothing(changes, before, after):
        doubts.append(
            "the added sessions treat nobody more: their surgeons may be operating elsewhere then, "
            "beds may be short, or nobody may be left waiting"
        )
    clearing = None
    if day is not None:
        search = ClearingSearch(problem, usual, rota, day)
        clearing, after = search.run(after or before, lambda more: runs.trial([*changes, *more]))
        changes += search.changes()
    # Whoever reads a forecast may never have seen how its list was read.
    assumed = [text for text in problem.notes if text.startswith("assumed: ")]
    return Forecast(
        rows=[*_rows(problem, usual.groups, before, after if changes else None)],
        weeks=len(usual.hospitals),
        replications=replications,
        seed=usual.seed,
        name=problem.name,
        what_if=[change.text for change in changes],
        clearing=clearing,
        notes=[*assumed, *usual.demand.notes, _rota_note(problem, usual.hospitals)],
        warnings=[*problem.warnings, *usual.demand.warnings, *doubts],
    )


class _Runs:
    """Runs futures that differ from the `usual` one by some changes."""

    def __init__(
        self,
        problem: Problem,
        usual: Future,
        replications: int,
        threads: int,
        progress: Callable[[str, float], object] | None,
    ) -> None:
        self._problem, self._usual, self._trials = problem, usual, 0
        self._replications, self._threads, self._progress = replications, threads, progress

    def rota(self, changes: Sequence[WhatIf]) -> Rota:
        rota = Rota(self._problem, self._usual.hospitals)
        for change in changes:
            rota.apply(change)
        return rota

    def run(self, stage: str, changes: Sequence[WhatIf]) -> list[Outcome]:
        referrals = [change for change in changes if change.verb == "referrals"]
        future = replace(self._usual, hospitals=self.rota(changes).hospitals, referrals=referrals)
        done = 0

        def tick() -> None:
            nonlocal done
            done += 1
            if self._progress:
                self._progress(stage, done / (self._replications * len(future.hospitals)))

        return replicate_all(future, self._replications, self._threads, tick)

    def trial(self, changes: Sequence[WhatIf]) -> list[Outcome]:
        self._trials += 1
        return self.run(f"Looking for the fewest sessions, trial {self._trials}", changes)


def _clearing_day(given: object, problem: Problem, date_order: str | None) -> int:
    try:
        day = as_day(given, problem, date_order, is_end=True)
    except InputError as error:
        raise InputError(f"the date to clear the list by: {error}") from None
    if not 0 <= day < 7 * MOST_WEEKS:
        raise InputError(
            f"cannot clear the list by {given}: the date must be within {MOST_WEEKS} weeks from "
            f"the start on {day_name(problem, 0)}"
        )
    if all(surgery.due is None for surgery in problem.surgeries):
        raise InputError("no case has a due date, so nobody is ever overdue: give --targets")
    return day


def _groups(problem: Problem) -> list[Group]:
    specialties = sorted({s.specialty for s in problem.surgeries if s.specialty})
    surgeons = sorted({s.surgeon for s in problem.surgeries if s.surgeon})
    return [(None, None), *((s, None) for s in specialties), *((None, s) for s in surgeons)]


def _rows(
    problem: Problem, groups: Sequence[Group], before: list[Outcome], after: list[Outcome] | None
) -> Iterator[ForecastRow]:
    futures = {AS_NOW: np.array([outcome.figures for outcome in before])}
    if after is not None:
        futures[CHANGED] = np.array([outcome.figures for outcome in after])
        futures[DIFFERENCE] = futures[CHANGED] - futures[AS_NOW]
    for future, figures in futures.items():
        # With these positions, one more draw falls within the range eight times in ten.
        ranges = np.quantile(figures, (0.1, 0.5, 0.9), axis=0, method="weibull")
        by_group = ranges.round().astype(int).transpose(2, 1, 3, 0).tolist()
        for group, by_week in zip(groups, by_group, strict=True):
            for week, measures in enumerate(by_week):
                last_day = problem.date_of(7 * week - 1)
                yield ForecastRow(future, *group, week, last_day, *(Range(*m) for m in measures))


def _rota_note(problem: Problem, hospitals: Sequence[Problem]) -> str:
    cycle = min(cycle_weeks(problem), len(hospitals))
    theatres = (r for own in hospitals[:cycle] for r in own.rooms if r.kind == OPERATING_ROOM)
    minutes = sum((w.end or w.start) - w.start for room in theatres for w in room.windows)
    hours = f"{minutes / 60 / cycle:,.0f} theatre hours a week"
    if cycle == len(hospitals):
        return f"{hours}, as the hours say"
    weeks = "week" if cycle == 1 else f"{cycle} weeks"
    return f"{hours}: the hours of the first {weeks} repeat, with any leave and closures in them"


def _doubts(problem: Problem, replications: int) -> Iterator[str]:
    if replications < 9:
        yield "with fewer than 9 replications, the ranges hold less than 8 futures in 10"
    if undated := sum(surgery.due is None for surgery in problem.surgeries):
        yield (
            f"{undated:,} of {counted(len(problem.surgeries), 'case')} have no due date, so they "
            "and new patients like them are never overdue (--targets)"
        )


def _adds_nothing(changes: Sequence[WhatIf], before: list[Outcome], after: list[Outcome]) -> bool:
    pairs = zip(before, after, strict=True)
    return all(change.verb == "add" for change in changes) and all(
        new.treated <= old.treated for old, new in pairs
    )
