"""Simulates days with real lengths and random emergencies, or times the choices on a long list.

python benches/emergencies.py days LOG
python benches/emergencies.py speed LISTS/month

`days` learns durations from one half of a case log, and draws each day's cases from the other. Both
policies meet the same lists, emergencies and real lengths, and the figures repeat exactly.
"""

from __future__ import annotations

import argparse
import tempfile
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from math import sqrt
from pathlib import Path
from random import Random
from statistics import median, stdev
from time import perf_counter

import orsched
from orsched import Clock, Person, Problem, Room, Schedule, Step, Surgery, TheatreDay, Window
from orsched.board import actions
from orsched.board.actions.asking import Asking
from orsched.board.plans import Plans
from orsched.board.store import Store
from orsched.board.users import OWNER
from orsched.formats.readers import read_history
from orsched.model.durations import History, PastCase, WaitingCase, estimates

THEATRES, OPENS, CLOSES, TURNOVER = 5, 8 * 60, 17 * 60, 20
LIMITS = (0, 1, 1, 2, 2, 2, 6, 6, 6, 6)
"""In hours."""
# Under both policies, an elective case is cancelled if it is expected to end later than this.
LAST_END = CLOSES + 30


@dataclass(frozen=True)
class Day:
    plan: Schedule
    arrivals: list[tuple[int, Surgery]]
    real: dict[str, int]


def draw_day(history: History, log: Sequence[PastCase], seed: int, args: argparse.Namespace) -> Day:
    draw, times, minute = Random(seed), [], float(OPENS)
    while (minute := minute + draw.expovariate(args.emergencies / (CLOSES - OPENS))) < CLOSES:
        times.append(round(minute))
    past = draw.sample(log, 8 * THEATRES + len(times))
    waiting = [WaitingCase(case.procedure, case.specialty, None, None) for case in past]
    cases = [
        Surgery(f"C{n}", [Step(real.to_book, cleaning=TURNOVER)], specialty="Any", uncertainty=real)
        for n, real in enumerate(estimates(history, waiting))
    ]
    surgeons = [f"Surgeon {n}" for n in range(THEATRES)]
    problem = Problem(
        [replace(own, surgeon=surgeons[n % THEATRES]) for n, own in enumerate(cases[len(times) :])],
        [Room(f"T{n}", windows=[Window(OPENS, CLOSES, surgeon=s)]) for n, s in enumerate(surgeons)],
        [*map(Person, surgeons)],
        clock=Clock(datetime(2027, 1, 4)),
        risk=args.risk,
    )
    arrivals = [
        (minute, replace(own, surgeons=surgeons, start_by=minute + 60 * draw.choice(LIMITS)))
        for minute, own in zip(times, cases, strict=False)
    ]
    plan = orsched.plan(problem, evaluations=5_000, seed=seed, threads=1).schedule
    # The limit is for planning. On the day, no list is refused for its risk.
    plan = Schedule(replace(problem, risk=None), plan.placements)
    real = {own.id: max(round(case.minutes), 1) for own, case in zip(cases, past, strict=True)}
    return Day(plan, arrivals, real)


class NextFreeTheatre:
    """The first theatre that really comes free takes the most pressing, with its own surgeon."""

    def __init__(self, plan: Schedule) -> None:
        by_id = plan.problem.surgery_by_id
        self._lists = {own.room: [by_id[id_] for id_ in own.surgeries] for own in plan.lists}
        self._waiting: list[Surgery] = []
        self.cancelled = 0

    def arrives(self, now: int, surgery: Surgery) -> None:
        self._waiting = sorted([*self._waiting, surgery], key=lambda own: own.start_by)

    def next_in(self, room: str) -> tuple[Surgery, str] | None:
        own = self._waiting or self._lists.get(room)
        return (own[0], f"Surgeon {room[1:]}") if own else None

    def starts(self, now: int, room: str, surgery: Surgery) -> None:
        (self._waiting or self._lists[room]).remove(surgery)

    def cancel(self, room: str, surgery: Surgery) -> None:
        self._lists[room].remove(surgery)
        self.cancelled += 1

    def ends(self, now: int, id_: str) -> None:
        """It needs to know nothing of that."""


