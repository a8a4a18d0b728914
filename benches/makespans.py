"""Solves the paper's instances with the default search, and compares the checked makespans.

Each run is added to the CSV file as it ends, and runs that are there already are not repeated.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import mean, median

import orsched
from hospitals import TRACKS, hospital, instance_names, published_best
from results_file import ResultsFile

SETTINGS = ["instance", "track", "time_limit", "prove", "threads", "seed", "redraw"]
COLUMNS = [*SETTINGS, "makespan", "lower_bound", "after_urgent", "evaluations", "seconds"]


def makespan(
    args: argparse.Namespace, results: ResultsFile, name: str, track: str, seed: int
) -> int:
    values = (name, track, f"{args.time_limit:g}", args.prove, args.threads, seed, args.redraw)
    settings = dict(zip(SETTINGS, values, strict=True))
    if row := results.find(**settings):
        return int(row["makespan"])
    problem = hospital(args.folder, name, track, args.redraw)
    result = orsched.solve(
        problem, time_limit=args.time_limit, seed=seed, threads=args.threads, prove=args.prove
    )
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if faults := [*result.unscheduled, *orsched.check(result.schedule)]:
        raise RuntimeError(f"{name} on {track}: {faults[0]}")
    effort = {"evaluations": result.evaluations, "seconds": f"{result.seconds:.2f}"}
    effort["after_urgent"] = ""
    if track == "all_rules":
        given = {"known_makespan": result.makespan, "urgent_as_in": result.schedule}
        effort["after_urgent"] = orsched.lower_bound(problem, time_limit=3, **given).minutes
    results.add(**settings, makespan=result.makespan, lower_bound=result.lower_bound, **effort)
    return result.makespan


def compare(label: str, ours: dict[str, float], theirs: dict[str, float]) -> None:
    above = {name: f"{m / theirs[name] - 1:+.2%}" for name, m in ours.items() if m > theirs[name]}
    below = sum(makespan < theirs[name] for name, makespan in ours.items())
    change = mean(makespan / theirs[name] - 1 for name, makespan in ours.items())
    print(f"  {label}: mean {change:+.2%}, {below} of {len(ours)} below; above: {above or 'none'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances, and perhaps published.csv")
    parser.add_argument("--tracks", nargs="+", choices=TRACKS, default=list(TRACKS))
    parser.add_argument("--instances", nargs="+", help="default: all")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--prove", action="store_true")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="their median counts")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--redraw", type=int, default=0, help="a seed for other lists of cases")
    parser.add_argument("--out", type=Path, default=Path("makespans.csv"))
    args = parser.parse_args()
    results = ResultsFile(args.out, COLUMNS)
    names = args.instances or instance_names(args.folder)
    for track in args.tracks:
        ours = {
            name: median(makespan(args, results, name, track, seed) for seed in args.seeds)
            for name in names
        }
        print(f"{track}, {args.time_limit:g} s:", *(f"{m:.0f}" for m in ours.values()), flush=True)
        if not args.redraw and (published := published_best(args.folder, track)):
            compare("published best", ours, published)


if __name__ == "__main__":
    main()
