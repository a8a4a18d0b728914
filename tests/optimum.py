"""The true optimum of a tiny problem, by branch and bound. Shares nothing with decoder or bounds.

Each node has the least starts that obey its precedences. A booking outside the windows must move
to a later one; of bookings that clash, one must end before another starts; a step needs a room.
"""

from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from orsched import Placement, Schedule, check


class Booking(NamedTuple):
    """From the start of step `first` until `extra` minutes after the start of step `last`."""

    surgery: object
    first: tuple
    last: tuple
    extra: int


def best_schedule(problem, below=400):
    """The valid schedule of every surgery with the least makespan under `below`, or None."""
    # A surgery that fits nowhere would be found out again under every order of the others.
    alone = (replace(problem, surgeries=[surgery]) for surgery in problem.surgeries)
    if len(problem.surgeries) > 1 and any(best_schedule(one) is None for one in alone):
        return None
    steps = {(s.id, i): step for s in problem.surgeries for i, step in enumerate(s.steps)}
    starts, pinned, gaps, fixed, choices = {}, {}, [], [], []
    for surgery in problem.surgeries:
        keys = [(surgery.id, index) for index in range(len(surgery.steps))]
        for index, (key, step) in enumerate(zip(keys, surgery.steps, strict=True)):
            starts[key] = surgery.release
            if surgery.pinned:
                pinned[key] = surgery.pinned[index].start
                starts[key] = max(surgery.release, pinned[key])
            during = Booking(surgery, key, key, step.duration)
            fixed.append((("patient", surgery.id), surgery.windows, 1, during))
            for id_ in surgery.people_at(index):
                fixed.append((("person", id_), problem.person_by_id[id_].windows, 1, during))
            for item in map(problem.equipment_by_id.get, step.equipment):
                fixed.append((("equipment", item.id), item.windows, item.units, during))
            room = during._replace(extra=step.duration + step.cleaning)
            if key != keys[-1]:
                least = step.duration + step.moving
                after = keys[index + 1]
                gaps += [(key, after, least), (after, key, -least - problem.max_wait)]
                room = Booking(surgery, key, after, step.cleaning - step.moving)
            if step.kind != surgery.holds:
                choices.append(([key], room))
        if held := [key for key in keys if steps[key].kind == surgery.holds]:
            extra = surgery.steps[-1].duration + steps[held[-1]].cleaning
            choices.append((held, Booking(surgery, keys[0], keys[-1], extra)))
    choices.sort(key=lambda choice: steps[choice[0][0]].kind != "operating room")
    best = None

    def settle(starts, gaps, booked):
        while all(
            start + steps[key].duration < below and start == pinned.get(key, start)
            for key, start in starts.items()
        ):
            before = dict(starts)
            for earlier, later, gap in gaps:
                starts[later] = max(starts[later], starts[earlier] + gap)
            for _, windows, _, (surgery, first, last, extra) in booked:
                opens = (
                    window.start
                    for window in windows
                    if surgery.may_use(window)
                    and (window.end is None or starts[last] + extra <= window.end)
                )
                starts[first] = max(starts[first], next(opens, below))
            if starts == before:
                return True
        return False

    def branch(starts, gaps, booked, rooms, depth):
        nonlocal best, below
        starts = dict(starts)
        if not settle(starts, gaps, booked):
            return
        if clash := first_clash(starts, booked):
            for one, other in permutations(clash, 2):
                branch(starts, [*gaps, (one.last, other.first, one.extra)], booked, rooms, depth)
        elif depth < len(choices):
            keys, booking = choices[depth]
            pins = booking.surgery.pinned
            for room in problem.suitable_rooms(booking.surgery, keys[0][1]):
                if not pins or all(pins[index].room == room.id for _, index in keys):
                    more = [*booked, (("room", room.id), room.windows, 1, booking)]
                    branch(starts, gaps, more, rooms | dict.fromkeys(keys, room.id), depth + 1)
        else:
            placed = [
                Placement(*key, rooms[key], start, start + steps[key].duration)
                for key, start in starts.items()
            ]
            best = Schedule(problem, placed)
            below = best.makespan

    branch(starts, gaps, fixed, {}, 0)
    assert best is None or check(best) == []
    return best


def first_clash(starts, booked):
    running = {}
    for resource, _, units, booking in sorted(booked, key=lambda entry: starts[entry[3].first]):
        now = starts[booking.first]
        still = [b for b in running.get(resource, ()) if starts[b.last] + b.extra > now]
        running[resource] = [*still, booking]
        if len(still) == units:
            return running[resource]
    return None
