"""Solves the paper's instances with the default search, and compares the checked makespans.

Each run is added to the CSV file as it ends, and runs that are there already are not repeated.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path
from statistics import mean, median

import orsched
from hospitals import TRACKS, instance_names, read_table

COLUMNS = ["instance", "track", "time_limit", "seed", "makespan", "evaluations", "seconds"]
PUBLISHED = {"published_open": "best_always_open", "published_calendars": "best_with_calendars"}


def stored_makespans(path: Path) -> dict[tuple[str, str, float], dict[int, int]]:
    """By instance, track and time limit, then by seed."""
    found: dict[tuple[str, str, float], dict[int, int]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            key = (row["instance"], row["track"], float(row["time_limit"]))
            found.setdefault(key, {})[int(row["seed"])] = int(row["makespan"])
    return found


def append(path: Path, row: list[object]) -> None:
    with path.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(row)


def median_makespan(args: argparse.Namespace, name: str, track: str) -> float:
    problem = orsched.read(args.folder / name).ignoring(*TRACKS[track])
    known = stored_makespans(args.out).get((name, track, args.time_limit), {})
    for seed in sorted(set(args.seeds) - set(known)):
        result = orsched.solve(problem, time_limit=args.time_limit, seed=seed, threads=args.threads)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if faults := [*result.unscheduled, *orsched.check(result.schedule)]:
            raise RuntimeError(f"{name} on {track}: {faults[0]}")
        known[seed] = result.makespan
        effort = [result.evaluations, f"{result.seconds:.2f}"]
        append(args.out, [name, track, args.time_limit, seed, result.makespan, *effort])
    return median(known[seed] for seed in args.seeds)


def compare(label: str, ours: dict[str, float], theirs: dict[str, float]) -> None:
    above = {name: f"{m / theirs[name] - 1:+.2%}" for name, m in ours.items() if m > theirs[name]}
    below = sum(makespan < theirs[name] for name, makespan in ours.items())
    change = mean(makespan / theirs[name] - 1 for name, makespan in ours.items())
    print(f"  {label}: mean {change:+.2%}, {below} of {len(ours)} below; above: {above or 'none'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances, published.csv and baseline.csv")
    parser.add_argument("--tracks", nargs="+", choices=TRACKS, default=list(TRACKS))
    parser.add_argument("--instances", nargs="+", help="default: all")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="their median counts")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("makespans.csv"))
    args = parser.parse_args()
    if not args.out.exists():
        append(args.out, COLUMNS)
    names = args.instances or instance_names(args.folder)
    published, baseline = (read_table(args.folder / f"{n}.csv") for n in ("published", "baseline"))
    for track in args.tracks:
        ours = {name: median_makespan(args, name, track) for name in names}
        print(f"{track}, {args.time_limit:g} s", flush=True)
        compare("baseline", ours, {name: baseline[name][track] for name in names})
        if column := PUBLISHED.get(track):
            compare("published best", ours, {n: round(published[n][column] * 1440) for n in names})


if __name__ == "__main__":
    main()
