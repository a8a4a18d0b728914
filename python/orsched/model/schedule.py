"""A schedule, and what is known about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from math import inf
from os import PathLike
from typing import Any, Literal, NamedTuple

from orsched.model import saving
from orsched.model.booking_log import PROPOSED, WAITING
from orsched.model.exceptions import AcceptedException
from orsched.model.fields import (
    amount,
    instances,
    names,
    store,
)
from orsched.model.lists import OperatingList, operating_lists
from orsched.model.nursing import BayNurse
from orsched.model.placement import Placement
from orsched.model.prices import checked_prices
from orsched.model.problem import Problem
from orsched.model.resources import ALWAYS, OPERATING_ROOM
from orsched.model.surgery import Surgery


class Stay(NamedTuple):
    """The minutes at which a patient arrives and leaves."""

    admission: int
    discharge: int


class Score(NamedTuple):
    """What makes one schedule of a problem better than another: the lower score wins."""

    unscheduled_minutes: tuple[int, ...]
    """Operating minutes left out, for each of the problem's priorities from the most urgent."""
    late_minutes: int
    """A surgery that is left out counts as ending when the last operating room closes."""
    makespan: int


@dataclass(frozen=True)
class LowerBound:
    """No schedule that holds every surgery has a makespan below `minutes`.

    `bounds` has each bound's value, `skipped` says why others gave none, and `bottleneck` names
    in a planner's words what sets the highest.
    """

    minutes: int
    _: KW_ONLY
    bounds: Mapping[str, int] = field(default_factory=dict)
    skipped: Mapping[str, str] = field(default_factory=dict)
    bottleneck: str | None = None


@dataclass(frozen=True, slots=True)
class ExtraHour:
    """One more hour of a theatre or a surgeon, on the day of the minute `time`.

    `saving` is an estimate of the cost that it would save.
    """

    kind: Literal["theatre", "surgeon"]
    resource: str
    time: int
    saving: float


@dataclass(frozen=True, slots=True)
class Change:
    """How one surgery differs from the plan before, with its steps `before` and `after`.

    One that is `"reassigned"` keeps its times and rooms, but not all who were chosen for it.
    """

    surgery: str
    kind: Literal["added", "cancelled", "moved", "reassigned", "unscheduled"]
    before: tuple[Placement, ...] = ()
    after: tuple[Placement, ...] = ()