class FirstChoice:
    """When a patient leaves, it asks again for each emergency of which the board says anything."""

    def __init__(self, plan: Schedule) -> None:
        self.day, self.cancelled = TheatreDay(plan, 0), 0

    def arrives(self, now: int, surgery: Surgery) -> None:
        self.day.now = now
        choice = self.day.emergency(surgery)[0]
        self.day.accept(choice)
        self.cancelled += len(choice.cancelled)

    def next_in(self, room: str) -> tuple[Surgery, str] | None:
        plan = self.day.schedule
        coming = [
            p for p in plan.placements if p.room == room and p.surgery not in plan.as_recorded
        ]
        id_ = min(coming, key=lambda step: step.start).surgery if coming else None
        return (plan.problem.surgery_by_id[id_], plan.surgeon_of(id_) or "") if id_ else None

    def starts(self, now: int, room: str, surgery: Surgery) -> None:
        self.day.now = now
        self.day.in_room(surgery.id)

    def cancel(self, room: str, surgery: Surgery) -> None:
        plan = self.day.schedule
        staying = [step for step in plan.placements if step.surgery != surgery.id]
        self.day.schedule = replace(plan, placements=staying)
        self.cancelled += 1

    def ends(self, now: int, id_: str) -> None:
        self.day.now = now
        self.day.out_of_room(id_)
        better = [own.surgery for own in self.day.better_places()]
        for waiting in dict.fromkeys([*self.day.warnings(), *better]):
            self.arrives(now, self.day.schedule.problem.surgery_by_id[waiting])
        if faults := orsched.check(self.day.schedule):
            raise RuntimeError(faults[0])


class WithRemedies(FirstChoice):
    """It also moves a case to another theatre, whenever that is the first remedy for a list."""

    def ends(self, now: int, id_: str) -> None:
        super().ends(now, id_)
        for live in self.day.lists():
            offered = self.day.remedies(live.session)
            if offered and offered[0].kind == "another theatre":
                self.day.accept(offered[0])
                return


def run(day: Day, policy: NextFreeTheatre | FirstChoice) -> Counter[str]:
    """A case starts once it is next, its theatre is clean and its surgeon is free."""
    clean = {room.id: 0 for room in day.plan.problem.rooms}
    operating, ends, found = dict[str, int](), dict[str, int](), Counter[str]()
    arrived = {surgery.id: minute for minute, surgery in day.arrivals}
    moments = {OPENS, *arrived.values()}
    while moments:
        moments.remove(now := min(moments))
        for id_ in [id_ for id_, end in ends.items() if end == now]:
            policy.ends(now, id_)
        for surgery in (surgery for minute, surgery in day.arrivals if minute == now):
            policy.arrives(now, surgery)
        for room in sorted(clean, key=clean.__getitem__):
            while clean[room] <= now and (coming := policy.next_in(room)):
                surgery, surgeon = coming
                if operating.get(surgeon, 0) > now:
                    break
                if surgery.start_by is None and now + surgery.operating_minutes > LAST_END:
                    policy.cancel(room, surgery)
                    continue
                policy.starts(now, room, surgery)
                ends[surgery.id] = operating[surgeon] = now + day.real[surgery.id]
                clean[room] = ends[surgery.id] + TURNOVER
                moments |= {ends[surgery.id], clean[room]}
                if surgery.start_by is not None:
                    waits = now - arrived[surgery.id]
                    found.update(emergencies=1, in_time=now <= surgery.start_by, waited=waits)
                    found.update(too_late=max(now - surgery.start_by, 0))
    if found["emergencies"] != len(day.arrivals):
        raise RuntimeError("an emergency was never operated on")
    overtime = sum(max(minute - CLOSES, 0) for minute in clean.values())
    return found + Counter(cancelled=policy.cancelled, overtime=overtime)


