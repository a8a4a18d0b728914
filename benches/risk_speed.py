"""How much of its speed the search for plans keeps under a limit on the risk, on one thread.

python benches/risk_speed.py LISTS/week LISTS/month --history DATA/history/vitaldb.csv

Each list is a folder of CSV files, and gets a spread of 25%. The log gives one more list, as in
overruns.py. The two kinds of run alternate, and the quickest of each counts.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import orsched
import overruns
from orsched import Problem
from orsched.formats.readers import read_history


def moves_per_second(problem: Problem, seconds: float, risk: float | None) -> float:
    """From the first report of progress, which leaves out the bound and the first plan."""
    seen: list[orsched.Progress] = []
    orsched.plan(problem, risk=risk, time_limit=seconds, threads=1, progress=seen.append)
    return (seen[-1].evaluations - seen[0].evaluations) / (seen[-1].seconds - seen[0].seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", nargs="*", type=Path, metavar="LIST")
    parser.add_argument("--history", metavar="LOG")
    parser.add_argument("--seconds", type=float, default=3)
    args = parser.parse_args()
    problems = {
        p.name: orsched.read(*sorted(p.glob("*.csv")), spread="25%", queue="priority")
        for p in args.lists
    }
    if args.history:
        log = [case for own in read_history([args.history], {})[0].cases.values() for case in own]
        defaults = overruns.parser().parse_args([args.history])
        problems["the log's cases"] = overruns.split(log, 1, defaults)[0]
    print("| List | Speed with `--risk 15%`, against certain durations |\n| --- | ---: |")
    for name, problem in problems.items():
        runs = ((overruns.certain(problem), None), (problem, 0.15)) * 3
        speeds = [moves_per_second(own, args.seconds, risk) for own, risk in runs]
        print(f"| {name} | {max(speeds[1::2]) / max(speeds[::2]):.2f} |", flush=True)


if __name__ == "__main__":
    main()
