"""The paper's rescheduling scenario on p070; cancellations and an emergency on p233.

python benches/rescheduling.py FOLDER_OF_INSTANCES
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import orsched
from orsched.report.changes import tally


def copies(problem: orsched.Problem, count: int, rng: random.Random) -> list[orsched.Surgery]:
    """New surgeries of the hospital's own mix: the paper does not publish its seven."""
    drawn = rng.sample(problem.surgeries, count)
    return [replace(surgery, id=f"new-{number}") for number, surgery in enumerate(drawn)]


def papers_scenario(problem: orsched.Problem, seconds: float, rng: random.Random) -> None:
    old = orsched.solve(problem, time_limit=seconds).schedule
    cancel = rng.sample(list(old.by_surgery), 11)
    rest = sorted(old.by_surgery.keys() - cancel, key=lambda i: (old.by_surgery[i][0].start, i))
    longer = replace(problem, surgeries=[*problem.surgeries, *copies(problem, 7, rng)])
    print(f"p070: makespan {old.makespan}; cancel 11, fix the first 10, add 7")
    for prefer in ("stability", "makespan"):
        result = orsched.reschedule(
            longer, old, cancel=cancel, pin=rest[:10], prefer=prefer, time_limit=seconds
        )
        changes = tally(result.schedule.changes or ())
        print(f"  {prefer}: makespan {result.makespan} in {result.seconds:.2f} s; {changes}")


def cancellations_and_emergencies(
    problem: orsched.Problem, seconds: float, rng: random.Random
) -> bool:
    """Whether cancellations moved nobody, and each emergency was placed within two seconds."""
    old = orsched.solve(problem, time_limit=seconds).schedule
    cancel = rng.sample(list(old.by_surgery), 20)
    changes = orsched.reschedule(problem, old, cancel=cancel).schedule.changes or ()
    print(f"p233: cancel 20: {tally(changes)}")
    met = all(change.kind == "cancelled" for change in changes)
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.csv")
        old.write(plan)
        for emergency in copies(problem, 5, rng):
            listed = Path(folder, f"{emergency.id}.json")
            replace(problem, surgeries=[*problem.surgeries, emergency]).write(listed)
            now = rng.randrange(old.makespan // 2)
            command = [sys.executable, "-m", "orsched", "reschedule", str(listed), "--json"]
            command += ["--plan", str(plan), "--now", str(now), "--emergency", emergency.id]
            began = perf_counter()
            answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
            taken = perf_counter() - began
            kinds = [change["change"] for change in answer["changes"]]
            print(
                f"p233: emergency at minute {now}: {kinds.count('added')} added, "
                f"{kinds.count('moved')} moved; the whole command took {taken:.2f} s"
            )
            met &= "added" in kinds and taken < 2
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--time-limit", type=float, default=5.0, help="for each search")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    papers_scenario(orsched.read(args.instances / "p070"), args.time_limit, rng)
    met = cancellations_and_emergencies(orsched.read(args.instances / "p233"), args.time_limit, rng)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
