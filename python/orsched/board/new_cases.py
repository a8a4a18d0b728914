"""The events that add a case which the export does not have."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from orsched.errors import InputError
from orsched.formats.readers.planner.list_order import place_in_list
from orsched.model import Edit, Person, Problem, Readiness, Step, Surgery, Uncertainty, WardStay
from orsched.model.booking_log import DUE, PRIORITY
from orsched.model.surgery import straight_to_theatre
from orsched.planning.booking.edits import edited, priorities
from orsched.wording import series


@dataclass(frozen=True)
class NewCase:
    """It needs the beds, staff and equipment that other cases of its `procedure` do."""

    surgery: str
    procedure: str | None
    specialty: str | None
    surgeon: str | None
    minutes: int
    sex: str | None = None
    alerts: str | None = None
    shown: Mapping[str, str] = field(default_factory=dict, hash=False)
    """By header, such as the patient's name."""

    def _like_the_others(self, problem: Problem) -> Surgery:
        if self.surgery in problem.surgery_by_id:
            raise InputError(f"there is a case {self.surgery} already")
        alike = [s for s in problem.surgeries if self.procedure == (s.procedure or "")]
        like = alike[0] if alike else None
        cleanings = sorted(s.steps[s.operations[0]].cleaning for s in problem.surgeries) or [0]
        steps = [Step(self.minutes, cleaning=cleanings[len(cleanings) // 2])]
        if like is not None:
            steps, operation = list(like.steps), like.operations[0]
            steps[operation] = replace(steps[operation], duration=self.minutes)
        # Without a specialty, it could use no session that is reserved for its surgeon's.
        theirs = {
            s.specialty for s in problem.surgeries if self.surgeon and s.surgeon == self.surgeon
        }
        usual = like.specialty if like else theirs.pop() if len(theirs) == 1 else None
        return Surgery(
            self.surgery,
            steps,
            procedure=self.procedure,
            specialty=self.specialty or usual,
            surgeon=self.surgeon,
            holds=like.holds if like else None,
            uncertainty=_uncertainty(self.minutes, [like] if like else problem.surgeries),
            ward_stays=_ward_stays(alike),
            sex=self.sex and _known_sex(problem, self.sex),
            attributes=_shared([surgery.attributes for surgery in alike]),
            requires=_shared([surgery.requires for surgery in alike]),
            readiness=Readiness(short_notice=True),
            alerts=[self.alerts] if self.alerts else (),
            list_order=place_in_list(self.alerts or "") if problem.times_of_day else None,
        )

    def _with(self, problem: Problem, new: Surgery) -> Problem:
        known = self.surgeon is None or self.surgeon in problem.person_by_id
        people = problem.people if known else [*problem.people, Person(self.surgeon or "")]
        cells = {name: self.shown[name] for name in problem.shown_headers if name in self.shown}
        shown = {**problem.shown, new.id: cells} if cells else problem.shown
        return replace(problem, surgeries=[*problem.surgeries, new], people=people, shown=shown)


@dataclass(frozen=True)
class Emergency(NewCase):
    """One that comes `straight` to the theatre has none of the steps before the operation."""

    straight: bool = False

    def __str__(self) -> str:
        return f"Added the emergency {self.surgery}"

    def applied(self, problem: Problem) -> Problem:
        new = self._like_the_others(problem)
        new = straight_to_theatre(new) if self.straight else new
        if all(surgery.priority > 1 for surgery in problem.surgeries):
            problem = replace(problem, priority_names={**problem.priority_names, 1: "Emergency"})
        return self._with(problem, new)


@dataclass(frozen=True)
class Addition(NewCase):
    """A case that is urgent, but no emergency. Each export numbers its own priorities."""

    priority: str = ""
    due: str = ""

    def __str__(self) -> str:
        return f"Added the case {self.surgery}"

    def applied(self, problem: Problem) -> Problem:
        new = self._like_the_others(problem)
        for name, value in ((PRIORITY, self.priority), (DUE, self.due)):
            new = edited(problem, new, Edit(name, value, ""))
        if self.priority not in priorities(problem) and new.priority not in problem.priority_names:
            problem = replace(problem, priority_names={**problem.priority_names, 1: self.priority})
        return self._with(problem, new)


def _shared(each: Sequence[Sequence[str]]) -> list[str]:
    """What only some cases of a procedure have belongs to their patients, as "child" does."""
    return [word for word in each[0] if all(word in own for own in each)] if each else []


def _ward_stays(alike: Sequence[Surgery]) -> list[WardStay]:
    """Those of the first. A bay is unsuitable only if it is for all of them on that ward."""
    found = []
    for stay in alike[0].ward_stays if alike else ():
        there = [own for surgery in alike for own in surgery.ward_stays if own.ward == stay.ward]
        found.append(replace(stay, unsuitable_bays=_shared([own.unsuitable_bays for own in there])))
    return found


def _known_sex(problem: Problem, typed: str) -> str:
    """Another spelling would be a sex of its own, which could share a bay with nobody."""
    known = problem.sexes
    same = [sex for sex in known if sex.casefold().startswith(typed.casefold())]
    if typed in known or (not same and len(known) < 2):
        return typed
    if len(same) != 1:
        raise InputError(f"give the sex as {series(known, last='or')}, not as {typed!r}")
    return same[0]


def _uncertainty(minutes: int, others: Sequence[Surgery]) -> Uncertainty | None:
    """It varies by the same share as the `others` do."""
    shares = [s.uncertainty.sd / max(s.uncertainty.mean, 1) for s in others if s.uncertainty]
    return Uncertainty(minutes, minutes * median(shares)) if shares else None
