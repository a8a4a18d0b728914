"""Why a surgery was left out, in words that say what to change.

Each reason is a fact about the problem and the schedule, whatever method made it. Causes that
no other plan could avoid come first, then those that the other surgeries bring about.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

from orsched.model import ALWAYS, OPERATING_ROOM, Problem, Schedule, Surgery
from orsched.report.availability import Availability, Need, needs_of, room_minutes
from orsched.report.gaps import opened
from orsched.report.occupancy import bookings
from orsched.wording import counted, moment, series


def reasons(schedule: Schedule, *, only: Iterable[str] | None = None) -> dict[str, str]:
    """The reason for each unscheduled surgery, or for `only` some of them, by id."""
    problem = schedule.problem
    ids = schedule.unscheduled if only is None else tuple(only)
    if not ids:
        return {}
    empty, planned = Availability(problem), Availability(problem, bookings(schedule))
    return {id_: next(_causes(schedule, empty, planned, problem.surgery_by_id[id_])) for id_ in ids}


def _causes(
    schedule: Schedule, empty: Availability, planned: Availability, surgery: Surgery
) -> Iterator[str]:
    """The most basic cause first. Only the first is used: each takes the earlier ones as passed."""
    steps, max_wait = _steps(surgery), schedule.problem.max_wait
    yield from _missing(schedule.problem, surgery)
    if (misfit := empty.line_up(surgery, steps, max_wait).misfit) is not None:
        yield from _too_long(empty, surgery)
        yield from _released_too_late(empty, surgery)
        yield _never_together(empty, surgery, misfit)
    if (misfit := planned.line_up(surgery, steps, max_wait).misfit) is not None:
        yield f"no time left: {_used_up(planned, surgery, misfit)}"
    yield _left_out(schedule, planned, surgery)


def _steps(surgery: Surgery) -> list[int]:
    """The operation first: its cause is the one that a planner looks for."""
    return list(dict.fromkeys([*surgery.operations, *range(len(surgery.steps))]))


def _room(surgery: Surgery, index: int) -> str:
    kind = surgery.steps[index].kind
    return kind if kind.endswith(("room", "bed")) else f"{kind} room"


def _needs_room(surgery: Surgery, index: int) -> str:
    """Like `needs 610 minutes (580 + 30 turnover)`."""
    step, minutes = surgery.steps[index], room_minutes(surgery, index)
    needs = f"needs {counted(minutes, 'minute')}"
    if step.kind == surgery.holds:
        return f"{needs} in one {_room(surgery, index)} for its whole stay"
    if step.kind != OPERATING_ROOM:
        needs += f" in one {_room(surgery, index)}"
    return f"{needs} ({step.duration:,} + {step.cleaning:,} turnover)" if step.cleaning else needs


def _missing(problem: Problem, surgery: Surgery) -> Iterator[str]:
    for index in _steps(surgery):
        step, room = surgery.steps[index], _room(surgery, index)
        if not problem.suitable_rooms(surgery, index):
            of_kind = [r for r in problem.rooms if r.kind == step.kind]
            allowed = [r for r in of_kind if step.rooms is None or r.id in step.rooms]
            specialty = surgery.specialty or "cases without a specialty"
            if not of_kind:
                yield f"there is no {room}"
            elif not allowed:
                yield f"its list of allowed rooms names no {room}"
            elif any(r.specialties is None or surgery.specialty in r.specialties for r in allowed):
                yield f"it keeps one {room} for its whole stay, but none is allowed for every step"
            elif step.rooms is None:
                yield f"no {room} takes {specialty}"
            else:
                yield f"none of its allowed rooms ({series(step.rooms)}) takes {specialty}"
        for id_ in step.equipment:
            needed, units = step.equipment.count(id_), problem.equipment_by_id[id_].units
            if needed > units:
                yield f"needs {counted(needed, 'unit')} of {id_}; the hospital has {units}"


def _too_long(empty: Availability, surgery: Surgery) -> Iterator[str]:
    patient = opened(surgery.windows)
    for index in _steps(surgery):
        rooms, room = empty.rooms(surgery, index), _room(surgery, index)
        if not rooms:
            if any(r.windows for r in empty.problem.suitable_rooms(surgery, index)):
                whose = " or ".join(filter(None, (surgery.specialty, surgery.surgeon)))
                yield f"every block is reserved for others; none is open to {whose or 'all'}"
            yield f"no suitable {room} has any open hours"
        if rooms.longest() < room_minutes(surgery, index):
            block = "its longest block" if room == OPERATING_ROOM else "the longest opening"
            yield f"{_needs_room(surgery, index)}; {block} has {rooms.longest():,}"
        duration = surgery.steps[index].duration
        others = [(need.id, empty.of(need)) for need in needs_of(surgery, index)]
        for who, gaps in [*others, ("the patient", patient)]:
            if not gaps:
                yield f"{who} is never available"
            if gaps.longest() < duration:
                yield (
                    f"needs {counted(duration, 'minute')}; "
                    f"{who} is available for at most {gaps.longest():,} at a stretch"
                )


def _released_too_late(empty: Availability, surgery: Surgery) -> Iterator[str]:
    for index in _steps(surgery) if surgery.release else ():
        duration, room = surgery.steps[index].duration, _room(surgery, index)
        for who, gaps, minutes in [
            (f"a suitable {room}", empty.rooms(surgery, index), room_minutes(surgery, index)),
            *((need.id, empty.of(need), duration) for need in needs_of(surgery, index)),
            ("the patient", opened(surgery.windows), duration),
        ]:
            if gaps.longest(surgery.release) < minutes:
                last = max(end for start, end in gaps if end - start >= minutes)
                yield (
                    f"cannot start before {moment(empty.problem, surgery.release)}; the last "
                    f"opening of {who} that is long enough ends at {moment(empty.problem, last)}"
                )


def _never_together(empty: Availability, surgery: Surgery, index: int) -> str:
    since = f" from {moment(empty.problem, surgery.release)} on" if surgery.release else ""
    if clash := _clash(empty, surgery, index):
        who, longest = clash
        if longest == 0:
            return f"{who} are never available together{since}"
        return (
            f"needs {counted(surgery.steps[index].duration, 'minute')}; "
            f"{who} are available together for at most {longest:,}{since}"
        )
    if index == surgery.operations[0]:
        return (
            f"{_needs_room(surgery, index)}; no opening has that much{since} "
            f"at a time that suits {_party(surgery, index)}"
        )
    return (
        f"the hours for its {surgery.steps[index].kind} step never line up with its other "
        f"steps{since}; the patient may wait {counted(empty.problem.max_wait, 'minute')}"
    )


def _used_up(planned: Availability, surgery: Surgery, index: int) -> str:
    longest = planned.rooms(surgery, index).longest(surgery.release)
    if longest < room_minutes(surgery, index):
        left = f"the longest free gap has {longest:,}" if longest else "its rooms are full"
        return f"{_needs_room(surgery, index)}; {left}"
    duration = surgery.steps[index].duration
    needs = f"needs {counted(duration, 'minute')}"
    for need in needs_of(surgery, index):
        if (longest := planned.of(need).longest(surgery.release)) < duration:
            left = f"is free for at most {longest:,}" if longest else "is fully booked"
            return f"{needs}; {need.id} {left}"
    if clash := _clash(planned, surgery, index):
        who, longest = clash
        left = f"free together for at most {longest:,}" if longest else "never free together"
        return f"{needs}; {who} are {left}"
    if index == surgery.operations[0]:
        return (
            f"{_needs_room(surgery, index)}; no free gap has that much "
            f"at a time that suits {_party(surgery, index)}"
        )
    staff = f" with {_party(surgery, index)}" if needs_of(surgery, index) else ""
    stay = " for its whole stay" if surgery.steps[index].kind == surgery.holds else ""
    return (
        f"no {_room(surgery, index)} is free{stay}{staff} "
        "at the times when its other steps could take place"
    )


def _left_out(schedule: Schedule, planned: Availability, surgery: Surgery) -> str:
    offsets, steps = surgery.offsets, surgery.steps
    for first, second in combinations(range(len(steps)), 2):
        clean = offsets[first] + room_minutes(surgery, first)
        if steps[first].kind == steps[second].kind != surgery.holds and clean > offsets[second]:
            return (
                f"it needs a second {_room(surgery, second)} while the first is cleaned, "
                "and no time was found with both free"
            )
    start = planned.line_up(surgery, _steps(surgery), max_wait=0).start
    if start is None:
        return "no free time was found for all its steps in a row"
    when = moment(schedule.problem, start)
    if schedule.changes is None:
        return f"not in this plan, though there is room for it at {when}"
    # A schedule does not record the time at which it was made.
    return f"no time left from now on; it would have fitted at {when}"


def _party(surgery: Surgery, index: int) -> str:
    return series([need.id for need in needs_of(surgery, index)]) or "the patient"


def _clash(time: Availability, surgery: Surgery, index: int) -> tuple[str, int] | None:
    """Some of a step's needs that share too little time with its rooms, and the most they share."""
    rooms, needs = time.rooms(surgery, index), needs_of(surgery, index)
    duration, room = surgery.steps[index].duration, f"a suitable {_room(surgery, index)}"
    suspects: list[tuple[Need, ...]] = [*((need,) for need in needs), needs]
    for some in suspects:
        longest = time.together(rooms, some).longest(surgery.release)
        if longest < duration:
            return series([*(need.id for need in some), room], most=9), longest
    if surgery.windows == ALWAYS:
        return None
    longest = (time.together(rooms, needs) & opened(surgery.windows)).longest(surgery.release)
    who = series(["the patient", *(need.id for need in needs), room], most=9)
    return (who, longest) if longest < duration else None
