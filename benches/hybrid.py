"""Compares the hybrid with the default search at equal time, with a paired test for each track."""

from __future__ import annotations

import argparse
from pathlib import Path

import orsched
from hospitals import TRACKS, hospital, instance_names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances")
    parser.add_argument("--tracks", nargs="+", choices=TRACKS, default=list(TRACKS))
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("hybrid"), help="a folder for the runs")
    args = parser.parse_args()
    for track in args.tracks:
        problems = {
            name: hospital(args.folder, name, track) for name in instance_names(args.folder)
        }
        limits = {"runs": args.runs, "time_limit": args.time_limit, "threads": 2}
        found = orsched.compare(problems, ["sweep", "hybrid"], **limits, folder=args.out / track)
        print(f"# {track}", found, sep="\n", flush=True)


if __name__ == "__main__":
    main()
