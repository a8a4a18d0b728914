"""Every lower bound on the paper's instances, against the published bounds and the baseline.

    python benches/bounds.py INSTANCES_FOLDER --out bounds.csv

The folder holds the instances, published.csv and baseline.csv. Each result is appended to the
output as soon as it is known, and a second run carries on where the first stopped.
"""

from __future__ import annotations

import argparse
import csv
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from statistics import mean

import orsched
from hospitals import TRACKS, instance_names, read_table
from orsched.bounds import quick_bound
from orsched.bounds.quick import COUNTS
from orsched.bounds.runner import MODELS
from orsched.model import DAY

COLUMNS = ("instance", "track", "lower_bound", "quick", *COUNTS, *MODELS, "seconds", "bottleneck")
# Bounds ignore priorities, so all_rules has those of equipment_calendars.
DEFAULT_TRACKS = [track for track, ignored in TRACKS.items() if "priorities" in ignored]
BASELINE_BOUNDS = {
    "published_calendars": "bound_calendars",
    "equipment_open": "bound_equipment_open",
    "equipment_calendars": "bound_calendars",
    "all_rules": "bound_calendars",
}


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


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def report(folder: Path, rows: list[dict[str, str]]) -> bool:
    """Print the comparisons. Returns whether every bound is at most the baseline's makespan."""
    published, baseline = (read_table(folder / f"{name}.csv") for name in ("published", "baseline"))
    open_rows = [row for row in rows if row["track"] == "published_open"]
    for name, column in (("operating_rooms", "or_bound"), ("beds", "bed_bound")):
        if off := [
            int(row[name] or 0) / (published[row["instance"]][column] * DAY) - 1
            for row in open_rows
        ]:
            print(f"{name} against {len(off)} published: {min(off):+.2%} to {max(off):+.2%}")
    too_high = []
    for track in TRACKS:
        own = [(r, baseline[r["instance"]]) for r in rows if r["track"] == track]
        if not own:
            continue
        strong, quick = (
            mean(base[track] / int(row[name]) - 1 for row, base in own)
            for name in ("lower_bound", "quick")
        )
        print(
            f"{track}, {len(own)} instances: the baseline lies {strong:.2%} above the bound "
            f"({quick:.2%} above the quick one); {mean(float(r['seconds']) for r, _ in own):.1f} s"
        )
        if column := BASELINE_BOUNDS.get(track):
            below = [row["instance"] for row, base in own if int(row["lower_bound"]) < base[column]]
            print(f"  below {column}: {', '.join(below) or 'none'}")
        too_high += [f"{r['instance']} {track}" for r, b in own if int(r["lower_bound"]) > b[track]]
    print(f"Bounds above a makespan of the baseline: {', '.join(too_high) or 'none'}")
    return not too_high


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="INSTANCES_FOLDER")
    parser.add_argument("--tracks", nargs="+", choices=TRACKS, default=DEFAULT_TRACKS)
    parser.add_argument("--instances", nargs="+")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=30.0)
    parser.add_argument("--out", type=Path, default=Path("bounds.csv"))
    args = parser.parse_args()
    names = args.instances or instance_names(args.folder)
    wanted = [(name, track) for track in args.tracks for name in names]
    # Threads suffice, since each bound does its work in a process of its own.
    workers = ThreadPoolExecutor(args.jobs)
    with args.out.open("a", encoding="utf-8", newline="", buffering=1) as file:
        writer = csv.DictWriter(file, COLUMNS)
        if file.tell() == 0:
            writer.writeheader()
        done = {(row["instance"], row["track"]) for row in read_rows(args.out)}
        runs = [
            workers.submit(measure, args.folder / name, track, args.time_limit)
            for name, track in wanted
            if (name, track) not in done
        ]
        try:
            for run in as_completed(runs):
                writer.writerow(row := run.result())
                print("{instance} {track}: {lower_bound} in {seconds} s".format(**row), flush=True)
        finally:
            workers.shutdown(cancel_futures=True)
    rows = [row for row in read_rows(args.out) if (row["instance"], row["track"]) in wanted]
    return 0 if report(args.folder, rows) else 1


if __name__ == "__main__":
    sys.exit(main())
