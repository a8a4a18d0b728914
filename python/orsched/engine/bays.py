"""Bays and their nurses, in the core's terms and back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from orsched.engine.records import NurseRecord
from orsched.model import BayNurse, Placement, Problem, Surgery


class BayEncoding:
    """A patient's bay is numbered on its ward. A nurse's is numbered among those of all wards."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._bays = [(ward, bay.id) for ward in problem.wards for bay in ward.bays]
        self._numbers = {(ward.id, bay): number for number, (ward, bay) in enumerate(self._bays)}

    def number(self, surgery: Surgery, steps: Sequence[Placement]) -> int | None:
        """That of the bay that `steps` name, if it is one of the patient's ward."""
        named = next((step.bay for step in steps if step.bay), None)
        bays = self._of(surgery) if named else []
        return bays.index(named) if named is not None and named in bays else None

    def name(self, surgery: Surgery, number: int | None) -> str | None:
        return None if number is None else self._of(surgery)[number]

    def _of(self, surgery: Surgery) -> list[str]:
        stay = self._problem.bay_stay(surgery)
        return [bay.id for bay in self._problem.ward_by_id[stay[0].ward].bays] if stay else []

    def records(self, nursing: Iterable[BayNurse]) -> list[NurseRecord]:
        """Without those that name a bay, shift or nurse that the problem does not have."""
        wards, records = self._problem.wards, []
        nurses = {(w.id, nurse.id): n for w in wards for n, nurse in enumerate(w.nurses)}
        for own in nursing:
            bay, nurse = self._numbers.get((own.ward, own.bay)), nurses.get((own.ward, own.nurse))
            shifts = self._problem.ward_by_id[own.ward].shifts if bay is not None else ()
            if bay is not None and nurse is not None and own.shift in shifts and own.day >= 0:
                shift = own.day * len(shifts) + shifts.index(own.shift)
                records.append(NurseRecord(bay=bay, shift=shift, nurse=nurse))
        return records

    def nursing(self, records: Sequence[NurseRecord] | None) -> list[BayNurse] | None:
        if records is None:
            return None
        nursing = []
        for record in records:
            ward, bay = self._bays[record["bay"]]
            day, shift = divmod(record["shift"], len(ward.shifts))
            nurse = ward.nurses[record["nurse"]].id
            nursing.append(BayNurse(ward.id, bay, day, ward.shifts[shift], nurse))
        return nursing
