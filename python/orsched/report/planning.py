"""A plan's figures in a planner's words: who is treated, how the lists are, and what it costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from orsched.checker import cost_items
from orsched.checker.cost import GoalCost
from orsched.model import OPERATING_ROOM, ExtraHour, Schedule
from orsched.report.occupancy import Usage, utilisation
from orsched.report.risk import risk_facts
from orsched.report.unscheduled import reasons
from orsched.report.waits import WaitFigures
from orsched.report.wards import WardFigures
from orsched.wording import counted, day_name, lasting, priority_name, series


def scheduled_text(schedule: Schedule) -> str:
    total = len(schedule.problem.surgeries)
    return f"{total - len(schedule.unscheduled):,} of {counted(total, 'surgery', 'surgeries')}"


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
        """Without those of rules that the hospital does not state."""
        problem = self.problem
        stated = {
            "order": any(surgery.list_order for surgery in problem.surgeries),
            "overtime": problem.overtime,
        }
        goals = {name: g for name, g in self.goals.items() if g.items or stated.get(name, True)}
        # Beds are always somewhat uneven, which matters only to those who put a price on it.
        if "uneven_beds" in goals and not (problem.wards and goals["uneven_beds"].price):
            del goals["uneven_beds"]
        return goals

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
        if any(surgery.due is not None for surgery in self.problem.surgeries):
            yield "Overdue", self._overdue()
        yield from self.waits.facts()
        yield from self.theatre_facts()
        yield from risk_facts(self.schedule)
        if days := self._count("surgeon_days"):
            changes, idle = self._count("room_changes"), self._count("idle")
            yield "Room changes", f"{changes or 'none'} in {counted(days, 'surgeon day')}"
            yield (
                "Surgeons idle",
                f"{lasting(idle, in_days=False)} between cases" if idle else "never",
            )
        if "order" in self.goals_in_use:
            pairs = self._count("order")
            yield "List order", f"{counted(pairs, 'pair')} out of order" if pairs else "kept"
        if "overtime" in self.goals_in_use and not self.problem.is_uncertain:
            minutes = lasting(self._count("overtime"), in_days=False)
            cases = len(self.goals["overtime"].items)
            yield "Overtime", f"{minutes} in {counted(cases, 'case')}" if cases else "none"
        bound = self.schedule.cost_bound
        limit = f"; no plan costs less than {math.floor(bound):,}" if bound and self.gap else ""
        yield from self.cost_facts(limit)
        for hour in self.schedule.extra_hours:
            yield "Best extra hour", self.advice(hour)

    def priority_facts(self) -> Iterator[tuple[str, str]]:
        if len(self.by_priority) > 1:
            shares = (f"{self._name(p)} {n:,} of {total:,}" for p, n, total in self.by_priority)
            yield "By priority", ", ".join(shares)

    def theatre_facts(self) -> Iterator[tuple[str, str]]:
        if fill := self.fill:
            overtime = ", with overtime" if self._is_booked_over() else ""
            yield "Theatre time", f"{fill} booked{overtime} ({self.operating} without turnover)"

    def cost_facts(self, more: str = "") -> Iterator[tuple[str, str]]:
        yield "Cost", f"{self.cost:,.0f}" + (f" ({self.gap_text}{more})" if self.gap_text else "")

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
    def operating(self) -> str:
        return f"{self._utilisation[1]:.0%}" if self._utilisation else ""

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
