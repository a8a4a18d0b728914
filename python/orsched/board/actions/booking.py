"""The actions of the booking office."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from orsched.board import booking, fields
from orsched.board.actions.asking import Asking
from orsched.board.fields import Fields
from orsched.board.view import Data
from orsched.errors import InputError
from orsched.formats.readers.cells import as_minutes
from orsched.planning.booking.gaps import Gap
from orsched.planning.booking.office import BookingOffice
from orsched.planning.editor import Session
from orsched.wording import counted

_TAKERS, _TAKERS_OF_EACH = 5, 3
_Step = Callable[[BookingOffice, str, Fields], object]


def _session(office: BookingOffice, request: Fields) -> Session | None:
    if (number := fields.optional_number(request, "session")) is None:
        return None
    if number >= len(office.sessions):
        raise InputError("there is no such list")
    return office.sessions[number]


def _giving(method: Callable[..., None]) -> _Step:
    return lambda office, id_, request: method(
        office, id_, _session(office, request), short_notice=bool(request.get("shortNotice"))
    )


def _reason(request: Fields) -> str | None:
    return fields.optional_text(request, "reason")


def _until(request: Fields) -> str | None:
    return fields.optional_text(request, "until")


def _done(office: BookingOffice, id_: str, request: Fields) -> None:
    typed = fields.optional_text(request, "minutes")
    office.done(id_, None if typed is None else round(as_minutes(typed)))


# Each with the label of its change.
_STEPS: dict[str, tuple[str, _Step]] = {
    "offer": ("Offered {} a date", _giving(BookingOffice.offer)),
    "confirm": ("Confirmed {}", _giving(BookingOffice.confirm)),
    "move": ("Gave {} another date", _giving(BookingOffice.move)),
    "decline": ("{} declined a date", lambda o, id_, r: o.decline(id_, _reason(r))),
    "withdraw": ("Withdrew the offer to {}", lambda office, id_, _: office.withdraw(id_)),
    "told": ("Told {} of the change", lambda office, id_, _: office.told(id_)),
    "cancel": (
        "Cancelled the date of {}",
        lambda office, id_, r: office.cancel(id_, fields.text(r, "cause"), _reason(r)),
    ),
    "not attended": ("{} did not attend", lambda o, id_, r: o.not_attended(id_, _reason(r))),
    "done": ("Recorded {} as done", _done),
    "keep": ("Kept {}, which the export lacks", lambda office, id_, _: office.keep(id_)),
    "note": ("Added a note to {}", lambda o, id_, r: o.note(id_, fields.text(r, "note"))),
    "away": (
        "Marked {} away",
        lambda office, id_, r: office.away(id_, fields.text(r, "first day"), _until(r)),
    ),
    "unfit": ("Marked {} not fit", lambda office, id_, r: office.unfit(id_, _until(r))),
    "fit": ("Marked {} fit", lambda office, id_, r: office.fit(id_, _until(r))),
}


def book(asking: Asking) -> None:
    """One step for some cases, as one change. If it is refused for any, nothing changes."""
    step, ids = fields.text(asking.fields, "step"), fields.texts(asking.fields, "cases")
    if step not in _STEPS or not ids:
        raise InputError("there is no such step, or no case for it")
    plan, revision = asking.plan, asking.revision
    version, office = plan.office(revision)
    label, act = _STEPS[step]
    for id_ in ids:
        act(office, id_, asking.fields)
        if asking.fields.get("remove") and id_ in version.problem.surgery_by_id:
            office.remove(id_, _reason(asking.fields))
    label = label.format(ids[0] if len(ids) == 1 else counted(len(ids), "patient"))
    label += ", and took the case off the list" if asking.fields.get("remove") else ""
    plan.change(revision, label, version.after_booking(office.schedule), asking.user)


def _office(asking: Asking) -> BookingOffice:
    return asking.plan.office(asking.revision)[1]


def work(asking: Asking) -> Data:
    found = _slow_view(asking, "work", lambda: booking.work_view(_office(asking)))
    if asking.user.specialties:
        visibility = asking.visibility()
        groups = [
            g | {"tasks": [t for t in g["tasks"] if visibility.shows(t["case"])]}
            for g in found["groups"]
        ]
        found = visibility.answer(found | {"groups": [group for group in groups if group["tasks"]]})
    named = [task["case"] for group in found["groups"] for task in group["tasks"] if task["shown"]]
    asking.saw_names("The day's work", named)
    return found


def _slow_view(asking: Asking, name: Hashable, make: Callable[[], Data]) -> dict[str, Any]:
    """A page that only `follows` what others do may get an earlier one, and is told so."""
    plan = asking.plan
    version, follows = plan.current(asking.revision)[1], bool(asking.fields.get("follows"))
    return plan.views.slow(name, version, plan.now(version.problem), make, may_lag=follows)


def gaps(asking: Asking) -> Data:
    def make() -> Data:
        office = _office(asking)
        found = office.gaps(count=_enough(asking, _TAKERS_OF_EACH))
        return booking.gaps_view(office, [_own_part(asking, own, _TAKERS_OF_EACH) for own in found])

    return _slow_view(asking, ("gaps", asking.user.specialties), make)


def _enough(asking: Asking, count: int) -> int:
    """The first in the queue may all be of other specialties."""
    return count * (10 if asking.user.specialties else 1)


def _own_part(asking: Asking, gap: Gap, count: int) -> Gap:
    shows = asking.visibility().shows
    return replace(gap, patients=tuple(own for own in gap.patients if shows(own.surgery))[:count])


def gap(asking: Asking) -> Data:
    office = _office(asking)
    if (session := _session(office, asking.fields)) is None:
        raise InputError("name a list")
    found = office.gap(session, _enough(asking, _TAKERS))
    return booking.gap_view(office, _own_part(asking, found, _TAKERS))


def outcomes(asking: Asking) -> Data:
    def make() -> Data:
        schedule = _office(asking).schedule
        return booking.outcomes_view(asking.visibility().schedule(schedule).problem)

    return _slow_view(asking, ("outcomes", asking.user.sight), make)


def other_dates(asking: Asking) -> object:
    office, is_willing = _office(asking), bool(asking.fields.get("shortNotice"))
    found = office.slots(fields.text(asking.fields, "case"), short_notice=is_willing)
    return [booking.slot_view(office, move) for move in found]
