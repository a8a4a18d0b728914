"""Prints the tables of docs/results.md from the files of makespans.py, bounds.py and cpsat.py."""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import mean, median

from hospitals import TRACKS, instance_names, published_best, read_table

Column = Mapping[str, float]


def rows_of(path: Path, track: str) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["track"] == track]


def by_instance(path: Path, track: str, field: str) -> Column:
    return {row["instance"]: int(row[field]) for row in rows_of(path, track) if row[field]}


def ours(path: Path, track: str) -> dict[str, Column]:
    """The median of the seeds for each time limit, the longest last."""
    runs: defaultdict[float, defaultdict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row in rows_of(path, track):
        runs[float(row["time_limit"])][row["instance"]].append(int(row["makespan"]))
    return {
        f"orsched, {limit:g} s": {name: median(found) for name, found in runs[limit].items()}
        for limit in sorted(runs)
    }


def print_table(args: argparse.Namespace, track: str) -> None:
    names = instance_names(args.folder)
    baseline = {name: row[track] for name, row in read_table(args.folder / "baseline.csv").items()}
    own = ours(args.makespans, track)
    *_, final = own.values()
    # Priorities only remove schedules, and the bounds leave them out.
    bounded = "equipment_calendars" if track == "all_rules" else track
    bound = by_instance(args.bounds, bounded, "lower_bound")
    columns = {
        "Published": published_best(args.folder, track),
        "CP-SAT": by_instance(args.cpsat, track, "makespan"),
        "Baseline": baseline,
        **own,
        "Bound": bound,
    }
    columns = {title: column for title, column in columns.items() if column}
    gaps = {name: final[name] / bound[name] - 1 for name in names}
    rows = [["Instance", *columns, "Gap"], ["---", *["---:"] * (len(columns) + 1)]]
    for name in names:
        cells = (f"{column[name]:.0f}" if name in column else "" for column in columns.values())
        rows.append([name, *cells, f"{gaps[name]:.2%}" if gaps[name] else "optimal"])
    means = (mean(c[name] / baseline[name] - 1 for name in c) for c in columns.values())
    rows.append(["Mean", *(f"{m:+.2%}" if m else "" for m in means), f"{mean(gaps.values()):.2%}"])
    print(f"### `{track}`\n", *(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances, published.csv and baseline.csv")
    for name in ("makespans", "bounds", "cpsat"):
        parser.add_argument(f"--{name}", type=Path, default=Path(f"{name}.csv"))
    args = parser.parse_args()
    for track in TRACKS:
        print_table(args, track)


if __name__ == "__main__":
    main()
