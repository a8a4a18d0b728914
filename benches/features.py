"""What a hospital's own rules cost the searches, as ratios within one run.

python benches/features.py LISTS/month --hospital DATA/p120
python benches/features.py LISTS/month --only levelling

The list is a folder of CSV files, to which the rules are added here. The kinds of run alternate,
and the quickest of each counts.
"""

from __future__ import annotations

import argparse
import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import orsched
from orsched import Break, Equipment, Person, Problem, Uncertainty, Ward, WardStay, Window
from orsched.model import DAY
from orsched.model.prices import LEVELLING_PRICE
from orsched.report.queue import queue_jumps

Change = Callable[[Problem], Problem]


def with_wards(problem: Problem, spare: float = 0.15) -> Problem:
    """Three wards and intensive care, with a `spare` share of beds above the mean use on weekdays.

    Nearly half of the patients stay, and the longer the operation, the likelier and the longer.
    """
    rng = random.Random(1)
    specialties = sorted({s.specialty or "" for s in problem.surgeries})
    surgeries, nights = [], Counter[str]()
    for surgery in problem.surgeries:
        hours, stays = surgery.operating_minutes / 60, []
        if rng.random() < hours / 4:
            ward = f"Ward {specialties.index(surgery.specialty or '') % 3 + 1}"
            stays = [WardStay("ICU", 1)] if hours > 4 and rng.random() < 0.5 else []
            stays.append(WardStay(ward, 1 + int(rng.expovariate(1 / hours))))
        nights.update({stay.ward: stay.nights for stay in stays})
        surgeries.append(replace(surgery, ward_stays=stays))
    windows = [window for room in problem.rooms for window in room.windows]
    treated = sum(w.end - w.start for w in windows if w.end) / sum(
        s.theatre_minutes for s in surgeries
    )
    days = len({problem.day_of(window.start) for window in windows})
    beds = {ward: math.ceil((1 + spare) * treated * n / days) for ward, n in nights.items()}
    return replace(problem, surgeries=surgeries, wards=[Ward(*own) for own in sorted(beds.items())])


def with_equipment(problem: Problem, units: int = 2) -> Problem:
    """A fifth of the cases need one of three machines."""
    rng, names = random.Random(2), ("C-arm", "Microscope", "Laser")
    surgeries = [
        replace(s, steps=[replace(s.steps[0], equipment=[rng.choice(names)])])
        if rng.random() < 0.2
        else s
        for s in problem.surgeries
    ]
    return replace(problem, surgeries=surgeries, equipment=[Equipment(n, units) for n in names])


def with_limits(problem: Problem, cases: int = 6, minutes: int = 420) -> Problem:
    minutes = max(minutes, *(s.operating_minutes for s in problem.surgeries))
    people = [replace(p, cases_per_day=cases, minutes_per_day=minutes) for p in problem.people]
    return replace(problem, people=people)


