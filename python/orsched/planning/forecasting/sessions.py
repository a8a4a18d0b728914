"""Adds, drops and hands over the sessions of the weeks to come."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeVar

from orsched.errors import InputError
from orsched.formats.readers.planner.spans import merge, subtract
from orsched.formats.readers.referrals import Kind
from orsched.model import (
    DAY,
    MAX_MINUTE,
    OPERATING_ROOM,
    Equipment,
    Person,
    Problem,
    Room,
    Surgery,
    Window,
)
from orsched.model.theatre_time import TheatreTime
from orsched.planning.forecasting.what_if import WhatIf

EXTRA_THEATRE = "Extra theatre"
_USUAL_HOURS = (8 * 60, 16 * 60)
# Patients are prepared before a session, and recover after it.
_AROUND = 4 * 60
_Resource = TypeVar("_Resource", Room, Person, Equipment)


class Slot(NamedTuple):
    """Two minutes of a day, which is counted from the start."""

    day: int
    start: int
    end: int


def is_of(surgery: Surgery, kind: Kind) -> bool:
    return (
        kind.specialty in (None, surgery.specialty)
        and (kind.surgeon is None or kind.surgeon in surgery.possible_surgeons)
        and kind.priority in (None, surgery.priority)
    )


class Rota:
    """The `hospitals` of each week, to which `apply` makes a change."""

    def __init__(self, problem: Problem, hospitals: Sequence[Problem]) -> None:
        self._problem, self._usual = problem, hospitals
        self._weekday = problem.weekday_of
        self.hospitals = list(hospitals)

    def apply(self, change: WhatIf) -> None:
        try:
            if change.first >= 7 * len(self.hospitals):
                raise InputError("it begins after the forecast's last week")
            if change.verb == "add":
                for slot in self.spread(change) if change.sessions else self._slots(change):
                    self._add(slot, change)
            elif change.verb != "referrals":
                found = [self._reassign(slot, change) for slot in self._slots(change)]
                if not any(found):
                    raise InputError(f"{change.room} has no session then")
        except InputError as error:
            raise InputError(f'what if "{change.text}": {error}') from None

    def free_slots(self, who: Kind, first: int, last: float) -> list[Slot]:
        """A session as long as their longest, on each day on which `who` could take one more.

        A surgeon can on any day without a session or leave. A specialty can at the weekend.
        """
        hours = Counter[tuple[int, int]]()
        for _, window in self._open_to(who, self._usual):
            start, length = window.start % DAY, (window.end or window.start) - window.start
            hours[(start, start + length) if length < DAY else _USUAL_HOURS] += 1
        start, end = max(sorted(hours), key=lambda h: (h[1] - h[0], hours[h]), default=_USUAL_HOURS)
        days = [day for day in range(first, 7 * len(self._usual)) if day <= last]
        if who.surgeon is None:
            return [Slot(day, start, end) for day in days if self._weekday(day) > 4]
        taken = self._days_of_leave(who.surgeon)
        for week, window in self._open_to(who, self.hospitals):
            present = self.hospitals[week].person_by_id[who.surgeon].windows
            if any(_overlap(window, own) for own in present):
                taken.add(7 * week + window.start // DAY)
        return [Slot(day, start, end) for day in days if day not in taken]

    def _open_to(self, who: Kind, hospitals: Sequence[Problem]) -> Iterator[tuple[int, Window]]:
        """Each session that some case of `who` may use, with its week."""
        cases = {s.terms: s for s in self._cases(who)}.values()
        for week, hospital in enumerate(hospitals):
            time = TheatreTime(hospital)
            yield from ((week, w) for w in {w for case in cases for w in time.windows(case)})

    def _days_of_leave(self, surgeon: str) -> set[int]:
        """Those of a week away, and those away on a weekday that is worked in most weeks."""
        present = [
            [
                any(_overlap(Window(day * DAY, (day + 1) * DAY), own) for own in windows)
                for day in range(7)
            ]
            for windows in (hospital.person_by_id[surgeon].windows for hospital in self._usual)
        ]
        is_usual = [2 * sum(weeks) >= len(weeks) for weeks in zip(*present, strict=True)]
        is_ever_there = any(map(any, present))
        return {
            7 * week + day
            for week, days in enumerate(present)
            for day, is_there in enumerate(days)
            if not is_there and (is_usual[day] or (is_ever_there and not any(days)))
        }

    def spread(self, change: WhatIf) -> list[Slot]:
        """So many sessions, as evenly over the weeks as can be, and on weekdays where they can."""
        free = self.free_slots(change.who, change.first, change.last)
        if not free or (change.who.surgeon and change.sessions > len(free)):
            raise InputError(f"there are only {len(free)} free days for more sessions")
        by_week: dict[int, list[Slot]] = {}
        for slot in sorted(free, key=lambda slot: (slot.day // 7, self._weekday(slot.day))):
            by_week.setdefault(slot.day // 7, []).append(slot)
        chosen: list[Slot] = []
        for turn in count():
            # A specialty can have several sessions on one day.
            offered = [
                own[turn % len(own)]
                for own in by_week.values()
                if turn < len(own) or not change.who.surgeon
            ]
            wanted = min(change.sessions - len(chosen), len(offered))
            chosen += (offered[n * len(offered) // wanted] for n in range(wanted))
            if len(chosen) == change.sessions:
                break
        return sorted(chosen)

    def _cases(self, who: Kind) -> list[Surgery]:
        return [surgery for surgery in self._problem.surgeries if is_of(surgery, who)]

    def _slots(self, change: WhatIf) -> Iterator[Slot]:
        for week in range(len(self.hospitals)):
            for day, start, end in change.hours:
                if change.first <= 7 * week + day <= change.last:
                    yield Slot(7 * week + day, start, end)

    def _add(self, slot: Slot, change: WhatIf) -> None:
        hospital, window = self.hospitals[slot.day // 7], _window(slot, change.who)
        window = replace(window, attributes=self._attributes(change))
        if change.room is None:
            numbers = (f"{EXTRA_THEATRE} {number}" for number in count(1))
            room = Room(next(id_ for id_ in numbers if id_ not in hospital.room_by_id), windows=())
            hospital = replace(hospital, rooms=[*hospital.rooms, room])
        else:
            room = self._suitable(hospital.room_by_id[change.room], change.who)
            if any(_overlap(window, other) for other in room.windows):
                raise InputError(f"{room.id} has a session then: give it away, or name no theatre")
        hospital = _with_windows(hospital, room, [*room.windows, window])
        self.hospitals[slot.day // 7] = self._staffed(hospital, window, change.who, with_team=True)

    def _attributes(self, change: WhatIf) -> list[str]:
        """A new session is what its cases require, as far as its theatre ever is."""
        required = {word for surgery in self._cases(change.who) for word in surgery.requires}
        if change.room is not None:
            usual = self._problem.room_by_id[change.room].windows
            required &= {word for window in usual for word in (*window.attributes, *window.only)}
        return sorted(required)

    def _reassign(self, slot: Slot, change: WhatIf) -> bool:
        """Drops or gives what the theatre has of `slot`. Returns whether it has any."""
        hospital, span = self.hospitals[slot.day // 7], _window(slot, change.who)
        room = hospital.room_by_id[change.room or ""]
        is_whole_day = slot.end - slot.start == DAY
        kept: list[Window] = []
        taken: list[Window] = []
        for window in room.windows:
            start, end = window.start, window.end or window.start
            if is_whole_day and end - start <= DAY:
                # A session belongs to the day on which it begins.
                cut = (start, end) if start // DAY == span.start // DAY else None
            else:
                cut = (max(start, span.start), min(end, span.end or end))
                cut = cut if cut[0] < cut[1] else None
            rest = subtract([(start, end)], [cut] if cut else [])
            kept += (replace(window, start=opens, end=closes) for opens, closes in rest)
            if cut:  # It changes hands, but stays the kind of session that it is.
                given = replace(window, specialty=span.specialty, surgeon=span.surgeon)
                taken.append(replace(given, start=cut[0], end=cut[1]))
        if change.verb == "give" and taken:
            kept += taken
            self._suitable(room, change.who)
            for window in taken:
                hospital = self._staffed(hospital, window, change.who, with_team=False)
        self.hospitals[slot.day // 7] = _with_windows(hospital, room, kept)
        return bool(taken)

    def _suitable(self, room: Room, who: Kind) -> Room:
        specialties = {surgery.specialty for surgery in self._cases(who)}
        if room.specialties is not None and specialties.isdisjoint(room.specialties):
            raise InputError(f"{room.id} takes only {', '.join(room.specialties)}")
        return room

    def _staffed(self, hospital: Problem, window: Window, who: Kind, *, with_team: bool) -> Problem:
        """With the people of `who` there. A new session also brings its own staff in each role."""
        cases = self._cases(who)
        steps = [step for surgery in cases for step in surgery.steps]
        named = {
            id_ for s in cases for id_ in ([who.surgeon] if who.surgeon else s.possible_surgeons)
        }
        named |= {id_ for step in steps for id_ in step.people}
        hours = window.start, window.end or window.start
        around = max(hours[0] - _AROUND, 0), hours[1] + _AROUND
        people = [_opened(p, hours) if p.id in named else p for p in hospital.people]
        if not with_team:
            return replace(hospital, people=people)
        team: Counter[str] = Counter()
        for roles in {step.roles for step in steps}:
            team |= Counter(roles)
        for role in sorted(team.elements()):
            id_ = f"{role} (extra, {len(people)})"
            people.append(Person(id_, windows=[Window(*hours)], roles=[role]))
        return replace(
            hospital,
            people=people,
            rooms=[r if r.kind == OPERATING_ROOM else _opened(r, around) for r in hospital.rooms],
            equipment=[_opened(equipment, around) for equipment in hospital.equipment],
        )


def _window(slot: Slot, who: Kind) -> Window:
    midnight = slot.day % 7 * DAY
    start, end = midnight + slot.start, midnight + slot.end
    return Window(start, end, specialty=who.specialty, surgeon=who.surgeon)


def _overlap(one: Window, other: Window) -> bool:
    return (one.end is None or other.start < one.end) and (
        other.end is None or one.start < other.end
    )


def _with_windows(hospital: Problem, room: Room, windows: Sequence[Window]) -> Problem:
    rooms = [replace(room, windows=windows) if r.id == room.id else r for r in hospital.rooms]
    return replace(hospital, rooms=rooms)


def _opened(resource: _Resource, span: tuple[int, int]) -> _Resource:
    """One that has reserved hours, or kinds of session, stays as it is."""
    if any(window.reserved or window.has_kind for window in resource.windows):
        return resource
    spans = merge([span, *((own.start, own.end or MAX_MINUTE) for own in resource.windows)])
    windows = [Window(start, None if end == MAX_MINUTE else end) for start, end in spans]
    return replace(resource, windows=windows)
