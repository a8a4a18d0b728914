"""Speed and memory as problems grow, with a second thread, and for the whole command.

Run it on a quiet machine. Memory is measured only where os.wait4 exists.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import orsched
from commands import ORSCHED, finish, start
from decoding import nanoseconds_per_surgery


def hospital(times: int) -> orsched.Problem:
    """One hospital with `times` its usual 200 surgeries, over `times` its 14 days."""
    return orsched.generate(200 * times, days=14 * times)


def decoding_cost() -> None:
    small, large = orsched.Decoder(hospital(1)), orsched.Decoder(hospital(10))
    ratio = median(
        nanoseconds_per_surgery(large, 0.2) / nanoseconds_per_surgery(small, 0.2) for _ in range(7)
    )
    print(f"decoding, per surgery, 2,000 against 200: {ratio:.2f} times")


def large_solves(folder: Path) -> None:
    for times, limit in ((10, 10), (100, 30)):
        path = folder / f"large-{times}.json"
        hospital(times).write(path)
        began = perf_counter()
        answer = finish(start("solve", path, "--time-limit", limit, "--threads", 2))
        print(
            f"{200 * times:,} surgeries, limit {limit} s: solve {answer['seconds']:.2f} s, "
            f"whole command {perf_counter() - began:.1f} s, {answer.get('megabytes', '?')} MB, "
            f"{len(answer['unscheduled'])} unscheduled, gap {answer['gap']:.1%}"
        )


def other_hospitals() -> None:
    for seed in range(1, 11):
        result = orsched.solve(
            orsched.generate(2000, days=140, seed=seed), time_limit=10, threads=2
        )
        print(f"2,000, seed {seed}: gap {result.gap:.1%}, by {result.schedule.bound.bottleneck}")


def second_thread(path: Path) -> None:
    def evaluations(processes: int, threads: int) -> int:
        flags = ["--ignore", "priorities", "--time-limit", 2, "--threads", threads]
        started = [start("solve", path, *flags) for _ in range(processes)]
        return sum(finish(process)["evaluations"] for process in started)

    rounds = [(evaluations(1, 1), evaluations(1, 2), evaluations(2, 1)) for _ in range(3)]
    threads, processes = (median(each[i] / each[0] for each in rounds) for i in (1, 2))
    print(
        f"evaluations against one thread: two threads {threads:.2f}, two processes {processes:.2f}"
    )


def start_up(path: Path) -> None:
    def seconds(*command: str) -> float:
        began = perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return perf_counter() - began

    solve = [*ORSCHED, "solve", str(path), "--time-limit", "0.1"]
    ratio = median(
        seconds(*solve) / seconds(sys.executable, "-c", "import numpy") for _ in range(9)
    )
    print(f"the whole command with --time-limit 0.1: {ratio:.1f} times importing NumPy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path, help="one of the paper's instances, such as p233")
    instance = parser.parse_args().instance
    decoding_cost()
    with tempfile.TemporaryDirectory() as folder:
        large_solves(Path(folder))
    other_hospitals()
    second_thread(instance)
    start_up(instance)


if __name__ == "__main__":
    main()
