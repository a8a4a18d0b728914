"""What one user may see of a plan: only their specialties' cases, and names only if allowed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from orsched.board.store import Entry
from orsched.board.users import NotAllowedError, User
from orsched.model import Problem, Schedule
from orsched.model.booking_log import NOTE

Data = dict[str, Any]
_ROW_NUMBER = re.compile(r"\d{1,4}")
_PERSONAL, _WITHHELD = ("shown", "alerts"), "Not shown to your role"
_OF_ANOTHER = ("from", "to", "surgeon", "bay", "afterwards", "begun")


class Visibility:
    """A case of another specialty shows only the time that it takes, under a name like Other 17."""

    def __init__(self, problem: Problem, user: User, gone: Iterable[str] = ()) -> None:
        """`gone` are cases that have left the plan without a trace of their specialty."""
        self._problem, self._user, self._gone = problem, user, gone

    @cached_property
    def _aliases(self) -> dict[str, str]:
        if not self._user.specialties:
            return {}
        problem = self._problem
        specialties = {e.surgery: e.specialty for e in problem.booking_log if e.booked}
        ids = dict.fromkeys([*problem.surgery_by_id, *problem.histories, *self._gone])
        specialties |= {surgery.id: surgery.specialty for surgery in problem.surgeries}
        covered = {own: self._user.covers(own) for own in {*specialties.values(), None}}
        hidden = (id_ for id_ in ids if not covered[specialties.get(id_)])
        return {id_: f"Other {number}" for number, id_ in enumerate(hidden, 1)}

    def shows(self, id_: str) -> bool:
        return id_ not in self._aliases

    def has(self, id_: str) -> bool:
        """Whether the plan knows it as one of the user's cases."""
        return self.shows(id_) and (
            id_ in self._problem.surgery_by_id or id_ in self._problem.histories
        )

    def require(self, ids: Iterable[str]) -> None:
        if not all(map(self.shows, ids)):
            raise NotAllowedError("that concerns a case of another specialty")

    def answer(self, data: Any) -> Any:
        """With another name for each hidden case, in keys and sentences too."""
        if not self._aliases:
            return data
        if isinstance(data, dict):
            return {self.answer(key): self.answer(value) for key, value in data.items()}
        if isinstance(data, list | tuple):
            return [*map(self.answer, data)]
        if isinstance(data, str):
            return self._mentions.sub(lambda found: self._aliases[found[0]], data)
        return data

    def lists(self, view: Data) -> Data:
        """Of what `lists_view` gives."""
        if not self._user.sees_names or self._user.specialties:
            view = view | {"warnings": []}  # They quote cells.
        if not self._user.sees_names:
            cases = [{n: v for n, v in own.items() if n not in _PERSONAL} for own in view["cases"]]
            exceptions = [own | {"reason": _WITHHELD} for own in view["exceptions"]]
            view = view | {"cases": cases, "hasNames": False, "exceptions": exceptions}
        if not self._user.specialties:
            return view
        aliases, placed = self._aliases, view["placed"]

        def renamed(holder: Data) -> Data:
            return holder | {"cases": [aliases.get(id_, id_) for id_ in holder["cases"]]}

        def night(own: Data) -> Data:
            return renamed(own) | {"bays": [*map(renamed, own["bays"] or ())]}

        others = {id_: own for id_, own in placed.items() if id_ in aliases}
        return view | {
            "cases": [own for own in view["cases"] if own["id"] not in aliases]
            + [_another(aliases[own["id"]], own) for own in view["cases"] if own["id"] in others],
            "placed": {id_: own for id_, own in placed.items() if id_ not in others}
            | {
                aliases[i]: {n: own[n] for n in _OF_ANOTHER if n in own}
                for i, own in others.items()
            },
            "sessions": [*map(renamed, view["sessions"])],
            "wards": [
                ward | {"nights": {day: [*map(night, own)] for day, own in ward["nights"].items()}}
                for ward in view["wards"]
            ],
            "breaks": self.answer(view["breaks"]),
            "exceptions": [
                self.answer(own) for own in view["exceptions"] if all(map(self.shows, own["cases"]))
            ],
            "emergencies": self.answer(
                [own for own in view["emergencies"] if self.shows(own["case"])]
            ),
        }

    def today(self, view: Data) -> Data:
        """Of what `today_view` gives."""

        def case(own: Data) -> Data:
            if not self.shows(own["id"]):
                times = {name: own[name] for name in ("state", "from", "to", "surgeon")}
                return times | _another(self._aliases[own["id"]], {"minutes": None})
            return own if self._user.sees_names else own | {"alerts": ""}

        return view | {
            "lists": [own | {"cases": [*map(case, own["cases"])]} for own in view["lists"]],
            **{
                name: self.answer([own for own in view[name] if self.shows(own["case"])])
                for name in ("warnings", "hints")
            },
        }

    def history(self, entries: Iterable[Entry]) -> list[Entry]:
        """A label may name a case that has left the plan, whose specialty is no longer known."""
        user = self._user
        if not user.specialties:
            return list(entries)
        own = (entry for entry in entries if entry.author == user.name)
        return [entry._replace(details=self.answer(entry.details)) for entry in own]

    def figures(self, view: Data) -> Data:
        """They are of the whole hospital, but for who could be treated sooner."""
        return self.answer(view | {"jumps": [], "jumpCount": 0}) if self._user.specialties else view

    def schedule(self, schedule: Schedule) -> Schedule:
        """As if the plan held nothing else. Free text, as in notes and alerts, counts as names."""
        user, problem = self._user, schedule.problem
        if user.sees_names and not user.specialties:
            return schedule
        log = [entry for entry in problem.booking_log if self.shows(entry.surgery)]
        known = {*problem.surgery_by_id, *problem.histories}
        shown = {i: own for i, own in problem.shown.items() if i in known and self.shows(i)}
        if not user.sees_names:
            shown, log = {}, [replace(entry, text=None) for entry in log if entry.action != NOTE]
            problem = replace(
                problem,
                surgeries=[replace(s, alerts=()) if s.alerts else s for s in problem.surgeries],
                exceptions=[replace(own, reason=_WITHHELD) for own in problem.exceptions],
            )
        if not user.specialties:
            nameless = replace(problem, shown=shown, booking_log=log, notes=(), warnings=())
            return replace(schedule, problem=nameless)
        surgeries = [
            replace(own, after=None, gap=0) if own.after and not self.shows(own.after) else own
            for own in problem.surgeries
            if self.shows(own.id)
        ]
        part = replace(
            problem,
            surgeries=surgeries,
            booking_log=log,
            shown=shown,
            exceptions=[
                replace(own, reason=self.answer(own.reason))
                for own in problem.exceptions
                if all(map(self.shows, own.surgeries))
            ],
            assumed_due=[*filter(self.shows, problem.assumed_due)],
            notes=(),
            warnings=(),
        )
        return Schedule(
            part,
            [step for step in schedule.placements if self.shows(step.surgery)],
            forced_breaks=self.answer(schedule.forced_breaks),
        )

    @cached_property
    def _mentions(self) -> re.Pattern[str]:
        return _pattern(frozenset(self._aliases))


def _another(alias: str, facts: Data) -> Data:
    about = {"procedure": "Another specialty", "surgeons": [], "minutes": facts["minutes"]}
    return {"id": alias, "other": True, **about}


@lru_cache(16)
def _pattern(ids: frozenset[str]) -> re.Pattern[str]:
    """A row's number identifies nobody, and in a sentence it cannot be told from other numbers."""
    named = sorted((id_ for id_ in ids if not _ROW_NUMBER.fullmatch(id_)), key=len, reverse=True)
    return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, named)) or '(?!)'})(?!\w)")
