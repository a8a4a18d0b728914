"""`orsched plan` on instances of IHTC-2024, against their best-known costs.

python benches/ihtc.py DATA/best.csv DATA/instances/i*.json.gz --time-limit 60 --out ihtc.csv

The first file has the columns `instance` and `best_known`. Each solution is written in the
competition's format, read back and checked. A run that is in the file of results is not made again.
"""

from __future__ import annotations

import argparse
import csv
import tempfile
from pathlib import Path
from statistics import fmean, median

from commands import finish, start
from results_file import ResultsFile

GOALS = (
    *("left_out", "delay", "theatre_days", "room_changes"),
    *("mixed_ages", "nurse_skill", "nurse_workload", "continuity"),
)
SETTINGS = ("instance", "seconds", "threads", "seed")
COLUMNS = (*SETTINGS, "cost", "best_known", "bound", "evaluations", "megabytes", *GOALS)


def run(path: Path, args: argparse.Namespace, seed: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "solution.ihtc.json")
        flags = ("--time-limit", args.time_limit, "--threads", args.threads, "--seed", seed)
        made = finish(start("plan", path, *flags, "--out", out))
        checked = finish(start("check", path, out))
    if not checked["valid"] or checked["cost"] != made["cost"]:
        raise RuntimeError(f"{path}: the check does not confirm the plan")
    return {
        "cost": round(checked["cost"]),
        "bound": int(made["cost_bound"]),
        "evaluations": made["evaluations"],
        "megabytes": made.get("megabytes"),
        **{goal: round(checked["costs"].get(goal, 0)) for goal in GOALS},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("best", type=Path, metavar="BEST")
    parser.add_argument("instances", nargs="+", type=Path, metavar="INSTANCE")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--threads", type=int, default=2, metavar="N")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], metavar="N")
    parser.add_argument("--out", type=Path, default=Path("ihtc.csv"), metavar="FILE")
    args = parser.parse_args()
    rows = csv.DictReader(args.best.read_text("utf-8").splitlines())
    best = {row["instance"]: int(row["best_known"]) for row in rows}
    results, gaps = ResultsFile(args.out, COLUMNS), []
    print("| Instance | Seed | Best known | Cost | Gap | MB |")
    for path in args.instances:
        name = path.name.split(".")[0]
        for seed in args.seeds:
            key = dict(zip(SETTINGS, (name, args.time_limit, args.threads, seed), strict=True))
            row = results.find(**key)
            row = row or results.add(**key, best_known=best[name], **run(path, args, seed))
            cost = int(row["cost"])
            gaps.append(cost / best[name] - 1)
            cells = (
                name,
                seed,
                f"{best[name]:,}",
                f"{cost:,}",
                f"{gaps[-1]:.2%}",
                row["megabytes"],
            )
            print("|", " | ".join(map(str, cells)), "|", flush=True)
    print(f"The mean gap is {fmean(gaps):.2%}, and the median {median(gaps):.2%}.")


if __name__ == "__main__":
    main()
