"""Rooms, people and equipment, and the windows in which they are open."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

from orsched.errors import InputError
from orsched.model.fields import distinct_names, instances, name, names, optional_name, store, whole

# Any text is a kind of room. Only OPERATING_ROOM has a meaning of its own.
OPERATING_ROOM = "operating room"
BED = "bed"
PRE_OP = "pre-op"
ICU = "icu"
RECOVERY = "recovery"
WARD = "ward"

MAX_UNITS = 10_000


@dataclass(frozen=True, slots=True)
class Window:
    """The open minutes `[start, end)`; without `end`, open for ever.

    A room's window with a `specialty` or a `surgeon` is a block: it takes only their surgeries.
    With both, a surgery must match both.

    A room's window can also be a kind of session. It has its `attributes`, which some surgeries
    require, and it takes `only` the surgeries that have all of those attributes.
    """

    start: int = 0
    end: int | None = None
    _: KW_ONLY
    specialty: str | None = None
    surgeon: str | None = None
    attributes: Sequence[str] = ()
    only: Sequence[str] = ()

    def __post_init__(self) -> None:
        start = whole(self.start, "a window's start")
        end = None if self.end is None else whole(self.end, "a window's end")
        if end is not None and end <= start:
            raise InputError(f"a window must end after it starts, not run from {start} to {end}")
        optional_name(self.specialty, "a window's specialty")
        optional_name(self.surgeon, "a window's surgeon")
        store(self, start=start, end=end)
        if self.attributes != () or self.only != ():
            store(
                self,
                attributes=distinct_names(self.attributes, "a window's attributes"),
                only=distinct_names(self.only, "the attributes that a window takes only"),
            )

    @property
    def reserved(self) -> bool:
        return self.specialty is not None or self.surgeon is not None

    @property
    def has_kind(self) -> bool:
        """Whether it is a kind of session, such as one for children."""
        return bool(self.attributes or self.only)

    @property
    def terms(self) -> tuple[object, ...]:
        """All that decides whom it takes. Windows with equal terms take the same surgeries."""
        return self.specialty, self.surgeon, self.attributes, self.only


ALWAYS = (Window(),)


def calendar(windows: object, owner: str, *, blocks: bool = False) -> tuple[Window, ...]:
    """Sort `windows`, and refuse those that overlap."""
    if windows is ALWAYS:
        return ALWAYS
    ordered = sorted(instances(windows, Window, f"the windows of {owner}"), key=lambda w: w.start)
    for earlier, later in pairwise(ordered):
        if earlier.end is None or earlier.end > later.start:
            raise InputError(
                f"{owner}: the windows that open at {earlier.start} and {later.start} overlap"
            )
    if not blocks and any(window.reserved for window in ordered):
        raise InputError(f"{owner}: only a room's windows can be reserved")
    if not blocks and any(window.has_kind for window in ordered):
        raise InputError(f"{owner}: only a room's windows can be a kind of session")
    return tuple(ordered)


@dataclass(frozen=True, slots=True)
class Room:
    """A place for one patient at a time. With `specialties`, it takes only those."""

    id: str
    kind: str = OPERATING_ROOM
    _: KW_ONLY
    windows: Sequence[Window] = ALWAYS
    specialties: Sequence[str] | None = None

    def __post_init__(self) -> None:
        owner = f"room {name(self.id, 'the id of a room')}"
        name(self.kind, f"the kind of {owner}")
        store(self, windows=calendar(self.windows, owner, blocks=True))
        if self.specialties is not None:
            store(self, specialties=names(self.specialties, f"the specialties of {owner}"))


@dataclass(frozen=True, slots=True)
class Break:
    """A gap of `minutes` between two operations, on a day whose operations span more than `after`.

    So many minutes of the gap lie inside one of `windows`. Cleaning is no part of it.
    """

    minutes: int
    after: int
    _: KW_ONLY
    windows: Sequence[Window] = ALWAYS

    def __post_init__(self) -> None:
        store(
            self,
            minutes=whole(self.minutes, "the minutes of a break", least=1),
            after=whole(self.after, "the minutes after which a break is due"),
            windows=calendar(self.windows, "a break"),
        )


@dataclass(frozen=True, slots=True)
class Person:
    """A surgeon, an anaesthetist or anyone else whom a step needs, by name or by a role.

    The daily limits count the steps that the person takes part in, each on the day of its start.
    `rooms_per_day` counts operating rooms. None is no limit.
    """

    id: str
    _: KW_ONLY
    windows: Sequence[Window] = ALWAYS
    roles: Sequence[str] = ()
    cases_per_day: int | None = None
    minutes_per_day: int | None = None
    rooms_per_day: int | None = None
    breaks: Break | None = None

    def __post_init__(self) -> None:
        owner = f"person {name(self.id, 'the id of a person')}"
        store(
            self,
            windows=calendar(self.windows, owner),
            roles=distinct_names(self.roles, f"the roles of {owner}"),
        )
        if not isinstance(self.breaks, Break | None):
            raise InputError(f"{owner}: expected a Break, not {self.breaks!r}")
        for field in ("cases_per_day", "minutes_per_day", "rooms_per_day"):
            if (limit := getattr(self, field)) is not None:
                store(self, **{field: whole(limit, f"{field} of {owner}", least=1)})

    @property
    def daily_limits(self) -> tuple[int | None, int | None, int | None]:
        """Cases, minutes and operating rooms."""
        return self.cases_per_day, self.minutes_per_day, self.rooms_per_day


@dataclass(frozen=True, slots=True)
class Equipment:
    """A type of equipment. Its `units` are interchangeable, so they share their windows.

    A unit stays booked for `turnaround` minutes after each use, to be sterilised.
    """

    id: str
    units: int = 1
    _: KW_ONLY
    windows: Sequence[Window] = ALWAYS
    turnaround: int = 0

    def __post_init__(self) -> None:
        owner = f"equipment {name(self.id, 'the id of equipment')}"
        store(
            self,
            units=whole(self.units, f"the units of {owner}", most=MAX_UNITS),
            turnaround=whole(self.turnaround, f"the turnaround of {owner}"),
            windows=calendar(self.windows, owner),
        )
