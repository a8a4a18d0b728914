"""The processor time and memory of each step of solve, plan and check, for two lengths of list.

A step that grows in proportion to the list has the same ratios as the two lengths. Each step runs
in a process of its own, and its memory is what it adds to that process's peak. It needs POSIX.
"""

from __future__ import annotations

import argparse
import csv
import multiprocessing
import pickle
import resource
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from random import Random
from time import process_time
from typing import Any, NamedTuple

from xlsxwriter import Workbook

import orsched
from orsched import Problem, Schedule, report
from orsched.planning.search import PlanSearch
from orsched.report.queue import queue_jumps

START = date(2027, 1, 4)
ROOMS = 20
FORMATS = ("csv", "json", "ics", "html", "xlsx")


class Step(NamedTuple):
    """`work` is given what an earlier step kept under the name `needs`."""

    name: str
    work: Callable[[Any], object]
    needs: str | None = None
    keeps: str | None = None


def write_list(path: Path, cases: int) -> None:
    rng = Random(1)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        headers = "ID Procedure Specialty Surgeon Duration Priority Due Pre-op Recovery"
        writer.writerow(headers.split())
        for number in range(cases):
            surgeon = rng.randrange(60)
            who = f"Specialty {surgeon % 8}", f"Surgeon {surgeon}"
            minutes = rng.choice([30, 45, 60, 90, 120, 180])
            due = START + timedelta(days=rng.randrange(cases // 50 + 1))
            what = f"C{number}", f"Procedure {rng.randrange(300)}"
            writer.writerow([*what, *who, minutes, rng.randint(1, 4), due, 20, 45])


def as_workbook(path: Path) -> None:
    """The same list, with numbers and dates in cells of their kinds."""
    with path.open(encoding="utf-8") as file, Workbook(path.with_suffix(".xlsx")) as book:
        sheet, day = book.add_worksheet("Cases"), book.add_format({"num_format": "yyyy-mm-dd"})
        for number, row in enumerate(csv.reader(file)):
            sheet.write_row(number, 0, [int(cell) if cell.isdigit() else cell for cell in row])
            if number:
                sheet.write_datetime(number, 6, date.fromisoformat(row[6]), day)


def read(path: Path, days: int | None, _: None) -> Problem:
    return orsched.read(path, rooms=ROOMS, start=START, days=days)


def search(command: str, problem: Problem) -> Schedule:
    """One evaluation, so that all is measured but the part that a time limit governs."""
    return getattr(orsched, command)(problem, evaluations=1, threads=1).schedule


def write(path: Path, schedule: Schedule) -> None:
    schedule.write(path)


def price(schedule: Schedule) -> None:
    queue_jumps(schedule)
    PlanSearch(schedule, (), schedule.prices or {}).judged(schedule)


def steps(command: str, folder: Path, cases: int) -> Iterator[Step]:
    """For `solve` every case fits. For `plan` about half do."""
    days = None if command == "solve" else max(cases // 150, 1)
    yield Step("read the list", partial(read, folder / "list.csv", days), keeps="problem")
    yield Step("read it as a workbook", partial(read, folder / "list.xlsx", days))
    yield Step("prepare and search", partial(search, command), "problem", "schedule")
    yield Step("summary", report.summary, "schedule")
    yield Step("--json", report.as_json, "schedule")
    for kind in FORMATS:
        yield Step(f"write .{kind}", partial(write, folder / f"{command}.{kind}"), "schedule")
    for kind in ("csv", "json", "xlsx"):
        work = partial(orsched.read_schedule, folder / f"{command}.{kind}")
        yield Step(f"check: read .{kind}", work, "problem")
    yield Step("check: rules", orsched.check, "schedule")
    yield Step("check: queue and bound", price, "schedule")


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(step: Step, folder: Path) -> tuple[float, float]:
    given = None
    if step.needs:
        with (folder / step.needs).open("rb") as file:
            loader = pickle.Unpickler(file)  # Kept, or the step would reuse its memory unseen.
            given = loader.load()
    megabytes, seconds = peak_megabytes(), process_time()
    made = step.work(given)
    used = process_time() - seconds, peak_megabytes() - megabytes
    if step.keeps:
        (folder / step.keeps).write_bytes(pickle.dumps(made))
    return used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, nargs=2, default=(12_500, 50_000), metavar="N")
    parser.add_argument("--commands", nargs="+", choices=("solve", "plan"))
    args = parser.parse_args()
    few, many = args.cases
    print(f"{many:,} cases against {few:,}: {many / few:.1f} times")
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        folders = [Path(name, "few"), Path(name, "many")]
        for folder, cases in zip(folders, args.cases, strict=True):
            folder.mkdir()
            write_list(folder / "list.csv", cases)
            pool.submit(as_workbook, folder / "list.csv").result()
        for command in args.commands or ("solve", "plan"):
            print(f"\n{command:24}{'seconds':>16}{'ratio':>7}{'megabytes':>16}{'ratio':>7}")
            both = (steps(command, *each) for each in zip(folders, args.cases, strict=True))
            for pair in zip(*both, strict=True):
                used = [pool.submit(measure, *e).result() for e in zip(pair, folders, strict=True)]
                cells = (
                    f"{small:8.1f}{large:8.1f}"
                    + (f"{large / small:7.1f}" if small else f"{'-':>7}")
                    for small, large in zip(*used, strict=True)
                )
                print(f"{pair[0].name:24}{''.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
