"""A plan's figures in a planner's words: who is treated, how the lists are, and what it costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from orsched.checker import cost_items
from orsched.checker.cost import GoalCost
from orsched.model import OPERATING_ROOM, ExtraHour, Schedule
from orsched.report.bays import BayFigures
from orsched.report.goals import goals_in_use
from orsched.report.nursing import NursingFigures
from orsched.report.occupancy import Usage, utilisation
from orsched.report.risk import risk_facts
from orsched.report.unscheduled import reasons
from orsched.report.waits import WaitFigures, can_be_late
from orsched.report.wards import WardFigures
from orsched.wording import counted, day_name, lasting, priority_name, series


def scheduled_text(schedule: Schedule) -> str:
    total = len(schedule.problem.surgeries)
    return f"{total - len(schedule.unscheduled):,} of {counted(total, 'surgery', 'surgeries')}"


def mandatory_facts(schedule: Schedule) -> Iterator[tuple[str, str]]:
    if ids := [surgery.id for surgery in schedule.problem.surgeries if surgery.mandatory]:
        missed = [id_ for id_ in ids if id_ not in schedule.by_surgery or id_ in schedule.late]
        text = f"{len(ids) - len(missed):,} of {len(ids):,} treated in time"
        yield "Mandatory", f"{text}; not {series(missed)}" if missed else text


class PlanFigures:
    """Any schedule has them. One that `plan` did not make has the default prices, and no bound."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem

    @classmethod
    def of(cls, schedule: Schedule) -> PlanFigures:
        """The same for each section, file and summary of `schedule`, so nothing is done twice."""
        figures: PlanFigures = schedule.derived.setdefault(cls, cls(schedule))
        return figures

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Why each unscheduled surgery is, by id."""
        return reasons(self.schedule)

    @cached_property
    def goals(self) -> dict[str, GoalCost]:
        return cost_items(self.schedule)

    @cached_property
    def goals_in_use(self) -> dict[str, GoalCost]:
        return goals_in_use(self.problem, self.goals)

    @cached_property
    def cost(self) -> float:
        return math.fsum(goal.cost for goal in self.goals.values())

    @cached_property
    def gap(self) -> float | None:
        """How far at most the cost lies above the best possible: 0.02 is 2%."""
        bound = self.schedule.cost_bound
        if bound is None or self.cost < bound:  # A stored plan may have been edited.
            return None
        if self.cost <= bound * (1 + 1e-7) + 1e-7:
            return 0.0
        return self.cost / bound - 1 if bound else None

    @cached_property
    def by_priority(self) -> list[tuple[int, int, int]]:
        """Each priority from the most urgent, with its scheduled and all its surgeries."""
        surgeries, placed = self.problem.surgeries, self.schedule.by_surgery
        listed = Counter(surgery.priority for surgery in surgeries)
        scheduled = Counter(surgery.priority for surgery in surgeries if surgery.id in placed)
        return [(priority, scheduled[priority], listed[priority]) for priority in sorted(listed)]

    @cached_property
    def overdue(self) -> list[str]:
        """The surgeries that are due by the end of the last operating day, and left out."""
        problem = self.problem
        end = problem.start_of_day(problem.day_after_closing)
        waiting = (problem.surgery_by_id[id_] for id_ in self.schedule.unscheduled)
        return [s.id for s in waiting if s.due is not None and s.due <= end]

    @cached_property
    def waits(self) -> WaitFigures:
        return WaitFigures(self.schedule)

    @cached_property
    def wards(self) -> WardFigures:
        return WardFigures(self.schedule)

    @cached_property
    def usages(self) -> list[Usage]:
        return utilisation(self.schedule)

    @cached_property
    def theatres(self) -> list[Usage]:
        return [u for u in self.usages if (u.group, u.kind) == ("room", OPERATING_ROOM) and u.open]

    def headline(self) -> list[str]:
        """What follows the number of surgeries scheduled."""
        whole = [self._name(p) for p, scheduled, listed in self.by_priority if scheduled == listed]
        changes = self._count("room_changes")
        parts = [
            self.schedule.unscheduled and whole and f"all {series(whole)} ones",
            self.fill and f"{self.fill} of theatre time",
            self._count("surgeon_days")
            and (counted(changes, "room change") if changes else "no surgeon changes room"),
            self.gap_text,
        ]
        return [part for part in parts if isinstance(part, str) and part]

    def facts(self) -> Iterator[tuple[str, str]]:
        yield from self.priority_facts()
        if can_be_late(self.problem):
            yield "Overdue", self._overdue()
        yield from self.waits.facts()
        yield from self.theatre_facts()
        yield from risk_facts(self.schedule)
        if days := self._count("surgeon_days"):
            changes, idle = self._count("room_changes"), self._count("idle")
            yield "Room changes", f"{changes or 'none'} in {counted(days, 'surgeon day')}"
            if self.problem.times_of_day:
                waits = f"{lasting(idle, in_days=False)} between cases"
                yield "Surgeons idle", waits if idle else "never"
        if "order" in self.goals_in_use:
            pairs = self._count("order")
            yield "List order", f"{counted(pairs, 'pair')} out of order" if pairs else "kept"
        if "overtime" in self.goals_in_use and not self.problem.is_uncertain:
            minutes = lasting(self._count("overtime"), in_days=False)
            cases = len(self.goals["overtime"].items)
            yield "Overtime", f"{minutes} in {counted(cases, 'case')}" if cases else "none"
        yield from self.cost_facts(with_bound=True)
        for hour in self.schedule.extra_hours:
            yield "Best extra hour", self.advice(hour)

    def priority_facts(self) -> Iterator[tuple[str, str]]:
        if len(self.by_priority) > 1:
            shares = (f"{self._name(p)} {n:,} of {total:,}" for p, n, total in self.by_priority)
            yield "By priority", ", ".join(shares)

    def theatre_facts(self) -> Iterator[tuple[str, str]]:
        if fill := self.fill:
            overtime = ", with overtime" if self._is_booked_over() else ""
            without = f" ({self.without_turnover})" if self.without_turnover else ""
            yield "Theatre time", f"{fill} booked{overtime}{without}"

    def bay_facts(self) -> Iterator[tuple[str, str]]:
        yield from BayFigures.of(self.schedule).facts()
        yield from NursingFigures.of(self.schedule).facts()

    def cost_facts(self, *, with_bound: bool) -> Iterator[tuple[str, str]]:
        bound = self.schedule.cost_bound if with_bound and self.gap else None
        more = f"; no plan costs less than {math.floor(bound):,}" if bound else ""
        yield "Cost", f"{self.cost:,.0f}" + (f" ({self.gap_text}{more})" if self.gap_text else "")

    def goal_lines(self) -> Iterator[tuple[str, str]]:
        width = len(f"{self.cost:,.0f}")
        for name, goal in self.goals_in_use.items() if self.cost else ():
            yield goal.title, f"{goal.cost:{width},.0f}  ({name}={goal.price:g})"

    def untidy(self) -> str:
        """What surgeons will ask about."""
        changes, pairs = self._count("room_changes"), self._count("order")
        parts = (
            changes and counted(changes, "room change"),
            pairs and f"{counted(pairs, 'pair')} out of order",
        )
        return ", ".join(part for part in parts if part)

    def advice(self, hour: ExtraHour) -> str:
        day = day_name(self.problem, self.problem.day_of(hour.time))
        saving = f"would save about {float(f'{hour.saving:.2g}'):,g}"
        staffed = "if staffed, " if hour.kind == "theatre" and self.problem.people else ""
        return f"{hour.resource} on {day} ({staffed}{saving})"

    def as_json(self) -> dict[str, object]:
        problem = self.problem
        return {
            "cost": self.cost,
            "costs": {name: goal.cost for name, goal in self.goals.items()},
            "prices": {name: goal.price for name, goal in self.goals.items()},
            "cost_bound": self.schedule.cost_bound,
            "cost_gap": self.gap,
            "overdue": list(self.overdue),
            **self.waits.as_json(),
            "utilisation": self._utilisation and self._utilisation[0],
            "utilisation_without_turnover": self._utilisation and self._utilisation[1],
            "extra_hours": [
                {
                    "kind": hour.kind,
                    "resource": hour.resource,
                    "time": problem.clock.format(hour.time) if problem.clock else hour.time,
                    "saving": hour.saving,
                }
                for hour in self.schedule.extra_hours
            ],
        }

    def _name(self, priority: int) -> str:
        return priority_name(self.problem, priority)

    def _count(self, goal: str) -> int:
        return round(self.goals[goal].units)

    def _is_booked_over(self) -> bool:
        if self.problem.is_uncertain:
            return any(own.planned_finish > own.end for own in self.schedule.lists)
        return bool(self._count("overtime"))

    @property
    def fill(self) -> str:
        return f"{self._utilisation[0]:.0%}" if self._utilisation else ""

    @property
    def without_turnover(self) -> str:
        """Minutes that are given by the day often have no turnover apart from the operations."""
        shares = self._utilisation
        if not shares or (shares[0] == shares[1] and not self.problem.times_of_day):
            return ""
        return f"{shares[1]:.0%} without turnover"

    @cached_property
    def _utilisation(self) -> tuple[float, float] | None:
        """The theatres' booked share of their open time, with turnover and without."""
        if not (open_ := sum(usage.open for usage in self.theatres)):
            return None
        booked, working = (
            sum(u.booked for u in self.theatres),
            sum(u.working for u in self.theatres),
        )
        return booked / open_, working / open_

    def _overdue(self) -> str:
        late = len(self.schedule.late)
        remain = f"{len(self.overdue):,} still waiting" if self.overdue else "none still waiting"
        treated = f"{late:,} treated after their due date" if late else "none treated late"
        return f"{remain} when the plan ends; {treated}"

    @property
    def gap_text(self) -> str:
        if self.gap is None:
            return ""
        # Rounded up, so that "at most" is always true.
        percent = math.ceil(1000 * self.gap) / 10
        return (
            f"at most {percent:,.1f}% above the best possible" if self.gap else "no plan costs less"
        )
