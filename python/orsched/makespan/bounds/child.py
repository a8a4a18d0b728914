"""The process in which CBC runs. It reads a task from stdin and writes a line for each finding."""

from __future__ import annotations

import json
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator, Sequence

from orsched.makespan.bounds.beds import beds
from orsched.makespan.bounds.cbc import UnfinishedError
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.finding import Finding
from orsched.makespan.bounds.operating_rooms import operating_rooms
from orsched.makespan.bounds.timetable import timetable
from orsched.makespan.bounds.whole_operations import whole_operations
from orsched.makespan.bounds.wording import too_much_work
from orsched.makespan.children import own_output
from orsched.model import Problem

# Each with the share of the time left that it may take. The last usually gains the most.
MODELS = {
    "operating_rooms": (operating_rooms, 1.0),
    "beds": (beds, 0.4),
    "whole_operations": (whole_operations, 0.5),
    "timetable": (timetable, 1.0),
}


def findings(
    demand: Demand,
    names: Sequence[str],
    low: int,
    high: int | None,
    seconds: float,
    exact: bool = False,
) -> Iterator[tuple[str, Finding | None]]:
    """All that the models find, each closed by None. `low` is proven; `high` need not be tried.

    `exact` goes on to the minute.
    """
    end, horizon = time.monotonic() + seconds, _horizon(demand.problem)
    for name in names:
        model, share = MODELS[name]
        now = time.monotonic()
        try:
            for finding in model(demand, low, high, now + share * (end - now), exact):
                low = max(low, finding.minutes or 0)
                if (finding.minutes or 0) > horizon:
                    yield name, Finding(None, too_much_work(finding.words))
                    return
                yield name, finding
        except UnfinishedError as error:
            yield name, Finding(None, str(error))
        yield name, None


def _horizon(problem: Problem) -> int:
    """If any schedule holds every surgery, one ends by then.

    After the last opening, closing, release and pin, idle time can be cut out of a schedule.
    """
    surgeries = problem.surgeries
    owners = (problem.rooms, problem.people, problem.equipment, surgeries)
    times = [w.end or w.start for group in owners for owner in group for w in owner.windows]
    times += [pin.start for surgery in surgeries for pin in surgery.pinned or ()]
    times += [window.start for window in problem.discharge_windows]
    times += [surgery.release for surgery in surgeries]
    steps = [step for surgery in surgeries for step in surgery.steps]
    busy = sum(step.duration + step.moving + step.cleaning + problem.max_wait for step in steps)
    return max(times, default=0) + busy + sum(surgery.gap for surgery in surgeries)


def main() -> None:
    with own_output() as out:
        problem, names, low, high, seconds, exact = pickle.load(sys.stdin.buffer)
        # In case the parent is killed before it can end this process.
        watchdog = threading.Timer(seconds + 5, os._exit, [1])
        watchdog.daemon = True
        watchdog.start()
        for line in findings(Demand(problem), names, low, high, seconds, exact):
            print(json.dumps(line), file=out, flush=True)


if __name__ == "__main__":
    main()