@dataclass(frozen=True, repr=False)
class Schedule:
    """Placements for the steps of a problem. A surgery with none is unscheduled.

    Building one checks no rule: `orsched.check` does. After rescheduling, `changes` lists what
    differs from the plan before, and `forced_breaks` the rules that events had already broken.

    A schedule from `plan` has the `prices` that it was made with, a `cost_bound` below which no
    plan costs, and the `extra_hours` that would help most.

    `nursing` names the nurse of each occupied bay in each shift. It is None as long as no nurses
    have been allocated, and the schedule is then checked and priced without them.
    """

    problem: Problem
    placements: Sequence[Placement]
    _: KW_ONLY
    bound: LowerBound | None = None
    changes: Sequence[Change] | None = None
    forced_breaks: Sequence[str] = ()
    prices: Mapping[str, float] | None = field(default=None, hash=False)
    cost_bound: float | None = None
    extra_hours: Sequence[ExtraHour] = ()
    nursing: Sequence[BayNurse] | None = None

    def __post_init__(self) -> None:
        store(
            self,
            placements=instances(self.placements, Placement, "the placements"),
            forced_breaks=names(self.forced_breaks, "the forced breaks"),
            extra_hours=instances(self.extra_hours, ExtraHour, "the extra hours"),
        )
        if self.nursing is not None:
            store(self, nursing=instances(self.nursing, BayNurse, "the nursing"))
        if self.prices is not None:
            store(self, prices=checked_prices(self.prices, self.problem.prices))
        if self.cost_bound is not None:
            store(self, cost_bound=amount(self.cost_bound, "the bound on the cost", inf))
        if self.changes is not None:
            store(self, changes=instances(self.changes, Change, "the changes"))

    def __repr__(self) -> str:
        return (
            f"<Schedule: {len(self.by_surgery)} of {len(self.problem.surgeries)} surgeries, "
            f"makespan {self.makespan}>"
        )

    def __getstate__(self) -> dict[str, object]:
        """Without the caches."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def derived(self) -> dict[type, Any]:
        """Where other layers keep what is slow to work out from the schedule, by its class."""
        return {}

    @cached_property
    def by_surgery(self) -> dict[str, tuple[Placement, ...]]:
        """Each scheduled surgery's placements, in the order of its steps."""
        groups: dict[str, list[Placement]] = {}
        for placement in self.placements:
            groups.setdefault(placement.surgery, []).append(placement)
        return {id_: tuple(sorted(group, key=lambda p: p.step)) for id_, group in groups.items()}

    @cached_property
    def unscheduled(self) -> tuple[str, ...]:
        return tuple(s.id for s in self.problem.surgeries if s.id not in self.by_surgery)

    @property
    def mandatory_left_out(self) -> tuple[str, ...]:
        """But for those that are booked, which keep their dates."""
        waiting = (self.problem.surgery_by_id[id_] for id_ in self.unscheduled)
        return tuple(surgery.id for surgery in waiting if surgery.mandatory and not surgery.booking)

    @cached_property
    def as_recorded(self) -> frozenset[str]:
        """The surgeries whose operations start when their patients really came into the room."""
        return frozenset(
            id_
            for id_, (entered, _) in self.problem.recorded.items()
            if any(step.start == entered for step in self.by_surgery.get(id_, ()))
        )

    @cached_property
    def standing_exceptions(self) -> tuple[AcceptedException, ...]:
        """Those of the problem that have not lapsed in this plan."""
        return tuple(own for own in self.problem.exceptions if not own.has_lapsed(self.by_surgery))

    @cached_property
    def settled(self) -> frozenset[str]:
        """Those that make room for no other: recorded ones, emergencies and exceptions."""
        problem, placed = self.problem, self.by_surgery
        ids = {id_ for own in self.standing_exceptions for id_ in own.surgeries}
        ids |= {surgery.id for surgery in problem.surgeries if surgery.start_by is not None}
        return frozenset(ids & placed.keys() & problem.surgery_by_id.keys()) | self.as_recorded

    @cached_property
    def makespan(self) -> int:
        """The last discharge, in minutes."""
        ends = [placement.end for placement in self.placements]
        if self.problem.discharge_windows != ALWAYS:
            ends += [stay.discharge for stay in self.stays.values()]
        return max(ends, default=0)

    @cached_property
    def stays(self) -> dict[str, Stay]:
        """Each scheduled surgery's stay: its steps, and the wait for admission or discharge."""
        problem, stays = self.problem, {}
        for id_, steps in self.by_surgery.items():
            start, end = steps[0].start, steps[-1].end
            if surgery := problem.surgery_by_id.get(id_):
                arrives = problem.admission_for(surgery, start)
                leaves = problem.discharge_for(surgery, end)
                start = start if arrives is None else arrives
                end = end if leaves is None else leaves
            stays[id_] = Stay(start, end)
        return stays

    @cached_property
    def lists(self) -> tuple[OperatingList, ...]:
        """Each operating room's operations in each of its windows, with their risk of overrun."""
        return tuple(operating_lists(self.problem, self.placements))

    def surgeon_of(self, surgery: str) -> str | None:
        """Who operates on the surgery with this id: its own surgeon, or the one chosen."""
        known = self.problem.surgery_by_id.get(surgery)
        if known is not None and not known.surgeons:
            return known.surgeon
        return next((p.surgeon for p in self.by_surgery.get(surgery, ()) if p.surgeon), None)

    def state_of(self, surgery: str) -> str:
        """Where the booking of the surgery with this id stands.

        With a date that was told, it is `"offered"`, `"confirmed"` or `"done"`, and with one that
        was not, `"proposed"`. Without a date it is `"waiting"`, or after its last one
        `"cancelled"` or `"not attended"`.
        """
        known = self.problem.surgery_by_id.get(surgery)
        if known is not None and known.booking is not None:
            return known.booking.state
        if surgery in self.by_surgery:
            return PROPOSED
        history = self.problem.histories.get(surgery)
        return (history and history.state) or WAITING

    def bay_of(self, surgery: str) -> str | None:
        """The bay of the patient of the surgery with this id, if it has one."""
        return next((p.bay for p in self.by_surgery.get(surgery, ()) if p.bay), None)

    def people_in(self, placement: Placement) -> tuple[str, ...]:
        """Everyone who takes part in a step, named or chosen. The surgeon comes first."""
        surgery = self.problem.surgery_by_id.get(placement.surgery)
        if surgery is None or placement.step >= len(surgery.steps):
            return tuple(placement.staff)
        named = surgery.people_at(placement.step)
        if surgery.surgeons and placement.step in surgery.operations:
            named = tuple(filter(None, (self.surgeon_of(surgery.id), *named)))
        return (*named, *placement.staff)

    @cached_property
    def late(self) -> dict[str, int]:
        """The minutes by which each late surgery's operation ends past its due time."""
        late = {}
        for placement in self.placements:
            surgery = self.problem.surgery_by_id.get(placement.surgery)
            if surgery is None or surgery.due is None or placement.end <= surgery.due:
                continue
            if placement.step == surgery.operations[-1]:
                late[surgery.id] = placement.end - surgery.due
        return late

    @cached_property
    def score(self) -> Score:
        left_out: Counter[int] = Counter()
        late = sum(self.late.values())
        for surgery in self.problem.surgeries:
            scheduled = surgery.id in self.by_surgery
            left_out[surgery.priority] += 0 if scheduled else surgery.operating_minutes
            late += 0 if scheduled else self.problem.late_if_left_out(surgery)
        minutes = tuple(left_out[priority] for priority in sorted(left_out))
        return Score(minutes, late, self.makespan)

    @property
    def lower_bound(self) -> int | None:
        """The bound in minutes. It says nothing of a schedule that leaves surgeries out."""
        return None if self.bound is None or self.unscheduled else self.bound.minutes

    @property
    def gap(self) -> float | None:
        """How far at most the makespan lies above the best possible: 0.02 is 2%."""
        if self.lower_bound is None or self.makespan < self.lower_bound:
            return None
        return (self.makespan - self.lower_bound) / max(self.lower_bound, 1)

    @property
    def optimal(self) -> bool:
        """Whether no schedule is better: all fit, none is late, and the bound is met."""
        return self.gap == 0 and not self.late

    def write(self, path: str | PathLike[str], *, hl7: str | PathLike[str] | None = None) -> None:
        """Save in the format that the name ends with, such as .xlsx, .json or .lists.html.

        `hl7` names a site's file of settings, for .hl7 and .fhir.json.
        """
        saving.save(self, path, hl7)


