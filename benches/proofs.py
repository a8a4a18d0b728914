"""Has HiGHS confirm the bound of each case that a file of makespans.py has as proven optimal."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter

import orsched
from hospitals import TRACKS, hospital
from tables import rows_of

CONFIRM = Path(__file__).parents[1] / "scripts" / "confirm_proof.py"


def confirmed(folder: Path, track: str, name: str, minutes: int) -> str:
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary, "proof.lp")
        path.write_text(orsched.proof_model(hospital(folder, name, track), minutes))
        began = perf_counter()
        done = subprocess.run([sys.executable, CONFIRM, path], capture_output=True, text=True)
    said = (done.stdout + done.stderr).strip()
    return f"{track} {name} {minutes}: {said}, in {perf_counter() - began:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances")
    parser.add_argument("--makespans", type=Path, default=Path("makespans.csv"))
    args = parser.parse_args()
    proven = {
        (args.folder, track, row["instance"], int(row["makespan"]))
        for track in TRACKS
        for row in rows_of(args.makespans, track)
        if row["makespan"] == row["lower_bound"]
    }
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(lambda own: confirmed(*own), sorted(proven)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
