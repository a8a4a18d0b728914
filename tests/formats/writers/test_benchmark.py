from dataclasses import replace
from datetime import datetime

import pytest

from orsched import Clock, InputError, Window
from orsched.formats.readers.benchmark import parse_benchmark
from orsched.formats.writers.benchmark import render
from orsched.makespan.generator import generate
from problems import every_rule

SMALL = generate(6)


def with_first(group, **changes):
    first, *others = getattr(SMALL, group)
    return replace(SMALL, **{group: [replace(first, **changes), *others]})


@pytest.mark.parametrize("surgeries", [1, 40])
def test_a_generated_instance_reads_back_equal(surgeries):
    problem = generate(surgeries)
    assert parse_benchmark(render(problem).decode(), "file", problem.name) == problem


def test_a_published_instance_is_written_field_for_field(shared):
    text = (shared / "instances" / "p070").read_text("utf-8")
    assert render(parse_benchmark(text, "p070")).decode().split() == text.split()


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (generate(3, style="ward"), "no rooms of the kind 'ward'"),
        (every_rule(), "no rooms of the kind 'ward'"),
        (with_first("surgeries", due=600), "'due' of surgery 1"),
        (with_first("surgeries", holds=None), "'holds' of surgery 1"),
        (with_first("surgeries", surgeon=None), "surgery 1 has no surgeon"),
        (with_first("surgeries", specialty="eyes"), "not 'eyes'"),
        (with_first("surgeries", id="left hip"), "no spaces, but 'left hip'"),
        (
            with_first("surgeries", steps=[replace(s, moving=5) for s in SMALL.surgeries[0].steps]),
            "'moving' of step 0 of surgery 1",
        ),
        (with_first("rooms", windows=[Window(0, 60)]), "'windows' of room 1"),
        (with_first("equipment", windows=[Window(60)]), "'windows' of equipment video_rack"),
        (replace(SMALL, max_wait=0), "'max_wait' of the problem"),
        (replace(SMALL, clock=Clock(datetime(2027, 1, 4))), "'clock' of the problem"),
    ],
)
def test_what_the_format_cannot_express_is_refused(problem, cause):
    with pytest.raises(InputError, match=f"cannot hold this problem.*{cause}.*json"):
        render(problem)
