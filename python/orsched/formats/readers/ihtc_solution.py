"""Reads a solution of IHTC-2024 as a schedule. What breaks a rule is left to the checker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from orsched.errors import InputError
from orsched.formats.ihtc import why_no_solution
from orsched.formats.readers.json_fields import (
    Fields,
    Reader,
    fault,
    known,
    list_of,
    parse,
    record,
    text,
    whole_between,
    wrong,
)
from orsched.model import BayNurse, Placement, Problem, Schedule

_FURTHEST_DAY = 10_000
_day = whole_between(-_FURTHEST_DAY, _FURTHEST_DAY)


def parse_solution(document: str, source: str, problem: Problem, strict: bool) -> Schedule:
    """Without `strict`, ids that `problem` lacks are kept."""
    if reason := why_no_solution(problem):
        raise InputError(f"{source} does not fit the input: {reason}")
    return parse(document, source, record(_Solution(problem, strict).read, ignored=set()))


class _Solution:
    def __init__(self, problem: Problem, strict: bool) -> None:
        def one_of_its(ids: Collection[str], what: str) -> Reader[str]:
            return known(ids, f"the {what} of {problem.name or 'the input'}") if strict else text

        self.problem, self.ward = problem, problem.wards[0]
        self.patient_id = one_of_its(problem.surgery_by_id, "patients")
        self.theatre_id = one_of_its(problem.room_by_id, "operating theaters")
        self.bay_id = one_of_its({bay.id for bay in self.ward.bays}, "rooms")
        self.nurse_id = one_of_its({nurse.id for nurse in self.ward.nurses}, "nurses")
        self.shift = one_of_its(self.ward.shifts, "shifts")
        self.placements: dict[str, Placement] = {}
        self.booked: Counter[tuple[str, int]] = Counter()
        self.nursing: list[BayNurse] = []

    def read(self, fields: Fields) -> Schedule:
        fields.need("patients", list_of(record(self._add_patient, ignored=set())))
        fields.need("nurses", list_of(record(self._add_nurse, ignored=set())))
        return Schedule(self.problem, [*self.placements.values()], nursing=self.nursing)

    def _add_patient(self, fields: Fields) -> None:
        id_ = fields.need("id", self.patient_id)
        if (day := fields.need("admission_day", _day_or_none)) is None:
            return
        if id_ in self.placements:
            raise fault(fields.path, f"{id_} is admitted twice: keep one of the two")
        theatre = fields.need("operating_theater", self.theatre_id)
        start, end = self._next_on_list(id_, theatre, day)
        bay = fields.need("room", self.bay_id)
        self.placements[id_] = Placement(id_, 0, theatre, start, end, bay=bay)

    def _next_on_list(self, id_: str, theatre: str, day: int) -> tuple[int, int]:
        """Back to back from the theatre's opening. Even a list that is too long keeps its day."""
        problem = self.problem
        surgery, room = problem.surgery_by_id.get(id_), problem.room_by_id.get(theatre)
        duration, minutes = (surgery.stay, surgery.theatre_minutes) if surgery else (1, 1)
        first, last = problem.start_of_day(day), problem.start_of_day(day + 1)
        openings = (w.start for w in (room.windows if room else ()) if first <= w.start < last)
        start = next(openings, first) + self.booked[theatre, day]
        start = max(min(start, last - minutes), first)
        self.booked[theatre, day] += minutes
        return start, start + duration

    def _add_nurse(self, fields: Fields) -> None:
        nurse = fields.need("id", self.nurse_id)

        def add_shift(own: Fields) -> None:
            day, shift = own.need("day", _day), own.need("shift", self.shift)
            for bay in own.need("rooms", list_of(self.bay_id)):
                self.nursing.append(BayNurse(self.ward.id, bay, day, shift, nurse))

        fields.need("assignments", list_of(record(add_shift, ignored=set())))


def _day_or_none(value: object, path: str) -> int | None:
    if isinstance(value, str) and value != "none":
        raise wrong(path, 'a day or "none"', value)
    return None if value == "none" else _day(value, path)