def run_seed(log: list[PastCase], args: argparse.Namespace, seed: int) -> dict[str, Counter[str]]:
    log = Random(seed).sample(log, len(log))
    history, rest = History(log[: len(log) // 2]), log[len(log) // 2 :]
    drawn = [draw_day(history, rest, seed * 10_000 + n, args) for n in range(args.days)]
    return {
        policy.__name__: sum((run(day, policy(day.plan)) for day in drawn), Counter[str]())
        for policy in (NextFreeTheatre, FirstChoice, WithRemedies)[: 2 + args.remedies]
    }


def days(args: argparse.Namespace) -> None:
    log = [case for own in read_history([args.log], {})[0].cases.values() for case in own]
    with ProcessPoolExecutor() as pool:
        runs = list(pool.map(partial(run_seed, log, args), args.seeds))
    for name in runs[0]:
        total = sum((own[name] for own in runs), Counter[str]())
        print(
            f"{name}: {total['in_time']:,} of {total['emergencies']:,} in time, "
            f"{total['too_late']:,} min too late in all, a mean wait of "
            f"{total['waited'] / max(total['emergencies'], 1):.0f} min, "
            f"{total['cancelled']:,} cancelled, {total['overtime']:,} min of overtime"
        )
        for figure in ("in_time", "cancelled", "overtime") * (name != NextFreeTheatre.__name__):
            more = [own[name][figure] - own[NextFreeTheatre.__name__][figure] for own in runs]
            error = f" ± {stdev(more) * sqrt(len(more)):,.0f}" if len(more) > 1 else ""
            print(f"  {figure}: {sum(more):+,}{error}, by seed {more}")


def speed(args: argparse.Namespace) -> None:
    """From the board's request to its answer, beside a check of the plan as a yardstick."""
    with tempfile.TemporaryDirectory() as folder:
        plans = Plans(Store(Path(folder)))
        draft = plans.new_draft(None)
        for path in sorted(args.list.glob("*.csv")):
            draft.add_file(path.name, path.read_bytes())
        draft.read()
        plan = plans.open(plans.create(draft))
        head, version = plan.current()
        found = orsched.plan(version.problem, time_limit=3).schedule
        plan.change(head.revision, "Planned", replace(version, schedule=found))
        draw, began = Random(1), perf_counter()
        orsched.check(found)
        check = perf_counter() - began
        for within in ("now", "urgent", "expedited"):
            seconds = []
            for step in draw.sample(list(found.placements), 10):
                like = found.problem.surgery_by_id[step.surgery]
                now = found.problem.clock.to_datetime(step.start) + timedelta(minutes=7)
                event = {"case": "E", "procedure": like.procedure, "specialty": like.specialty}
                event |= {"duration": "90", "within": within, "now": str(now)}
                asked = {"plan": plan.id, "revision": head.revision + 1, "event": event}
                began = perf_counter()
                answer = actions.BY_NAME["emergency"].run(Asking(plans, OWNER, asked))
                seconds.append(perf_counter() - began)
                if not answer["choices"]:
                    raise RuntimeError("no choice was offered")
            print(
                f"{within}: median {median(seconds):.2f} s, slowest {max(seconds):.2f} s, which is "
                f"{max(seconds) / check:.0f} checks of the plan"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True)
    own = commands.add_parser("days")
    own.add_argument("log")
    own.add_argument("--days", type=int, default=200)
    own.add_argument("--emergencies", type=float, default=2, help="a day, on average")
    own.add_argument(
        "--risk", type=float, default=0.3, help="the limit that lists are planned with"
    )
    own.add_argument("--remedies", action="store_true", help="also with moves between theatres")
    own.add_argument("--seeds", type=int, nargs="+", default=[1])
    own.set_defaults(run=days)
    own = commands.add_parser("speed")
    own.add_argument("list", type=Path)
    own.set_defaults(run=speed)
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