def with_breaks(problem: Problem, after: int = 360) -> Problem:
    days = range(min(problem.day_after_closing, 60))
    noon = [problem.start_of_day(day) + DAY // 2 for day in days]
    wanted = Break(30, after, windows=[Window(start - 30, start + 120) for start in noon])
    return replace(problem, people=[replace(person, breaks=wanted) for person in problem.people])


def with_risk(problem: Problem) -> Problem:
    surgeries = [
        replace(s, uncertainty=Uncertainty(s.operating_minutes, s.operating_minutes / 4))
        for s in problem.surgeries
    ]
    return replace(problem, surgeries=surgeries, risk=0.15)


def with_everything(problem: Problem) -> Problem:
    return with_risk(with_breaks(with_limits(with_equipment(with_wards(problem)))))


def with_pooled_staff(problem: Problem) -> Problem:
    """Any surgeon of its specialty may do a case, with 3 of 62 nurses and 1 of 20 anaesthetists."""
    pools: dict[str | None, dict[str, None]] = {}
    for surgery in problem.surgeries:
        pools.setdefault(surgery.specialty, {})[surgery.surgeon or ""] = None
    roles = [*["Scrub nurse"] * 3, "Anaesthetist"]
    surgeries = [
        replace(
            s,
            surgeon=None,
            surgeons=[*pools[s.specialty]],
            steps=[replace(s.steps[0], roles=roles)],
        )
        for s in problem.surgeries
    ]
    most = max(300, *(s.operating_minutes for s in surgeries))
    staff = [
        Person(f"{role} {n}", roles=role, cases_per_day=2, minutes_per_day=most, rooms_per_day=1)
        for role, count in (("Scrub nurse", 62), ("Anaesthetist", 20))
        for n in range(count)
    ]
    return replace(problem, surgeries=surgeries, people=[*problem.people, *staff])


RULES: dict[str, Change] = {
    "wards": with_wards,
    "equipment": with_equipment,
    "daily limits": with_limits,
    "breaks": with_breaks,
    "risk": with_risk,
    "all five": with_everything,
}
BINDING_NOBODY: dict[str, Change] = {
    "daily limits": lambda problem: with_limits(problem, cases=99, minutes=DAY),
    "breaks": lambda problem: with_breaks(problem, after=3 * DAY),
    "wards": lambda problem: with_wards(problem, spare=100),
}


def speed(
    problem: Problem, seconds: float, threads: int = 1, search: Callable = orsched.plan
) -> float:
    """Evaluations a second, from the first of them on, which leaves out the preparation."""
    seen: list[orsched.Progress] = []
    search(problem, time_limit=seconds, threads=threads, progress=seen.append)
    first = next(progress for progress in seen if progress.evaluations)
    return (seen[-1].evaluations - first.evaluations) / (seen[-1].seconds - first.seconds)


def ratios(runs: dict[str, Callable[[], float]], repeats: int) -> None:
    """Prints the speed of each run against that of the first."""
    rounds = [[run() for run in runs.values()] for _ in range(repeats)]
    plain, *others = map(max, zip(*rounds, strict=True))
    for name, own in zip(list(runs)[1:], others, strict=True):
        print(f"| {name} | {own / plain:.2f} |", flush=True)


def speeds(problem: Problem, args: argparse.Namespace) -> None:
    def runs(base: Problem, changes: dict[str, Change], label: str, **options: object) -> dict:
        problems = {"": base} | {f"{label}{name}": own(base) for name, own in changes.items()}
        return {
            name: lambda own=own: speed(own, args.seconds, **options)
            for name, own in problems.items()
        }

    print("| Rules | Speed against none |\n| --- | ---: |")
    ratios(runs(problem, RULES, ""), args.repeats)
    ratios(runs(problem, BINDING_NOBODY, "`plan`, binding nobody: "), args.repeats)
    if args.hospital:
        hospital, label = orsched.read(args.hospital), "`solve`, binding nobody: "
        ratios(runs(hospital, BINDING_NOBODY, label, search=orsched.solve), args.repeats)
    full = with_everything(problem)
    threads = {"": 1, "all five, two threads against one": 2}
    ratios(
        {name: lambda n=n: speed(full, args.seconds, n) for name, n in threads.items()},
        args.repeats,
    )


def endings(problem: Problem, _: argparse.Namespace) -> None:
    def stop_at_once(progress: orsched.Progress) -> None:
        stopped.append(perf_counter())
        raise KeyboardInterrupt

    print(
        "| Rules | Past a limit of 1 s | After a stop | Queue jumps |\n| --- | ---: | ---: | ---: |"
    )
    pooled = with_pooled_staff(problem)
    mixes = {"none": problem, "all five": with_everything(problem), "pooled staff": pooled}
    mixes["pooled staff, all five"] = with_pooled_staff(with_everything(problem))
    for name, own in mixes.items():
        result, stopped = orsched.plan(replace(own), time_limit=1), []
        began = perf_counter()
        ended = began + orsched.plan(replace(own), time_limit=60, progress=stop_at_once).seconds
        jumps = len(queue_jumps(result.schedule))
        print(
            f"| {name} | {result.seconds - 1:.2f} s | {ended - stopped[0]:.2f} s | {jumps} |",
            flush=True,
        )


def levelling(problem: Problem, args: argparse.Namespace) -> None:
    problem = with_wards(problem, spare=3)
    print(
        "| Seed | Peaks of the wards, summed | Peak of all beds | Operating minutes | Other costs |"
    )
    print("| ---: | ---: | ---: | ---: | ---: |")
    for seed in range(1, args.repeats + 1):
        figures = []
        for price in (0, args.price):
            result = orsched.plan(problem, prices={"uneven_beds": price}, time_limit=10, seed=seed)
            beds, total = Counter[tuple[str, int]](), Counter[int]()
            treated = [problem.surgery_by_id[id_] for id_ in result.schedule.by_surgery]
            for surgery in treated:
                first = problem.day_of(result.schedule.by_surgery[surgery.id][0].start)
                wards = [stay.ward for stay in surgery.ward_stays for _ in range(stay.nights)]
                beds.update((ward, night) for night, ward in enumerate(wards, first))
                total.update(range(first, first + len(wards)))
            peaks = sum(
                max(n for (id_, _), n in beds.items() if id_ == w.id) for w in problem.wards
            )
            minutes = sum(surgery.operating_minutes for surgery in treated)
            others = round(result.cost - result.costs["uneven_beds"])
            figures.append((peaks, max(total.values()), minutes, others))
        cells = (
            f"{off:,} to {on:,} ({on / off - 1:+.1%})" for off, on in zip(*figures, strict=True)
        )
        print(f"| {seed} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parts = {"speeds": speeds, "endings": endings, "levelling": levelling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path, metavar="LIST")
    parser.add_argument("--hospital", type=Path, metavar="INSTANCE")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--price", type=float, default=LEVELLING_PRICE)
    args = parser.parse_args()
    problem = orsched.read(*sorted(args.list.glob("*.csv")))
    for name in [args.only] if args.only else parts:
        parts[name](problem, args)


if __name__ == "__main__":
    main()
