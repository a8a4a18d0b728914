"""The decoder against a minute-by-minute search that knows nothing of gaps."""

from collections import Counter, defaultdict
from itertools import product

import numpy as np
from hypothesis import given, settings

from orsched import Decoder, Problem, Room, Step, Surgery, Window
from orsched.engine.decoder import free_keys, pinned_schedule
from orsched.engine.decoder.encoding import Encoding
from orsched.engine.needs import needs_of
from problems import OR, random_problem, seeds

LAST_CHANGE = 150  # No window of a random problem opens or closes later.


def is_free(windows, busy, start, end, surgery):
    return not any(a < end and start < b for a, b in busy) and any(
        w.start <= start and (w.end is None or end <= w.end) and surgery.may_use(w) for w in windows
    )


def room_spans(surgery, starts):
    """The bookings of rooms, as (steps served, start, end)."""
    spans, held = [], []
    for index, step in enumerate(surgery.steps):
        last = index == len(starts) - 1
        leaves = starts[index] + step.duration if last else starts[index + 1] - step.moving
        if step.kind == surgery.holds:
            held.append(index)
        else:
            spans.append(([index], starts[index], leaves + step.cleaning))
    if held:
        spans.append((held, starts[0], leaves + surgery.steps[held[-1]].cleaning))
    return spans


def staff_and_equipment_fit(problem, busy, surgery, index, start):
    step = surgery.steps[index]
    span = (start, start + step.duration, surgery)
    return (
        is_free(surgery.windows, [], *span)
        and all(
            is_free(problem.person_by_id[p].windows, busy[p], *span)
            for p in surgery.people_at(index)
        )
        and all(
            count <= sum(is_free(e.windows, busy[e.id, unit], *span) for unit in range(e.units))
            for id_, count in Counter(step.equipment).items()
            for e in [problem.equipment_by_id[id_]]
        )
    )


def rooms_fit(problem, busy, surgery, starts):
    options = [
        [
            (room.id, start, end)
            for room in problem.suitable_rooms(surgery, steps[0])
            if is_free(room.windows, busy[room.id], start, end, surgery)
        ]
        for steps, start, end in room_spans(surgery, starts)
    ]
    return any(
        not any(
            x[0] == y[0] and x[1] < y[2] and y[1] < x[2]
            for i, x in enumerate(choice)
            for y in choice[:i]
        )
        for choice in product(*options)
    )


def earliest(problem, busy, surgery, starts=()):
    index = len(starts)
    if index == len(surgery.steps):
        return list(starts) if rooms_fit(problem, busy, surgery, starts) else None
    if index == 0:
        quiet = max([LAST_CHANGE, *(end for spans in busy.values() for _, end in spans)])
        candidates = range(surgery.release, quiet + 1)
    else:
        ready = starts[-1] + surgery.steps[index - 1].duration + surgery.steps[index - 1].moving
        candidates = range(ready, ready + problem.max_wait + 1)
    for start in candidates:
        if staff_and_equipment_fit(problem, busy, surgery, index, start) and (
            found := earliest(problem, busy, surgery, (*starts, start))
        ):
            return found
    return None


@settings(max_examples=3 * settings().max_examples)
@given(seeds.map(random_problem), seeds)
def test_each_placement_is_the_earliest_that_a_minute_by_minute_search_finds(problem, seed):
    keys = np.random.default_rng(seed).random(len(problem.surgeries))
    schedule = Decoder(problem).decode(keys)
    # A schedule does not name units of equipment, but the decoder keeps to those it has picked.
    encoding = Encoding(pinned_schedule(problem))
    answers = encoding.instance.placements(free_keys(problem, keys))
    busy = defaultdict(list)
    for k in sorted(range(len(keys)), key=lambda k: (problem.surgeries[k].priority, keys[k])):
        surgery = problem.surgeries[k]
        placed = schedule.by_surgery.get(surgery.id)
        starts = placed and [step.start for step in placed]
        assert starts == earliest(problem, busy, surgery)
        if not placed:
            continue
        for steps, start, end in room_spans(surgery, starts):
            busy[placed[steps[0]].room].append((start, end))
        for step in placed:
            for person in surgery.people_at(step.step):
                busy[person].append((step.start, step.end))
        for need, unit in zip(needs_of(problem, surgery), answers[k]["units"], strict=True):
            if need.pool[0] == "equipment":
                busy[need.pool[1], unit].append((placed[need.first].start, placed[need.first].end))


def test_a_patient_waits_for_the_only_room_to_be_cleaned_between_two_of_their_steps():
    steps = [Step(10, cleaning=30), Step(10, "icu"), Step(10)]
    problem = Problem([Surgery("twice", steps)], [Room("OR"), Room("ICU", "icu")], max_wait=20)
    assert [p.start for p in Decoder(problem).decode([0]).placements] == [0, 10, 40]


def test_the_first_step_leaves_the_second_the_only_room_that_it_can_use():
    steps = [Step(10, cleaning=30), Step(10, rooms=["A"])]
    problem = Problem([Surgery("twice", steps)], [Room("A"), Room("B")])
    placements = Decoder(problem).decode([0]).placements
    assert [(p.room, p.start) for p in placements] == [("B", 0), ("A", 10)]


def test_of_two_free_rooms_the_one_that_opened_last_is_taken():
    rooms = [Room("early", OR), Room("late", OR, windows=[Window(50)])]
    problem = Problem([Surgery("s", [Step(10)], release=60)], rooms)
    assert Decoder(problem).decode([0]).placements[0].room == "late"
