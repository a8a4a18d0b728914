"""A patient has one bay that suits them, and a bay has enough beds and one sex at a time.

What the patients who are in already break among themselves is not the plan's fault.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from orsched.checker.bay_stays import BayStay, WardBays, cases_among
from orsched.checker.violation import Violation, with_cause
from orsched.model import Placement, Problem, Surgery
from orsched.wording import counted, day_name, series

BAY = "bay"
_MOST_NAMED = 6


def check_bay_given(
    problem: Problem, surgery: Surgery, placed: Sequence[Placement]
) -> Iterator[Violation]:
    named = list(dict.fromkeys(step.bay for step in placed if step.bay))
    on_ward = problem.bay_stay(surgery)
    if on_ward is None:
        if not named:
            return
        fault = f"has the bay {named[0]}, but stays on no ward with bays"
    else:
        ward = problem.ward_by_id[on_ward[0].ward]
        if not named:
            fault = f"has no bay on {ward.id}"
        elif named[1:]:
            fault = f"has the bays {series(named)}, but keeps one for its whole stay"
        elif all(bay.id != named[0] for bay in ward.bays):
            fault = f"has the bay {named[0]}, which {ward.id} does not have"
        elif any(placed[index].bay is None for index in surgery.operations):
            fault = f"has the bay {named[0]}, but not on each of its operations"
        else:
            return
    bay = named[0] if named else None
    yield Violation(
        BAY, with_cause(f"surgery {surgery.id} ", fault), (surgery.id,), bay, placed[0].start
    )


def check_bays(bays: WardBays) -> Iterator[Violation]:
    yield from unsuitable_bays(bays)
    yield from overfull_bays(bays)
    yield from mixed_sexes(bays)


def unsuitable_bays(bays: WardBays) -> Iterator[Violation]:
    problem, ward = bays.schedule.problem, bays.ward
    sex_of = {bay.id: bay.sex for bay in ward.bays}
    for stay in bays.stays:
        if stay.surgery is None:
            continue
        own = next(s for s in problem.surgery_by_id[stay.surgery].ward_stays if s.ward == ward.id)
        if stay.bay in own.unsuitable_bays:
            why = "which does not suit its patient"
        elif stay.sex and sex_of[stay.bay] not in (None, stay.sex):
            why = f"which is kept for the sex {sex_of[stay.bay]}; its patient's is {stay.sex}"
        else:
            continue
        message = with_cause(f"surgery {stay.surgery} has {stay.bay} of {ward.id}, ", why)
        time = problem.start_of_day(stay.nights.start)
        yield Violation(BAY, message, (stay.surgery,), stay.bay, time)


def overfull_bays(bays: WardBays) -> Iterator[Violation]:
    beds = {bay.id: bay.beds for bay in bays.ward.bays}
    for (bay, night), patients in bays.patients.items():
        if len(patients) > beds[bay] and cases_among(patients):
            what = f"{counted(len(patients), 'patient')} for {counted(beds[bay], 'bed')}"
            yield _on_night(bays, bay, night, what, _who(patients), patients)


def mixed_sexes(bays: WardBays) -> Iterator[Violation]:
    for (bay, night), patients in bays.patients.items():
        by_sex = defaultdict(list)
        for stay in patients:
            if stay.sex:
                by_sex[stay.sex].append(stay)
        concerned = [stay for stay in patients if stay.sex]
        if len(by_sex) > 1 and cases_among(concerned):
            who = "; ".join(f"{_who(own)} ({sex})" for sex, own in sorted(by_sex.items()))
            yield _on_night(bays, bay, night, "patients of different sexes", who, concerned)


def _on_night(
    bays: WardBays, bay: str, night: int, what: str, who: str, patients: Sequence[BayStay]
) -> Violation:
    problem = bays.schedule.problem
    night_of = f" on the night of {day_name(problem, night)}: {who}"
    message = with_cause(f"{bay} of {bays.ward.id} has ", what, night_of)
    return Violation(BAY, message, cases_among(patients), bay, problem.start_of_day(night))


def _who(patients: Sequence[BayStay]) -> str:
    cases = cases_among(patients)
    already_in = len(patients) - len(cases)
    parts = series(cases, _MOST_NAMED), f"{already_in:,} already in" if already_in else ""
    return ", and ".join(filter(None, parts))
