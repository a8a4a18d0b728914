"""Learns from one part of a case log, plans cases of the other, and replays their real lengths.

python benches/overruns.py DATA/history/vitaldb.csv --splits 10
python benches/overruns.py LOG --cases 400 --minutes 240 --turnover 10 --days 5

Each case is booked as the log has it, or else for its learned mean. The search makes a fixed number
of moves on one thread, so the figures repeat exactly.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

import orsched
from orsched import Problem, Room, Schedule, Step, Surgery, Window
from orsched.formats.readers import read_history
from orsched.model.durations import History, PastCase, WaitingCase, estimates

RISKS = (0.1, 0.2, 0.3)
FILLS = (0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0)


class Replay(NamedTuple):
    """The means over the lists of one plan, but for `minutes` and `cases`, which are totals."""

    lists: int
    stated: float
    overran: float
    expected_overtime: float
    overtime: float
    minutes: float
    cases: float


def split(
    log: Sequence[PastCase], seed: int, args: argparse.Namespace
) -> tuple[Problem, dict[str, int]]:
    """A waiting list from the cases that were not learned from, and their real minutes."""
    log = Random(seed).sample(log, len(log))
    learned = args.learn or len(log) // 2
    waiting = log[learned:][: args.cases]
    cases = [WaitingCase(c.procedure, c.specialty, c.surgeon, c.booked) for c in waiting]
    surgeries = [
        Surgery(
            str(number),
            [Step(case.booked or real.to_book, cleaning=args.turnover)],
            procedure=case.procedure,
            specialty=case.specialty,
            uncertainty=real,
        )
        for number, (case, real) in enumerate(
            zip(cases, estimates(History(log[:learned]), cases), strict=True)
        )
    ]
    wanted = sum(surgery.operating_minutes + args.turnover for surgery in surgeries)
    theatres = max(round(wanted / args.demand / args.days / args.minutes), 1)
    hours = [Window(day * 1440 + 480, day * 1440 + 480 + args.minutes) for day in range(args.days)]
    rooms = [Room(f"Theatre {number + 1}", windows=hours) for number in range(theatres)]
    return Problem(surgeries, rooms), {str(n): case.minutes for n, case in enumerate(waiting)}


def certain(problem: Problem) -> Problem:
    return replace(problem, surgeries=[replace(s, uncertainty=None) for s in problem.surgeries])


def replay(problem: Problem, schedule: Schedule, real: dict[str, int]) -> Replay:
    lists = Schedule(problem, schedule.placements).lists
    longer = {s.id: real[s.id] - s.operating_minutes for s in problem.surgeries}
    past = [own.planned_finish + sum(map(longer.get, own.surgeries)) - own.end for own in lists]
    return Replay(
        len(lists),
        fmean(own.overrun_chance for own in lists),
        fmean(minutes > 0 for minutes in past),
        fmean(own.expected_overtime for own in lists),
        fmean(max(minutes, 0) for minutes in past),
        sum(real[id_] for id_ in schedule.by_surgery),
        len(schedule.by_surgery),
    )


def measure(log: Sequence[PastCase], args: argparse.Namespace) -> dict[tuple[str, float], list]:
    """The replays of each limit and of each flat cap, split by split."""
    replays = defaultdict(list)
    for seed in range(1, args.splits + 1):
        problem, real = split(log, seed, args)
        for name, limits, known in (("risk", RISKS, problem), ("fill", FILLS, certain(problem))):
            for limit in limits:
                options = {name: limit, "evaluations": args.moves, "seed": seed, "threads": 1}
                schedule = orsched.plan(known, **options).schedule
                replays[name, limit].append(replay(problem, schedule, real))
    return replays


def pooled(replays: Sequence[Replay]) -> Replay:
    columns = np.array(replays)
    by_list = np.average(columns[:, 1:5], axis=0, weights=columns[:, 0])
    return Replay(int(columns[:, 0].sum()), *by_list, *columns[:, 5:].mean(axis=0))


def best_flat_minutes(caps: Sequence[Replay], overran: float) -> float:
    """The most that any cap, or any mix of two, operates with no more overruns. NaN if none."""
    within = [cap.minutes for cap in caps if cap.overran <= overran]
    mixes = [
        np.interp(overran, (low.overran, high.overran), (low.minutes, high.minutes))
        for low in caps
        for high in caps
        if low.overran <= overran < high.overran
    ]
    return max([*within, *mixes], default=float("nan"))


def gain(replays: dict[tuple[str, float], list], risk: float, without: int = -1) -> float:
    """Over the best flat cap, in all splits but one."""

    def rest(key: tuple[str, float]) -> Replay:
        return pooled([each for number, each in enumerate(replays[key]) if number != without])

    own = rest(("risk", risk))
    return own.minutes / best_flat_minutes([rest(("fill", f)) for f in FILLS], own.overran) - 1


def print_table(replays: dict[tuple[str, float], list]) -> None:
    print(
        "| Plan | Lists | Stated chance | Overran | Expected overtime (min) | Real overtime (min) "
        "| Cases | Hours operated | Over the best flat cap |"
    )
    print("| --- |" + " ---: |" * 8)
    for (name, limit), own in replays.items():
        mean, more = pooled(own), ""
        if name == "risk":
            more = f"{gain(replays, limit):+.1%}"
            if len(own) > 2:  # The jackknife's standard error.
                spread = stdev(gain(replays, limit, number) for number in range(len(own)))
                more += f" \u00b1 {100 * spread * (len(own) - 1) / len(own) ** 0.5:.1f}"
        print(
            f"| `--{name} {limit:.0%}` | {mean.lists:,} | {mean.stated:.1%} | {mean.overran:.1%} "
            f"| {mean.expected_overtime:.1f} | {mean.overtime:.1f} | {mean.cases:.0f} "
            f"| {mean.minutes / 60:,.0f} | {more} |"
        )


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=__doc__)
    add = made.add_argument
    add("log", metavar="LOG")
    add("--splits", type=int, default=10)
    add("--learn", type=int, metavar="N", help="cases to learn from (default: half)")
    add("--cases", type=int, default=600, help="on each waiting list")
    add("--demand", type=float, default=1.25, help="the list's minutes over the theatres'")
    add("--days", type=int, default=20)
    add("--minutes", type=int, default=600, help="of each session")
    add("--turnover", type=int, default=20)
    add("--moves", type=int, default=300_000)
    return made


def main() -> None:
    args = parser().parse_args()
    history = read_history([args.log], {})[0]
    print_table(measure([case for own in history.cases.values() for case in own], args))


if __name__ == "__main__":
    main()
