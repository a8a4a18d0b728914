"""A hospital and its waiting list."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from os import PathLike
from typing import Any

from orsched.errors import InputError
from orsched.messages import Choice, refusal
from orsched.model import saving
from orsched.model.booking import READY, USUAL_RULES, BookingRules
from orsched.model.booking_log import OUT_OF_ROOM, BookingEntry, CaseHistory, case_histories
from orsched.model.clock import DAY, Clock
from orsched.model.exceptions import AcceptedException
from orsched.model.fields import (
    MAX_MINUTE,
    instances,
    limit,
    name,
    names,
    optional_name,
    store,
    whole,
)
from orsched.model.patients import anonymous, circle_text, circles
from orsched.model.prices import given_prices
from orsched.model.resources import (
    ALWAYS,
    OPERATING_ROOM,
    Equipment,
    Person,
    Room,
    Window,
    calendar,
)
from orsched.model.staffing import by_role, staffing_faults
from orsched.model.surgery import Step, Surgery
from orsched.model.untimed import needs_for_times
from orsched.model.wards import MAX_SEXES, Ward, WardStay

IGNORABLE = ("calendars", "equipment", "priorities")
QUEUES = BY_NEED, BY_PRIORITY, BY_COST = "need", "priority", "cost"
LONG_WAITS = (18, 52)
GRID = 5
_YEAR = 365 * DAY


@dataclass(frozen=True, repr=False)
class Problem:
    """Surgeries and all that they need. Times are whole minutes from the start of the plan.

    `max_wait` is the longest that a patient may wait in a room for the next step. `clock` gives
    the minutes their dates. `notes` say what a reader assumed, and `warnings` are those of them
    that can change who is treated; neither is stored or compared. `priority_names` are the
    hospital's words for its priorities; they are not compared either.

    A patient who holds a room arrives within `admission_windows` and leaves within
    `discharge_windows`, at whose very ends that is still possible. `overtime` is how many minutes
    an operation may run past the end of a window. `prices` replace the default prices of goals.
    Without a clock, `start_time` is the time of day of minute 0, which only reports use.

    No list of two or more surgeries has a greater chance of overrunning than `risk`, or books a
    greater share of its window than `fill`.

    `queue` is `"need"`, `"priority"` or `"cost"`; None is by need, unless a stored plan says
    otherwise. By cost, claims are as by priority, but anybody may be passed over for a lower cost.
    Reports count those who have waited longer than each of `long_waits`, in weeks. `assumed_due`
    has the surgeries whose due times come from a national code's usual target. None of the three
    decides whether a schedule is valid, so they are not compared.

    `wards` have the beds for the surgeries' `ward_stays`. `plan` starts operations on a `grid` of
    so many minutes of the clock where it can; a schedule that is off the grid is still valid.

    Without `times_of_day`, a plan gives each surgery only a day and a room. A window of a room or a
    surgeon then stands for so many minutes on its day, and the times of a schedule only put each
    list in order.

    `booking_rules` have the notice and the reserve. `booking_log` is what a `BookingOffice` has
    done, and its effects are in the surgeries already. `shown` has, by surgery and then by header,
    the cells that lists are to show, such as a patient's name. Those two are not compared.

    `exceptions` are the broken rules that may stay. They are not compared either.
    """

    surgeries: Sequence[Surgery]
    rooms: Sequence[Room]
    people: Sequence[Person] = ()
    equipment: Sequence[Equipment] = ()
    _: KW_ONLY
    max_wait: int = 15
    clock: Clock | None = None
    name: str | None = None
    notes: Sequence[str] = field(default=(), compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)
    priority_names: Mapping[int, str] = field(default_factory=dict, compare=False)
    admission_windows: Sequence[Window] = ALWAYS
    discharge_windows: Sequence[Window] = ALWAYS
    overtime: int = 0
    prices: Mapping[str, float] = field(default_factory=dict, hash=False)
    start_time: time = field(default=time(), compare=False)
    risk: float | None = None
    fill: float | None = None
    queue: str | None = field(default=None, compare=False)
    long_waits: Sequence[int] = field(default=LONG_WAITS, compare=False)
    assumed_due: Sequence[str] = field(default=(), compare=False)
    wards: Sequence[Ward] = ()
    grid: int = GRID
    times_of_day: bool = True
    booking_rules: BookingRules = USUAL_RULES
    booking_log: Sequence[BookingEntry] = field(default=(), compare=False)
    shown: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    exceptions: Sequence[AcceptedException] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        store(
            self,
            surgeries=anonymous(instances(self.surgeries, Surgery, "the surgeries")),
            rooms=instances(self.rooms, Room, "the rooms"),
            people=instances(self.people, Person, "the people"),
            equipment=instances(self.equipment, Equipment, "the equipment"),
            max_wait=whole(self.max_wait, "max_wait"),
            notes=names(self.notes, "the notes"),
            warnings=names(self.warnings, "the warnings"),
            priority_names=_priority_names(self.priority_names),
            admission_windows=calendar(self.admission_windows, "admission"),
            discharge_windows=calendar(self.discharge_windows, "discharge"),
            overtime=whole(self.overtime, "the overtime allowance", most=DAY),
            prices=given_prices(self.prices),
            risk=limit(self.risk, "the risk"),
            fill=limit(self.fill, "the fill"),
            queue=checked_queue(self.queue),
            long_waits=checked_long_waits(self.long_waits),
            assumed_due=names(self.assumed_due, "the ids in assumed_due"),
            wards=instances(self.wards, Ward, "the wards"),
            grid=checked_grid(self.grid),
            booking_log=instances(self.booking_log, BookingEntry, "the booking log"),
            shown=_shown(self.shown),
            exceptions=instances(self.exceptions, AcceptedException, "the exceptions"),
        )
        if not isinstance(self.booking_rules, BookingRules):
            raise InputError(f"expected BookingRules, not {self.booking_rules!r}")
        optional_name(self.name, "a problem's name")
        if not isinstance(self.clock, Clock | None):
            raise InputError(f"a problem's clock must be a Clock, not {self.clock!r}")
        if not isinstance(self.start_time, time):
            raise InputError(f"start_time must be a datetime.time, not {self.start_time!r}")
        if not isinstance(self.times_of_day, bool):
            raise InputError(f"times_of_day must be True or False, not {self.times_of_day!r}")
        if faults := [*self._repeated_ids(), *self._unknown_ids(), *self._impossible()]:
            raise InputError(*dict.fromkeys(faults))

    def __repr__(self) -> str:
        return (
            f"<Problem{f' {self.name!r}' if self.name else ''}: {len(self.surgeries)} surgeries, "
            f"{len(self.rooms)} rooms, {len(self.people)} people, "
            f"{len(self.equipment)} types of equipment>"
        )

    def __getstate__(self) -> dict[str, object]:
        """Without the caches, which another thread may be filling."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def surgery_by_id(self) -> dict[str, Surgery]:
        return {surgery.id: surgery for surgery in self.surgeries}

    @cached_property
    def room_by_id(self) -> dict[str, Room]:
        return {room.id: room for room in self.rooms}

    @cached_property
    def person_by_id(self) -> dict[str, Person]:
        return {person.id: person for person in self.people}

    @cached_property
    def equipment_by_id(self) -> dict[str, Equipment]:
        return {equipment.id: equipment for equipment in self.equipment}

    @cached_property
    def ample_equipment(self) -> frozenset[str]:
        """The types that are always there, with units for all that could use them at once."""
        uses: defaultdict[str, list[Step]] = defaultdict(list)
        for step in (step for surgery in self.surgeries for step in surgery.steps):
            for id_ in dict.fromkeys(step.equipment):
                uses[id_].append(step)
        rooms, ample = Counter(room.kind for room in self.rooms), set()
        for equipment in self.equipment:
            units = [step.equipment.count(equipment.id) for step in uses[equipment.id]]
            at_once = sum(rooms[kind] for kind in {step.kind for step in uses[equipment.id]})
            most = sum(units if equipment.turnaround else sorted(units, reverse=True)[:at_once])
            if equipment.windows == ALWAYS and equipment.units >= most:
                ample.add(equipment.id)
        return frozenset(ample)

    @cached_property
    def ward_by_id(self) -> dict[str, Ward]:
        return {ward.id: ward for ward in self.wards}

    @property
    def sexes(self) -> list[str]:
        """Each word for a sex that its patients and its bays have."""
        stated = {surgery.sex for surgery in self.surgeries}
        stated |= {bay.sex for ward in self.wards for bay in ward.bays}
        stated |= {patient.sex for ward in self.wards for patient in ward.inpatients}
        return sorted(filter(None, stated))

    def bay_stay(self, surgery: Surgery) -> tuple[WardStay, int] | None:
        """Its stay on a ward with bays, and how many nights on other wards come before that."""
        before = 0
        for stay in surgery.ward_stays:
            if self.ward_by_id[stay.ward].bays:
                return stay, before
            before += stay.nights
        return None

    @cached_property
    def people_by_role(self) -> dict[str, tuple[str, ...]]:
        return by_role(self.people)

    @property
    def has_stay_hours(self) -> bool:
        return (self.admission_windows, self.discharge_windows) != (ALWAYS, ALWAYS)

    @property
    def has_nurses(self) -> bool:
        return any(ward.roster_days for ward in self.wards)

    @cached_property
    def is_uncertain(self) -> bool:
        """Whether anything is known of how real durations differ from the planned ones."""
        return any(surgery.uncertainty for surgery in self.surgeries)

    @cached_property
    def has_bookings(self) -> bool:
        """Whether any patient has been told a date. Only then is a planned date a mere proposal."""
        return any(s.booking for s in self.surgeries) or any(e.booked for e in self.booking_log)

    @property
    def depends_on_today(self) -> bool:
        return self.has_bookings or self.booking_rules != USUAL_RULES

    @cached_property
    def histories(self) -> dict[str, CaseHistory]:
        """The booking log by surgery, those too that are no longer on the list."""
        return case_histories(self.booking_log)

    @cached_property
    def recorded(self) -> dict[str, tuple[int, int | None]]:
        """The minute at which each patient came into the operating room, and any of leaving it."""
        found = {}
        for id_, own in self.histories.items():
            if self.clock and own.in_room and own.in_room.at and id_ in self.surgery_by_id:
                left = own.out_of_room and own.out_of_room.at
                minute = self.clock.to_minute
                found[id_] = minute(own.in_room.at), minute(left) if left else None
        return found

    @cached_property
    def shown_headers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(header for cells in self.shown.values() for header in cells))

    def is_booked_within(self, surgery: Surgery) -> bool:
        """Whether it has been given one of the plan's days."""
        return surgery.booking is not None and 0 <= surgery.booking.day < self.day_after_closing

    @property
    def has_list_limits(self) -> bool:
        return (self.risk, self.fill) != (None, None)

    def admission_for(self, surgery: Surgery, start: int) -> int | None:
        """When the patient arrives for a first step at `start`. None before the first window."""
        windows = self.admission_windows
        if surgery.holds is None or windows == ALWAYS:
            return start
        opened = bisect_right(windows, start, key=lambda window: window.start)
        return min(start, windows[opened - 1].end or start) if opened else None

    def discharge_for(self, surgery: Surgery, end: int) -> int | None:
        """When the patient leaves after a last step until `end`. None after the last window."""
        windows = self.discharge_windows
        if surgery.holds is None or windows == ALWAYS:
            return end
        closed = bisect_left(windows, end, key=lambda window: window.end or end)
        return max(end, windows[closed].start) if closed < len(windows) else None

    def suitable_rooms(self, surgery: Surgery, index: int) -> tuple[Room, ...]:
        """The rooms that step `index` may use. A held room must suit every step in it."""
        step = surgery.steps[index]
        steps = [s for s in surgery.steps if s.kind == step.kind == surgery.holds] or [step]
        key = (step.kind, surgery.specialty, *(s.rooms for s in steps))
        if key not in self._suitable:
            self._suitable[key] = tuple(
                room
                for room in self.rooms
                if room.kind == step.kind
                and (room.specialties is None or surgery.specialty in room.specialties)
                and all(s.rooms is None or room.id in s.rooms for s in steps)
            )
        return self._suitable[key]

    def format_time(self, minute: int) -> str:
        """`minute` for a person to read: a local time if the problem has dates."""
        return f"minute {minute}" if self.clock is None else self.clock.format(minute)

    def time_of_day(self, minute: int) -> time:
        if self.clock is not None:
            return self.clock.to_datetime(minute).time()
        return time(
            *divmod((self.start_time.hour * 60 + self.start_time.minute + minute) % DAY, 60)
        )

    def day_of(self, minute: int) -> int:
        """The day on which `minute` falls, counted from 0."""
        if self.clock is None:
            return minute // DAY
        return (self.clock.to_datetime(minute).date() - self.clock.start.date()).days

    def date_of(self, day: int) -> date | None:
        """None if the problem has no dates."""
        return None if self.clock is None else self.clock.start.date() + timedelta(days=day)

    def weekday_of(self, day: int) -> int:
        """Monday is 0. Without dates, the first day is a Monday."""
        return (day + (0 if self.clock is None else self.clock.start.weekday())) % 7

    def start_of_day(self, day: int) -> int:
        """The minute of the midnight with which `day` begins."""
        if self.clock is None:
            return day * DAY
        midnight = datetime.combine(self.clock.start.date(), time()) + timedelta(days=day)
        return self.clock.to_minute(midnight)

    @cached_property
    def closing(self) -> int:
        """When the last operating room closes; if one never does, a year on."""
        rooms = [room for room in self.rooms if room.kind == OPERATING_ROOM] or self.rooms
        last = [window for room in rooms for window in room.windows[-1:]]
        return max((w.end or max(w.start, _YEAR) for w in last), default=0)

    @cached_property
    def day_after_closing(self) -> int:
        return self.day_of(self.closing - 1) + 1

    @cached_property
    def weeks(self) -> int:
        """The length of the plan, rounded up to whole weeks."""
        return max(-(-self.day_after_closing // 7), 1)

    def late_if_left_out(self, surgery: Surgery) -> int:
        """The minutes by which `surgery` counts as late without a time, so that none is hidden."""
        return 0 if surgery.due is None else max(self.closing - surgery.due, 0)

    def ignoring(self, *rules: str) -> Problem:
        """The problem without some of `"calendars"`, `"equipment"` and `"priorities"`."""
        for rule in rules:
            if rule not in IGNORABLE:
                raise InputError(f"cannot ignore {rule!r}: choose from {', '.join(IGNORABLE)}")
        if not rules:
            return self
        problem = replace(self, surgeries=[_ignoring(s, rules) for s in self.surgeries])
        if "priorities" in rules:
            problem = replace(problem, priority_names={})
        if "calendars" not in rules:
            return problem
        return replace(
            problem,
            rooms=[replace(room, windows=ALWAYS) for room in self.rooms],
            people=[_always_free(person) for person in self.people],
            equipment=[replace(equipment, windows=ALWAYS) for equipment in self.equipment],
            admission_windows=ALWAYS,
            discharge_windows=ALWAYS,
            booking_rules=USUAL_RULES,
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save as JSON, which `orsched.read` opens again."""
        saving.save(self, path)

    @cached_property
    def derived(self) -> dict[type, Any]:
        """Where other layers keep what is slow to work out from the problem, by its class."""
        return {}

    @cached_property
    def _suitable(self) -> dict[tuple[object, ...], tuple[Room, ...]]:
        return {}

    def _repeated_ids(self) -> Iterator[str]:
        groups: dict[str, Iterable[Surgery | Room | Person | Equipment | Ward]] = {
            "surgery": self.surgeries,
            "room": self.rooms,
            "person": self.people,
            "equipment": self.equipment,
            "ward": self.wards,
        }
        for noun, group in groups.items():
            for id_, count in Counter(item.id for item in group).items():
                if count > 1:
                    yield f"{noun} {id_} is listed {count} times"

    def _unknown_ids(self) -> Iterator[str]:
        for surgery in self.surgeries:
            owner = f"surgery {surgery.id}"
            if surgery.after is not None and surgery.after not in self.surgery_by_id:
                yield f"{owner} comes after {surgery.after!r}, which is not among the surgeries"
            if surgery.booking:
                yield from (f"{owner} {fault}" for fault in self._booking_faults(surgery))
            for stay in surgery.ward_stays:
                if stay.ward not in self.ward_by_id:
                    yield f"{owner} stays on {stay.ward!r}, which is not among the wards"
            for index, step in enumerate(surgery.steps):
                staff = surgery.pinned[index].staff if surgery.pinned else ()
                for person in (*surgery.people_at(index), *surgery.surgeons, *staff):
                    if person not in self.person_by_id:
                        yield f"{owner} needs {person!r}, who is not among the people"
                for equipment in step.equipment:
                    if equipment not in self.equipment_by_id:
                        yield f"{owner} needs {equipment!r}, which is not among the equipment"
                pinned = [surgery.pinned[index].room] if surgery.pinned else []
                for id_ in (*(step.rooms or ()), *pinned):
                    if id_ not in self.room_by_id:
                        yield f"{owner} names {id_!r}, which is not among the rooms"
                    elif (kind := self.room_by_id[id_].kind) != step.kind:
                        yield f"{owner} names {id_!r}, of kind {kind!r}, for a {step.kind!r} step"

    def _booking_faults(self, surgery: Surgery) -> Iterator[str]:
        booking, kind = surgery.booking, surgery.steps[surgery.operations[0]].kind
        assert booking is not None
        room = self.room_by_id.get(booking.room or "")
        if booking.room is not None and (room is None or room.kind != kind):
            yield f"is booked in {booking.room!r}, which is not among the rooms of kind {kind!r}"
        for minute in (booking.start, booking.session and booking.session[0]):
            if minute is not None and self.day_of(minute) != booking.day:
                yield f"is booked for day {booking.day}, but also for {self.format_time(minute)}"
        if surgery.pinned:
            yield "is both pinned and booked: give one"

    def _bay_faults(self) -> Iterator[str]:
        bays = {ward.id: {bay.id for bay in ward.bays} for ward in self.wards}
        for surgery in self.surgeries:
            owner = f"surgery {surgery.id}"
            in_bays = [stay.ward for stay in surgery.ward_stays if bays.get(stay.ward)]
            if len(in_bays) > 1:
                yield (
                    f"{owner} stays on {' and then on '.join(in_bays)}, but only one of its stays "
                    "can be on a ward with bays"
                )
            for stay in surgery.ward_stays:
                for bay in stay.unsuitable_bays:
                    if bay not in bays.get(stay.ward, (bay,)):
                        yield f"{owner} names {bay!r}, which is not a bay of {stay.ward}"
            for pin in surgery.pinned or ():
                if pin.bay and not any(pin.bay in bays[ward] for ward in in_bays):
                    yield f"{owner} is pinned to {pin.bay!r}, which is not a bay of its ward"
        if len(sexes := self.sexes) > MAX_SEXES:
            yield f"there may be at most {MAX_SEXES} words for a sex, not {', '.join(sexes)}"

    def _impossible(self) -> Iterator[str]:
        if self.wards:
            yield from self._bay_faults()
        if not self.times_of_day:
            for what in needs_for_times(self.surgeries, self.people, self._timed_settings()):
                yield f"{what}, which a plan without times of day cannot have"
        for circle in circles({s.id: s.after for s in self.surgeries if s.after is not None}):
            yield f"surgery {circle_text(circle)}"
        limited = any(person.minutes_per_day for person in self.people)
        # What has happened, or cannot wait, may take longer than anybody should work.
        done = {entry.surgery for entry in self.booking_log if entry.action == OUT_OF_ROOM}
        for surgery in (s for s in self.surgeries if s.start_by is None and s.id not in done):
            if limited or any(step.roles for step in surgery.steps):
                for fault in staffing_faults(surgery, self.person_by_id, self.people_by_role):
                    yield f"surgery {surgery.id} {fault.text}"

    def _timed_settings(self) -> dict[str, object]:
        return {
            "an overtime allowance": self.overtime,
            "a limit on the risk": self.risk,
            "a limit on how full a list is": self.fill,
        }


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        raise InputError(f"expected a Problem, not {value!r}: orsched.read opens files")


def require_times_of_day(problem: Problem, what: str) -> None:
    """`what` is about the makespan, such as `solve`."""
    if not problem.times_of_day:
        raise InputError(
            f"{what} is about the minute at which the last case ends, and this input has no times "
            "of day: use `orsched plan`"
        )


def with_list_limits(problem: Problem, risk: float | None, fill: float | None) -> Problem:
    """`problem` with these limits in place of its own, where they are given."""
    given = {name: value for name, value in (("risk", risk), ("fill", fill)) if value is not None}
    problem = replace(problem, **given) if given else problem  # type: ignore[arg-type]
    if problem.risk is not None and problem.surgeries and not problem.is_uncertain:
        raise refusal(
            "a limit on the risk needs to know how uncertain the durations are",
            *(
                Choice("history"),
                ", add a column headed Spread, or ",
                Choice("spread", value="25%"),
            ),
        )
    return problem


def with_queue(problem: Problem, queue: str | None) -> Problem:
    """`problem` with this queue in place of its own, if one is given.

    Only the queue by need has usual targets, so with another the due times from them go.
    """
    if checked_queue(queue) in (None, problem.queue):
        return problem
    if queue == BY_NEED:
        return replace(problem, queue=queue)
    assumed = set(problem.assumed_due)
    surgeries = [replace(s, due=None) if s.id in assumed else s for s in problem.surgeries]
    return replace(problem, queue=queue, surgeries=surgeries, assumed_due=())


def checked_queue(queue: object) -> str | None:
    if queue is None or (isinstance(queue, str) and queue in QUEUES):
        return queue
    raise InputError(f'the queue must be "need", "priority" or "cost", not {queue!r}')


def with_grid(problem: Problem, grid: int | None) -> Problem:
    """`problem` with this grid in place of its own, if one is given."""
    if grid is None or checked_grid(grid) == problem.grid:
        return problem
    return replace(problem, grid=grid)


def checked_grid(given: object, what: str = "the grid of start times") -> int:
    minutes = whole(given, what, least=-MAX_MINUTE)
    if minutes < 1 or 60 % minutes:
        raise InputError(
            f"{what} must be minutes that divide an hour, such as 5, 10 or 15, or 1 for any "
            f"minute, not {minutes}"
        )
    return minutes


def checked_long_waits(given: object) -> tuple[int, ...]:
    if isinstance(given, str) or not isinstance(given, Sequence):
        raise InputError(f"long_waits must be numbers of weeks, such as (18, 52), not {given!r}")
    return tuple(sorted({whole(weeks, "a long wait, in weeks,", 1, 1000) for weeks in given}))


def _priority_names(given: object) -> dict[int, str]:
    if not isinstance(given, Mapping):
        raise InputError(f"the names of the priorities must be a mapping, not {given!r}")
    return {
        whole(priority, "a named priority", least=1): name(word, f"the name of priority {priority}")
        for priority, word in given.items()
    }


def _shown(given: object) -> Mapping[str, Mapping[str, str]]:
    """The cells are personal, so the message does not repeat them."""

    def are_texts(cells: object) -> bool:
        return isinstance(cells, Mapping) and all(
            isinstance(header, str) and isinstance(cell, str) for header, cell in cells.items()
        )

    if not isinstance(given, Mapping) or not all(map(are_texts, given.values())):
        raise InputError('shown must have texts by surgery and header: {"C1": {"Side": "Left"}}')
    return given


def _always_free(person: Person) -> Person:
    breaks = person.breaks and replace(person.breaks, windows=ALWAYS)
    return replace(person, windows=ALWAYS, breaks=breaks)


def _ignoring(surgery: Surgery, rules: Sequence[str]) -> Surgery:
    steps = surgery.steps
    if "equipment" in rules:
        steps = [replace(step, equipment=()) if step.equipment else step for step in steps]
    return replace(
        surgery,
        steps=steps,
        priority=1 if "priorities" in rules else surgery.priority,
        release=0 if "calendars" in rules else surgery.release,
        windows=ALWAYS if "calendars" in rules else surgery.windows,
        booking=None if "calendars" in rules else surgery.booking,
        readiness=READY if "calendars" in rules else surgery.readiness,
        # Without calendars, there is no session that could be of the kind that it requires.
        requires=() if "calendars" in rules else surgery.requires,
    )
