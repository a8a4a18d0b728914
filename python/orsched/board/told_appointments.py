"""What the hospital's system has been told of each case, and which messages bring it up to date."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import count

from orsched.formats.hl7 import messages
from orsched.formats.hl7.appointments import Appointment, history
from orsched.formats.hl7.messages import STATUSES, Values
from orsched.formats.hl7.settings import Settings
from orsched.model import Schedule
from orsched.model.booking import DONE
from orsched.model.booking_log import CANCELLED, NOT_ATTENDED
from orsched.planning.booking.entries import today_of

Event = tuple[str, Values]


@dataclass(frozen=True)
class Told:
    """`values` are those of the appointment that stands, whose id in the booking log is `own`.

    Without one, they are those of the one that has `ended`, which undoing may bring back. An id
    that was `used` is never sent as new again. One that `is_theirs` was never sent as new at all.
    """

    own: str | None = None
    values: Values = field(default_factory=dict)
    used: list[str] = field(default_factory=list)
    ended: str | None = None
    is_theirs: bool = False

    @classmethod
    def parse(cls, stored: str | None) -> Told:
        return cls(**json.loads(stored)) if stored else cls()

    @property
    def stored(self) -> str:
        return json.dumps(asdict(self))

    def after(self, schedule: Schedule, case: str, settings: Settings) -> tuple[Told, list[Event]]:
        """What has been told once the events are sent, which lead to the case as it is now."""
        steps = history(schedule, case)
        now = next((own for own in steps[-1:] if not own.is_lost), None)
        told, events = self, list[Event]()
        if self.own and (now is None or now.id != self.own or not self._stands(now)):
            last = next((own for own in reversed(steps) if own.id == self.own), None)
            if self.is_theirs and last is None and now is None:
                return self, []  # Undoing an export does not cancel the hospital's own bookings.
            told = Told(None, self.values, self.used, self.own)
            events = self._ending(schedule, case, last, settings)
        if now is None or not told._stands(now):
            return told, events
        values = messages.values_of(schedule.problem, now, settings)
        is_same_day = values["start"][:8] == told.values.get("start", "")[:8]
        if is_same_day and not now.is_placed and now.id in (told.own, told.ended):
            values = told.values | {"status": values["status"]}  # It has left the plan's days.
        is_theirs = now.is_exported and not settings.sends_exported
        if told.own:
            values["appointment"] = told.values["appointment"]
            event = messages.event_between(told.values, values)
            is_sent = event and (is_same_day or not is_theirs)
            return replace(told, values=values), [(event, values)] if event and is_sent else []
        is_back = now.id == told.ended
        is_over = now.state == DONE or now.day < today_of(schedule.problem)
        if is_over and not (is_back or is_theirs):
            return told, events
        ids = (now.id + f".{n}" * (n > 1) for n in count(1))
        values["appointment"] = id_ = next(own for own in ids if own not in told.used)
        is_theirs = is_theirs and not is_back
        new = [] if is_theirs else [(messages.NEW, values)]
        return Told(now.id, values, [*told.used, id_], None, is_theirs), [*events, *new]

    def having_said(
        self, schedule: Schedule, case: str, settings: Settings, said: Mapping[str, str]
    ) -> Told:
        """After a message from the hospital's system, whose fields it need not hear again."""
        now = history(schedule, case)[-1]
        if now.is_lost:
            return Told(None, self.values, self.used, now.id)
        values = messages.values_of(schedule.problem, now, settings)
        if self.own == now.id:
            kept = {"appointment": self.values["appointment"]}
            return replace(self, values={**values, **kept, **said})
        return Told(now.id, {**values, **said}, self.used, None, is_theirs=True)

    def _stands(self, now: Appointment) -> bool:
        """An offer counts only if the hospital's system has made it."""
        return now.was_confirmed or (self.is_theirs and now.id == self.own)

    def _ending(
        self, schedule: Schedule, case: str, last: Appointment | None, settings: Settings
    ) -> list[Event]:
        """The message has the date that was told, whatever the log knows of it."""
        if last is not None and last.is_lost:
            if last.is_exported and not settings.sends_exported:
                return []
            said = messages.values_of(schedule.problem, last, settings)
            lost = {name: said[name] for name in ("status", "cause", "reason") if name in said}
            return [
                (
                    messages.MISSED if last.state == NOT_ATTENDED else messages.CANCELLATION,
                    self.values | lost,
                )
            ]
        # A patient who was treated leaves the next export, and that is no cancellation.
        has_left = last is None and case not in schedule.problem.surgery_by_id
        if has_left and self.values["start"][:8] <= f"{today_of(schedule.problem):%Y%m%d}":
            return []
        return [(messages.CANCELLATION, self.values | {"status": STATUSES[CANCELLED]})]
