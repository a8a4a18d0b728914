"""Runs CBC's models in a child process, which can be ended and may crash without harm."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import time

from orsched.bounds.finding import Finding
from orsched.bounds.wording import NO_FULL_SCHEDULE, OUT_OF_TIME
from orsched.model import Problem

MODELS = ("operating_rooms", "beds", "whole_operations", "timetable")

_CHILD = (sys.executable, "-P", "-m", "orsched.bounds.child")


def run_models(problem: Problem, low: int, high: int | None, deadline: float) -> dict[str, Finding]:
    """The best that each model has proven by `deadline`, or why it has proven nothing."""
    found: dict[str, Finding] = {}
    waiting = list(MODELS)

    def keep(name: str, finding: Finding) -> None:
        if name not in found or (finding.minutes or 0) > (found[name].minutes or 0):
            found[name] = finding

    while waiting and (seconds := deadline - time.monotonic()) > 0:
        low = max([low, *(finding.minutes or 0 for finding in found.values())])
        lines, failure = _run_child(pickle.dumps((problem, waiting, low, high, seconds)), deadline)
        for name, finding in map(json.loads, lines):
            if finding is None:
                keep(waiting.pop(0), Finding(None, "it is no higher than the other bounds"))
            elif finding[1].startswith(NO_FULL_SCHEDULE):
                return found | dict.fromkeys(waiting, Finding(*finding))
            else:
                keep(name, Finding(*finding))
        if failure is None:
            break
        if waiting:
            # The models after the one that crashed get a new process.
            keep(waiting.pop(0), Finding(None, failure))
    for name in waiting:
        keep(name, Finding(None, OUT_OF_TIME))
    return found


def _run_child(task: bytes, deadline: float) -> tuple[list[bytes], str | None]:
    """The whole lines that the child wrote, and how it ended unless it ran out of time."""
    paths = os.pathsep.join(map(str, sys.path))
    environment = {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen(_CHILD, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
    except OSError as error:
        return [], f"CBC's process could not be started: {error}"
    with child:
        try:
            output, errors = child.communicate(task, max(0, deadline - time.monotonic()))
            last = errors.decode("utf-8", "replace").strip().splitlines()[-1:]
            failure = ": ".join([f"CBC's process ended with status {child.returncode}", *last])
        except subprocess.TimeoutExpired:
            child.kill()
            output, failure = child.communicate()[0], None
        finally:
            child.kill()
            child.wait()
    return output.split(b"\n")[:-1], failure
