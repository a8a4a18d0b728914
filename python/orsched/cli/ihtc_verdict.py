"""What `check` says of a solution of IHTC-2024, in the competition's terms beside orsched's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from math import fsum

from orsched.checker import Violation, check, cost_items
from orsched.checker.bay_stays import wards_with_bays
from orsched.checker.bays import mixed_sexes, overfull_bays, unsuitable_bays
from orsched.checker.mandatory import MANDATORY
from orsched.checker.nursing import NURSE, bays_without_one_nurse, nurses_off_duty
from orsched.checker.untimed import SURGEON_MINUTES, THEATRE_MINUTES
from orsched.formats.ihtc import GOAL_OF_WEIGHT
from orsched.model import Schedule
from orsched.wording import counted, printable

_LABEL_OF_CHECK = {
    mixed_sexes: "H1",
    unsuitable_bays: "H2",
    overfull_bays: "H7",
    bays_without_one_nurse: "H8",
    nurses_off_duty: "H9",
}
_LABEL_OF_RULE = {SURGEON_MINUTES: "H3", THEATRE_MINUTES: "H4", "release": "H6"}
_NO_LABEL = "--"


class Verdict:
    """`broken` has each broken rule with its label, or with None if the competition has none."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.goals = cost_items(schedule)
        self.cost = fsum(goal.cost for goal in self.goals.values())
        self.broken = sorted(_broken_rules(schedule), key=lambda pair: pair[0] or _NO_LABEL)

    def as_json(self) -> dict[str, object]:
        return {
            "valid": not self.broken,
            "violations": [asdict(own) | {"constraint": label} for label, own in self.broken],
            "unscheduled": self.schedule.unscheduled,
            "cost": self.cost,
            "costs": {name: goal.cost for name, goal in self.goals.items()},
            "prices": {name: goal.price for name, goal in self.goals.items()},
            "counts": {name: goal.units for name, goal in self.goals.items()},
        }

    def lines(self) -> Iterator[str]:
        for label, violation in self.broken:
            yield printable(f"{label or _NO_LABEL}  {violation}")
        if self.broken:
            yield ""
        weights = {goal: weight for weight, goal in GOAL_OF_WEIGHT.items()}
        priced = [name for name, goal in self.goals.items() if goal.price]
        yield _row("Soft cost", "Goal", "Count", "Weight", "Cost")
        for name in dict.fromkeys([*weights, *priced]):
            goal = self.goals[name]
            figures = map(_figure, (goal.units, goal.price, goal.cost))
            yield _row(weights.get(name, "-"), name, *figures)
        yield _row("Total", "", "", "", _figure(self.cost))
        patients = counted(len(self.schedule.problem.surgeries), "patient")
        state = f"breaks {counted(len(self.broken), 'rule')}" if self.broken else "keeps every rule"
        yield f"\nThe solution admits {len(self.schedule.by_surgery):,} of {patients}, and {state}."


def _broken_rules(schedule: Schedule) -> Iterator[tuple[str | None, Violation]]:
    problem, (bays,) = schedule.problem, wards_with_bays(schedule)
    end = problem.start_of_day(bays.roster_days)
    labels = {own: label for find, label in _LABEL_OF_CHECK.items() for own in find(bays)}
    for violation in check(schedule):
        label = labels.get(violation) or _LABEL_OF_RULE.get(violation.rule)
        if violation.rule == MANDATORY:
            label = "H5" if violation.time is None else "H6"
        is_outside = not 0 <= (violation.time or 0) < end
        # A ward is too full only if a room is, and days outside the horizon count for nothing.
        if violation.rule != "ward" and not (is_outside and label in ("H1", "H3", "H4", "H7")):
            yield label, violation
    for id_, (operation, *_) in schedule.by_surgery.items():
        if operation.start >= end and id_ not in schedule.late:
            day, last = problem.day_of(operation.start), bays.roster_days - 1
            message = f"surgery {id_} is on day {day}, but the last day is day {last}"
            yield "H6", Violation("window", message, (id_,), operation.room, operation.start)
    if schedule.nursing is None and bays.patients:
        yield "H8", Violation(NURSE, "the plan names no nurses", ())


def _row(weight: str, goal: str, *figures: str) -> str:
    return f"{weight:<26}{goal:<15}" + "".join(f"{figure:>9}" for figure in figures)


def _figure(number: float) -> str:
    """Without separators, as the published costs are."""
    return f"{number:.2f}".removesuffix(".00")
