"""Every lower bound on the paper's instances, against the published bounds.

    python benches/bounds.py INSTANCES_FOLDER --out bounds.csv

The folder holds the instances, and perhaps published.csv. Each result is added to the
output as soon as it is known, and a second run carries on where the first stopped.
"""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from statistics import mean

import orsched
from hospitals import TRACKS, WITHOUT_PRIORITIES, instance_names, read_table
from orsched.makespan.bounds import quick_bound
from orsched.makespan.bounds.quick import COUNTS
from orsched.makespan.bounds.runner import MODELS
from orsched.model import DAY
from results_file import ResultsFile

COLUMNS = ("instance", "track", "lower_bound", "quick", *COUNTS, *MODELS, "seconds", "bottleneck")


def measure(path: Path, track: str, time_limit: float) -> dict[str, object]:
    problem = orsched.read(path).ignoring(*TRACKS[track])
    began = time.perf_counter()
    bound = orsched.lower_bound(problem, time_limit=time_limit)
    seconds = round(time.perf_counter() - began, 1)
    return {
        "instance": path.name,
        "track": track,
        "lower_bound": bound.minutes,
        "quick": quick_bound(problem).minutes,
        **bound.bounds,
        "seconds": seconds,
        "bottleneck": bound.bottleneck,
    }


def report(folder: Path, rows: list[dict[str, str]]) -> None:
    path = folder / "published.csv"
    published = read_table(path) if path.exists() else {}
    open_rows = [r for r in rows if r["track"] == "published_open" and r["instance"] in published]
    for name, column in (("operating_rooms", "or_bound"), ("beds", "bed_bound")):
        if off := [
            int(row[name] or 0) / (published[row["instance"]][column] * DAY) - 1
            for row in open_rows
        ]:
            print(f"{name} against {len(off)} published: {min(off):+.2%} to {max(off):+.2%}")
    for track in TRACKS:
        if own := [row for row in rows if row["track"] == track]:
            gain = mean(int(row["lower_bound"]) / int(row["quick"]) - 1 for row in own)
            seconds = mean(float(row["seconds"]) for row in own)
            print(f"{track}: {gain:.2%} above the quick bound, in {seconds:.1f} s on average")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="INSTANCES_FOLDER")
    # Bounds ignore priorities, so all_rules has those of equipment_calendars.
    parser.add_argument("--tracks", nargs="+", choices=TRACKS, default=WITHOUT_PRIORITIES)
    parser.add_argument("--instances", nargs="+")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=30.0)
    parser.add_argument("--out", type=Path, default=Path("bounds.csv"))
    args = parser.parse_args()
    names = args.instances or instance_names(args.folder)
    wanted = [(name, track) for track in args.tracks for name in names]
    try:
        results = ResultsFile(args.out, COLUMNS)
    except orsched.InputError as error:
        parser.error(str(error))
    # Threads suffice, since each bound does its work in a process of its own.
    workers = ThreadPoolExecutor(args.jobs)
    runs = [
        workers.submit(measure, args.folder / name, track, args.time_limit)
        for name, track in wanted
        if not results.find(instance=name, track=track)
    ]
    try:
        for run in as_completed(runs):
            row = results.add(**run.result())
            print("{instance} {track}: {lower_bound} in {seconds} s".format(**row), flush=True)
    finally:
        workers.shutdown(cancel_futures=True)
    rows = [row for row in results.rows if (row["instance"], row["track"]) in wanted]
    report(args.folder, rows)


if __name__ == "__main__":
    main()
