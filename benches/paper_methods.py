"""Run the paper's methods at its time limits, and compare with BRKGA-QL's published means.

Each run is added to the CSV file as soon as it is known, and runs that are there already are not
repeated. The published tracks leave out equipment and priorities: see docs/results.md.
"""

from __future__ import annotations

import argparse
import sys
from itertools import product
from pathlib import Path
from statistics import mean

import orsched
from hospitals import TRACKS, read_table
from orsched.engine.decoder import thread_count
from orsched.model import DAY
from results_file import ResultsFile

METHODS = ["brkga-ql", "sa", "ils"]
INSTANCES = ["p070", "p098", "p109", "p153", "p197", "p233"]
MEANS = {"published_open": "mean_always_open", "published_calendars": "mean_with_calendars"}
SETTINGS = ["track", "instance", "method", "share", "threads", "seed"]
COLUMNS = [*SETTINGS, "makespan", "seconds", "evaluations"]


def print_table(track: str, published: dict[str, float], found: dict[str, dict[str, int]]) -> None:
    """`found` holds makespans by method and instance."""

    def excess(method: str, name: str) -> float:
        return found[method][name] / published[name] - 1

    rows = [[track, "published mean", *found], ["---"] + ["---:"] * (len(found) + 1)]
    for name, minutes in published.items():
        cells = (f"{found[method][name]} ({excess(method, name):+.2%})" for method in found)
        rows.append([name, f"{minutes:.0f}", *cells])
    means = (mean(excess(method, name) for name in published) for method in found)
    rows.append(["mean", "", *(f"{value:+.2%}" for value in means)])
    print(*(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")


def run(args: argparse.Namespace) -> None:
    published = read_table(args.folder / "published.csv")
    if unknown := [name for name in args.instances if name not in published]:
        raise orsched.InputError(f"published.csv has no row for {', '.join(unknown)}")
    problems = {name: orsched.read(args.folder / name) for name in args.instances}
    results, threads = ResultsFile(args.out, COLUMNS), thread_count(args.threads)
    for track in args.tracks:
        found: dict[str, dict[str, int]] = {method: {} for method in args.methods}
        for method, name in product(found, problems):
            values = (track, name, method, f"{args.share:g}", threads, args.seed)
            settings = dict(zip(SETTINGS, values, strict=True))
            if not (row := results.find(**settings)):
                result = orsched.solve(
                    problems[name].ignoring(*TRACKS[track]),
                    method,
                    time_limit=args.share * published[name]["time_limit_s"],
                    seed=args.seed,
                    threads=threads,
                )
                if result.stopped_by == "interrupt":
                    raise KeyboardInterrupt
                if result.unscheduled:
                    raise RuntimeError(f"{name}: {method} left surgeries unscheduled")
                row = results.add(
                    **settings,
                    makespan=result.makespan,
                    seconds=f"{result.seconds:.1f}",
                    evaluations=result.evaluations,
                )
                print(track, name, method, result.makespan, file=sys.stderr)
            found[method][name] = int(row["makespan"])
        print_table(track, {name: published[name][MEANS[track]] * DAY for name in problems}, found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="holds the instances and published.csv")
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--instances", nargs="+", default=INSTANCES, help=f"default: {' '.join(INSTANCES)}")
    add("--tracks", nargs="+", choices=MEANS, default=list(MEANS))
    add("--share", type=float, default=1.0, help="of the paper's time limits (default: 1)")
    add("--threads", type=int, help="default: all cores")
    add("--seed", type=int, default=1)
    add("--out", type=Path, default=Path("paper_methods.csv"))
    try:
        run(parser.parse_args())
    except (orsched.OrschedError, OSError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished runs are kept.")


if __name__ == "__main__":
    main()
