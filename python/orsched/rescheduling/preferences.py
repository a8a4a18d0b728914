"""The searches that each preference calls for, and the check of what they find."""

from __future__ import annotations

from orsched.checker import check
from orsched.errors import OrschedError
from orsched.model import Schedule
from orsched.rescheduling.old_plan import OldPlan
from orsched.rescheduling.repair import repair
from orsched.rescheduling.situation import Situation
from orsched.rescheduling.stages import Stages


def steadiest(
    situation: Situation, old: OldPlan, parts: dict[str, str], stages: Stages
) -> Schedule:
    waiting, due = _having(parts, "waiting"), _having(parts, "due")
    plan = repair(situation.fixed, old, parts, stages, share=0.6 if waiting else 1)
    plan = stages.place(plan, waiting, patient=True)
    # Those with due dates have had first pick, but must not keep out one that is more urgent.
    priority = {surgery.id: surgery.priority for surgery in plan.problem.surgeries}
    least_urgent = max((priority[id_] for id_ in due & plan.by_surgery.keys()), default=0)
    if any(priority[id_] < least_urgent for id_ in waiting.intersection(plan.unscheduled)):
        plan = stages.place(plan, due | waiting, patient=True)
    return plan


def shortest(
    situation: Situation, old: OldPlan, parts: dict[str, str], stages: Stages, bound: int
) -> Schedule:
    """The mended plan places the emergencies, and is the one to beat."""
    plan = repair(situation.fixed, old, parts, stages, share=0.1)
    return stages.place(plan, _having(parts, "planned", "due", "waiting"), bound=bound)


def _having(parts: dict[str, str], *wanted: str) -> set[str]:
    return {id_ for id_, role in parts.items() if role in wanted}


def verify(new: Schedule, situation: Situation, now: int) -> None:
    fixed = situation.fixed.by_surgery
    faults = [str(v) for v in check(new) if not situation.begun.issuperset(v.surgeries)]
    faults += [f"surgery {id_} was fixed" for id_ in fixed if new.by_surgery.get(id_) != fixed[id_]]
    faults += [
        f"surgery {id_} is in the past"
        for id_, steps in new.by_surgery.items()
        if id_ not in fixed and steps[0].start < now
    ]
    if faults:
        raise OrschedError(f"rescheduling broke a rule, which is a bug in orsched: {faults[0]}")