def in_order(problem: Problem, steps: Mapping[str, Sequence[Placement]]) -> Schedule:
    """The schedule with these steps of each surgery, in the order of the problem."""
    return Schedule(problem, [step for s in problem.surgeries for step in steps.get(s.id, ())])


def operations(problem: Problem, placed: Sequence[Placement]) -> list[Placement]:
    """The operations among one surgery's placements.

    Told by their rooms, because an old plan's surgery may be gone or have other steps now. If its
    operating room is gone too, the operation was in a room that the problem does not know.
    """
    rooms = problem.room_by_id
    known = [p for p in placed if p.room in rooms and rooms[p.room].kind == OPERATING_ROOM]
    return known or [p for p in placed if p.room not in rooms] or list(placed)


def pinned_steps(surgery: Surgery) -> tuple[Placement, ...]:
    """Where its pins put a surgery, with the people that they name. Empty without pins."""
    pins = surgery.pinned or ()
    surgeon = next((pin.surgeon for pin in pins if pin.surgeon and surgery.surgeons), None)
    bay = next((pin.bay for pin in pins if pin.bay), None)
    return tuple(
        Placement(
            surgery.id,
            index,
            pin.room,
            pin.start,
            pin.start + surgery.steps[index].duration,
            surgeon=surgeon if index in surgery.operations else None,
            staff=pin.staff,
            bay=bay if index in surgery.operations else None,
        )
        for index, pin in enumerate(pins)
    )
