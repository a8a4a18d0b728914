"""A surgery's steps follow each other in time, after its release and in the patient's windows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from orsched.checker.violation import Violation, broken, span, when
from orsched.checker.windows import window_around
from orsched.model import Placement, Problem, Surgery


def check_times(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    at = problem.format_time
    if placed[0].start < surgery.release:
        start, release = when(problem, placed[0].start), when(problem, surgery.release)
        yield broken("release", placed[0], f"starts {start}, before its release {release}")
    for index, (step, here) in enumerate(zip(surgery.steps, placed, strict=True)):
        if here.end - here.start != step.duration:
            runs = span(problem, here.start, here.end)
            yield broken("duration", here, f"takes {step.duration} minutes, but runs {runs}")
        if window_around(surgery.windows, here.start, here.end) is None:
            what = f"runs {span(problem, here.start, here.end)}, outside the patient's windows"
            yield broken("patient window", here, what)
        if index == 0:
            continue
        ready = placed[index - 1].end + surgery.steps[index - 1].moving
        if here.start < ready:
            what = f"starts at {at(here.start)}, but the patient cannot be there before {at(ready)}"
            yield broken("moving", here, what)
        elif here.start - ready > problem.max_wait:
            what = (
                f"starts at {at(here.start)}, after a wait of {here.start - ready} minutes; "
                f"the limit is {problem.max_wait}"
            )
            yield broken("wait", here, what)
