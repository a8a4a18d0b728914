"""What the booking office has done, in dates, so that it holds from one export to the next."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime

from orsched.errors import InputError
from orsched.model.booking import CONFIRMED, DONE, OFFERED, Booking
from orsched.model.clock import DAY, Clock
from orsched.model.fields import name, optional_name, store, whole

# These words are stored.
DECLINED, WITHDRAWN, MOVED, TOLD = "declined", "withdrawn", "moved", "told"
CANCELLED, NOT_ATTENDED, REMOVED, KEPT = "cancelled", "not attended", "removed", "kept"
AWAY, UNFIT, FIT, NOTE, MISSING, FOUND = "away", "unfit", "fit", "note", "missing", "found"
AS_EXPORTED = "as exported"
IN_ROOM, OUT_OF_ROOM, NOT_IN_ROOM = "in room", "out of room", "not in room"
EDITED, EDIT_ENDED = "edited", "edit ended"
ACTIONS = (
    *(OFFERED, CONFIRMED, DECLINED, WITHDRAWN, MOVED, TOLD, DONE, CANCELLED, NOT_ATTENDED),
    *(REMOVED, AWAY, UNFIT, FIT, AS_EXPORTED, NOTE, MISSING, KEPT, FOUND),
    *(IN_ROOM, OUT_OF_ROOM, NOT_IN_ROOM, EDITED, EDIT_ENDED),
)
EDITABLE = SURGEON, DURATION, PRIORITY, DUE = "surgeon", "duration", "priority", "due"
PATIENT, CLINICAL, HOSPITAL = CAUSES = "patient", "clinical", "hospital"
PROPOSED, WAITING = "proposed", "waiting"

_WITH_A_DATE = (OFFERED, CONFIRMED, DECLINED, WITHDRAWN, MOVED, DONE, CANCELLED, NOT_ATTENDED)


@dataclass(frozen=True, slots=True)
class BookedDate:
    """A `Booking` in local dates and times."""

    day: date
    _: KW_ONLY
    session: tuple[datetime, datetime] | None = None
    room: str | None = None
    start: datetime | None = None

    @classmethod
    def of(cls, booking: Booking, clock: Clock) -> BookedDate:
        local, session = clock.to_datetime, booking.session
        return cls(
            date.fromordinal(clock.start.toordinal() + booking.day),
            session=session and (local(session[0]), local(session[1])),
            room=booking.room,
            start=None if booking.start is None else local(booking.start),
        )

    def booking(self, clock: Clock, state: str) -> Booking:
        minute, session = clock.to_minute, self.session
        return Booking(
            (self.day - clock.start.date()).days,
            session=session and (minute(session[0]), minute(session[1])),
            room=self.room,
            start=None if self.start is None else minute(self.start),
            state=state,
        )


@dataclass(frozen=True, slots=True)
class Edit:
    """The `"surgeon"`, `"duration"`, `"priority"` or `"due"` date of a surgery is now `value`.

    `listed` is what the export said then. Both are texts: a name, minutes, or a date like
    `2027-01-04`. An empty one is none.
    """

    field: str
    value: str
    listed: str

    def __post_init__(self) -> None:
        if self.field not in EDITABLE:
            raise InputError(f"an edit is of one of {', '.join(EDITABLE)}, not {self.field!r}")
        if not (isinstance(self.value, str) and isinstance(self.listed, str)):
            raise InputError(f"the values of an edit of the {self.field} must be texts")


@dataclass(frozen=True, slots=True)
class BookingEntry:
    """One `action` for one surgery, taken `on` a date. `docs/booking.md` lists the actions.

    `booked` is the date that it concerns, and `text` its reason or its note. `by` is the cause of
    a cancellation: `"patient"`, `"clinical"` or `"hospital"`. `since` and `until` are the days away
    or not fit; `until` is also the last day of an offer or of an assessment. An entry that an
    export brought is `exported`.

    An outcome outlasts its row in the export, so an entry with a date also says what was booked:
    the `procedure`, `specialty`, `surgeon` and `minutes`, beside the `real_minutes`.

    `at` is the local time at which a patient came into the operating room, or left it.
    """

    surgery: str
    action: str
    on: date
    _: KW_ONLY
    booked: BookedDate | None = None
    by: str | None = None
    text: str | None = None
    since: date | None = None
    until: date | None = None
    exported: bool = False
    procedure: str | None = None
    specialty: str | None = None
    surgeon: str | None = None
    minutes: int | None = None
    real_minutes: int | None = None
    at: datetime | None = None
    edit: Edit | None = None

    def __post_init__(self) -> None:
        owner = f"the entry for surgery {name(self.surgery, 'the surgery of an entry')}"
        if self.action not in ACTIONS:
            raise InputError(f"{owner}: {self.action!r} is not one of {', '.join(ACTIONS)}")
        if self.by not in (CAUSES if self.action == CANCELLED else (None,)):
            raise InputError(
                f"{owner}: a cancellation, and nothing else, is by patient, clinical or hospital, "
                f"not by {self.by!r}"
            )
        if self.action in _WITH_A_DATE and not isinstance(self.booked, BookedDate):
            raise InputError(f"{owner}: what is {self.action} needs its booked date")
        if self.action in (IN_ROOM, OUT_OF_ROOM) and not isinstance(self.at, datetime):
            raise InputError(f"{owner}: {self.action} needs its time")
        if self.action in (EDITED, EDIT_ENDED) and not isinstance(self.edit, Edit):
            raise InputError(f"{owner}: {self.action} needs its edit")
        if self.action == AWAY and not (self.since and self.until and self.since <= self.until):
            raise InputError(f"{owner}: days away need a first day, and a last one from then on")
        for text in ("text", "procedure", "specialty", "surgeon"):
            optional_name(getattr(self, text), f"{owner}: {text}")
        for length in ("minutes", "real_minutes"):
            if (minutes := getattr(self, length)) is not None:
                store(self, **{length: whole(minutes, f"{owner}: {length}", 1, 7 * DAY)})


@dataclass(slots=True)
class CaseHistory:
    """Where a surgery's `entries` leave it.

    `given` is the entry of the date that it has now, and `state` the last of its states, if it has
    had any. `untold` is a change that its patient has yet to hear of.
    """

    entries: list[BookingEntry] = field(default_factory=list)
    given: BookingEntry | None = None
    state: str | None = None
    untold: BookingEntry | None = None
    unfit: BookingEntry | None = None
    fit: BookingEntry | None = None
    """It overrules the export, until one comes that says anything but fit."""
    missing: BookingEntry | None = None
    """`missing` or `kept`, for as long as the export lacks it."""
    is_removed: bool = False
    in_room: BookingEntry | None = None
    out_of_room: BookingEntry | None = None
    edits: dict[str, Edit] = field(default_factory=dict)
    """By field, those that overrule the export."""

    def add(self, entry: BookingEntry) -> None:
        self.entries.append(entry)
        action = entry.action
        if action in (OFFERED, CONFIRMED, DONE):
            self.given, self.state, self.untold = entry, action, None
        elif action == MOVED:
            self.given, self.state, self.untold = entry, OFFERED, entry
        elif action in (DECLINED, WITHDRAWN):
            self.given, self.state, self.untold = None, WAITING, None
        elif action in (CANCELLED, NOT_ATTENDED):
            is_ahead = entry.booked is not None and entry.on < entry.booked.day
            self.given, self.state = None, action
            self.untold = entry if is_ahead and entry.by in (CLINICAL, HOSPITAL) else None
            self.in_room = self.out_of_room = None
        elif action in (IN_ROOM, NOT_IN_ROOM):
            self.in_room, self.out_of_room = entry if action == IN_ROOM else None, None
        elif action == OUT_OF_ROOM:
            self.out_of_room = entry
        elif action == EDITED and entry.edit:
            self.edits[entry.edit.field] = entry.edit
        elif action == EDIT_ENDED and entry.edit:
            self.edits.pop(entry.edit.field, None)
        elif action == TOLD:
            self.untold = None
        elif action in (UNFIT, FIT):
            self.unfit, self.fit = (entry, None) if action == UNFIT else (None, entry)
        elif action == AS_EXPORTED:
            self.fit = None
        elif action in (MISSING, KEPT, FOUND):
            self.missing = None if action == FOUND else entry
            self.is_removed &= action != FOUND
        elif action == REMOVED:
            self.is_removed = True

    def having(self, *actions: str) -> list[BookingEntry]:
        return [entry for entry in self.entries if entry.action in actions]


def case_histories(log: Iterable[BookingEntry]) -> dict[str, CaseHistory]:
    found: dict[str, CaseHistory] = {}
    for entry in log:
        if entry.surgery not in found:
            found[entry.surgery] = CaseHistory()
        found[entry.surgery].add(entry)
    return found
