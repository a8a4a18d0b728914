"""Prints the tables of docs/results.md from the files of makespans.py and cpsat.py."""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import mean, median

from hospitals import TRACKS, published_best

Column = Mapping[str, float]


def rows_of(path: Path, track: str, redraw: int = 0) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        rows = (row for row in csv.DictReader(file) if row["track"] == track)
        return [row for row in rows if row.get("redraw", "0") == str(redraw)]


def by_instance(path: Path, track: str, field: str) -> Column:
    return {row["instance"]: int(row[field]) for row in rows_of(path, track) if row[field]}


def ours(path: Path, track: str) -> dict[str, Column]:
    """The median of the seeds for each kind of run, the longest last."""
    runs: defaultdict[tuple[bool, float], dict[str, list[int]]] = defaultdict(dict)
    for row in rows_of(path, track):
        own = runs[row["prove"] == "True", float(row["time_limit"])]
        own.setdefault(row["instance"], []).append(int(row["makespan"]))
    return {
        f"{'`--prove`, ' * prove}{limit:g} s": {name: median(found) for name, found in own.items()}
        for (prove, limit), own in sorted(runs.items())
    }


def print_table(args: argparse.Namespace, track: str) -> None:
    if not (own := ours(args.makespans, track)):
        return
    *_, final = own.values()
    # Priorities only remove schedules, and the bounds leave them out.
    bounded = ("equipment_calendars", track) if track == "all_rules" else (track,)
    proven = [row for each in bounded for row in rows_of(args.makespans, each)]
    bound = {
        name: max(int(row["lower_bound"]) for row in proven if row["instance"] == name)
        for name in final
    }
    columns = {
        "Published": published_best(args.folder, track),
        "CP-SAT": by_instance(args.cpsat, track, "makespan") if args.cpsat.exists() else {},
        **own,
    }
    columns = {title: column for title, column in columns.items() if column}
    rows = [["Instance", *columns, "Bound", "Gap"], ["---", *["---:"] * (len(columns) + 2)]]
    for name, least in bound.items():
        cells = (f"{column[name]:.0f}" if name in column else "" for column in columns.values())
        gap = final[name] / least - 1
        rows.append([name, *cells, str(least), f"{gap:.2%}" if gap else "optimal"])
    means = (
        mean(c[name] / bound[name] - 1 for name in bound if name in c) for c in columns.values()
    )
    rows.append(["Mean gap", *(f"{gap:.2%}" for gap in means), "", ""])
    if track == "all_rules":
        given = by_instance(args.makespans, track, "after_urgent")
        gaps = {name: final[name] / max(given[name], least) - 1 for name, least in bound.items()}
        cells = [f"{gap:.2%}" for gap in (*gaps.values(), mean(gaps.values()))]
        for row, cell in zip(rows, ["Gap after the urgent", "---:", *cells], strict=True):
            row.append(cell)
    print(f"### `{track}`\n", *(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances, and perhaps published.csv")
    for name in ("makespans", "cpsat"):
        parser.add_argument(f"--{name}", type=Path, default=Path(f"{name}.csv"))
    args = parser.parse_args()
    for track in TRACKS:
        print_table(args, track)


if __name__ == "__main__":
    main()
