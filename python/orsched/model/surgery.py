"""A surgery: one patient's chain of steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from orsched.errors import InputError
from orsched.model.booking import READY, Booking, Readiness
from orsched.model.fields import (
    MAX_MINUTE,
    amount,
    distinct_names,
    instances,
    name,
    names,
    optional_name,
    store,
    whole,
)
from orsched.model.resources import ALWAYS, OPERATING_ROOM, Window, calendar
from orsched.model.uncertainty import Uncertainty
from orsched.model.wards import WardStay, checked_age_group

MAX_STEPS = 64
MAX_CLAIM = 1e9
LIST_ORDERS = ("first", "early", None, "late", "last")


@dataclass(frozen=True, slots=True)
class Step:
    """`duration` minutes in one room of `kind`, then `moving` minutes to the next step.

    `rooms` narrows the choice to those ids. `equipment` names a type once per unit needed, and
    `roles` a role once per person needed.
    """

    duration: int
    kind: str = OPERATING_ROOM
    _: KW_ONLY
    moving: int = 0
    cleaning: int = 0
    rooms: Sequence[str] | None = None
    people: Sequence[str] = ()
    equipment: Sequence[str] = ()
    roles: Sequence[str] = ()

    def __post_init__(self) -> None:
        name(self.kind, "a step's kind of room")
        store(
            self,
            duration=whole(self.duration, "a step's duration", least=1),
            moving=whole(self.moving, "a step's moving time"),
            cleaning=whole(self.cleaning, "a step's cleaning time"),
            rooms=None if self.rooms is None else names(self.rooms, "a step's rooms"),
            people=distinct_names(self.people, "a step's people"),
            equipment=names(self.equipment, "a step's equipment"),
            roles=names(self.roles, "a step's roles"),
        )


@dataclass(frozen=True, slots=True)
class Pin:
    """The room and the start that one step of a pinned surgery keeps.

    With `surgeon`, `staff` or `bay`, it keeps those choices too, as a `Placement` names them.
    Without, some that are free are chosen.
    """

    room: str
    start: int
    _: KW_ONLY
    surgeon: str | None = None
    staff: Sequence[str] = ()
    bay: str | None = None

    def __post_init__(self) -> None:
        name(self.room, "a pin's room")
        optional_name(self.surgeon, "a pin's surgeon")
        optional_name(self.bay, "a pin's bay")
        store(
            self, start=whole(self.start, "a pin's start"), staff=names(self.staff, "a pin's staff")
        )


@dataclass(frozen=True, slots=True)
class Surgery:
    """A chain of steps, scheduled whole or not at all.

    `surgeon` is booked for the operation. Priority 1 is the most urgent. `due` is the minute by
    which the operation should end. `holds` is a kind of room kept for the whole stay. `windows`
    are the patient's own. `pinned` has one `Pin` per step. `listed` is the minute at which it
    joined the waiting list. `claim` replaces the claim that `plan` would work out for it.

    Surgeries with one `patient` label never overlap; a `Problem` makes the labels anonymous. One
    that comes `after` another starts at least `gap` minutes after that one's discharge. Of
    `surgeons`, one operates. `list_order` is `"first"`, `"early"`, `"late"` or `"last"`.
    `uncertainty` is how long its operation really takes; without, it takes just what is planned.

    `ward_stays` follow each other, from the night of its operation's day on. In a bay, the
    patient is only with others of the same `sex`, and best of the same `age_group`, of which 0 is
    the youngest. A patient for whom one of these is None can share a bay with anybody.

    No valid schedule leaves out a surgery that is `mandatory`, or ends it after its due time.

    Its `attributes`, such as `"child"`, let it into windows that take only such cases. Its
    operating-room steps need a window that has all that it `requires`, which it has itself too.

    Its `booking` is a date that its patient has been told, which every plan keeps. Without one, it
    gets only a day that its patient's `readiness` allows.

    An emergency has the minute by which its operation must start as `start_by`. `alerts` are what
    the theatre must know, such as `"Latex allergy"`. They decide nothing, and are not compared.
    """

    id: str
    steps: Sequence[Step]
    _: KW_ONLY
    procedure: str | None = None
    specialty: str | None = None
    surgeon: str | None = None
    priority: int = 1
    release: int = 0
    due: int | None = None
    holds: str | None = None
    windows: Sequence[Window] = ALWAYS
    pinned: Sequence[Pin] | None = None
    listed: int | None = None
    claim: float | None = None
    patient: str | None = field(default=None, repr=False)
    after: str | None = None
    gap: int = 0
    surgeons: Sequence[str] = ()
    list_order: str | None = None
    uncertainty: Uncertainty | None = None
    ward_stays: Sequence[WardStay] = ()
    attributes: Sequence[str] = ()
    requires: Sequence[str] = ()
    sex: str | None = None
    age_group: int | None = None
    mandatory: bool = False
    booking: Booking | None = None
    readiness: Readiness = READY
    start_by: int | None = None
    alerts: Sequence[str] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        owner = f"surgery {name(self.id, 'the id of a surgery')}"
        steps = instances(self.steps, Step, f"the steps of {owner}")
        if not 1 <= len(steps) <= MAX_STEPS:
            raise InputError(f"{owner} must have 1 to {MAX_STEPS} steps, not {len(steps)}")
        total = sum(step.duration + step.moving + step.cleaning for step in steps)
        whole(total, f"the minutes of all steps of {owner}")
        for text in ("procedure", "specialty", "surgeon", "holds", "after", "sex"):
            optional_name(getattr(self, text), f"{owner}: {text}")
        if self.patient is not None and not (
            isinstance(self.patient, str) and self.patient.strip()
        ):
            # The label is personal, so the message does not repeat it.
            raise InputError(f"{owner}: patient must be text that is not blank")
        if self.list_order not in LIST_ORDERS:
            words = ", ".join(filter(None, LIST_ORDERS))
            raise InputError(f"{owner}: list_order must be one of {words}, not {self.list_order!r}")
        if not isinstance(self.uncertainty, Uncertainty | None):
            raise InputError(f"{owner}: expected an Uncertainty, not {self.uncertainty!r}")
        if not isinstance(self.booking, Booking | None):
            raise InputError(f"{owner}: expected a Booking, not {self.booking!r}")
        if not isinstance(self.readiness, Readiness):
            raise InputError(f"{owner}: expected a Readiness, not {self.readiness!r}")
        if self.holds is not None and all(step.kind != self.holds for step in steps):
            raise InputError(f"{owner} holds a {self.holds!r}, but has no step of that kind")
        store(
            self,
            steps=steps,
            priority=whole(self.priority, f"the priority of {owner}", least=1),
            release=whole(self.release, f"the release of {owner}"),
            windows=calendar(self.windows, owner),
            gap=whole(self.gap, f"the gap before {owner}"),
            surgeons=distinct_names(self.surgeons, f"the surgeons of {owner}"),
        )
        if self.ward_stays != ():
            stays = instances(self.ward_stays, WardStay, f"the ward stays of {owner}")
            store(self, ward_stays=stays)
        if self.age_group is not None:
            store(self, age_group=checked_age_group(self.age_group, owner))
        if not isinstance(self.mandatory, bool):
            raise InputError(f"{owner}: mandatory must be True or False, not {self.mandatory!r}")
        if self.attributes != () or self.requires != ():
            store(
                self,
                attributes=distinct_names(self.attributes, f"the attributes of {owner}"),
                requires=distinct_names(self.requires, f"the attributes that {owner} requires"),
            )
        if self.surgeon is not None and self.surgeons:
            raise InputError(f"{owner} has both a surgeon and a choice of surgeons: give one")
        if self.gap and self.after is None:
            raise InputError(f"{owner} has a gap, but comes after no other surgery")
        if self.due is not None:
            # A case can be overdue before the plan begins.
            store(self, due=whole(self.due, f"the due time of {owner}", least=-MAX_MINUTE))
        if self.start_by is not None:
            store(self, start_by=whole(self.start_by, f"start_by of {owner}", least=-MAX_MINUTE))
        if self.alerts != ():
            store(self, alerts=names(self.alerts, f"the alerts of {owner}"))
        if self.listed is not None:
            listed = whole(self.listed, f"the time at which {owner} was listed", least=-MAX_MINUTE)
            store(self, listed=listed)
        if self.claim is not None:
            store(self, claim=amount(self.claim, f"the claim of {owner}", MAX_CLAIM))
        if self.pinned is not None:
            pins = instances(self.pinned, Pin, f"the pins of {owner}")
            if len(pins) != len(steps):
                raise InputError(f"{owner} has {len(steps)} steps but {len(pins)} pins")
            store(self, pinned=pins)
            self._check_pinned_people(pins, owner)

    def _check_pinned_people(self, pins: Sequence[Pin], owner: str) -> None:
        surgeons = sorted({pin.surgeon for pin in pins if pin.surgeon is not None})
        if len(surgeons) > 1:
            raise InputError(f"{owner} is pinned to several surgeons: {', '.join(surgeons)}")
        if surgeons and surgeons[0] not in self.possible_surgeons:
            raise InputError(
                f"{owner} is pinned to {surgeons[0]!r}, who is not one of its surgeons"
            )
        for index, (step, pin) in enumerate(zip(self.steps, pins, strict=True)):
            if pin.staff and len(pin.staff) != len(step.roles):
                raise InputError(
                    f"step {index} of {owner} has {len(step.roles)} roles, "
                    f"but its pin names {len(pin.staff)} staff"
                )

    @property
    def possible_surgeons(self) -> tuple[str, ...]:
        """Its own surgeon, or those of whom one is chosen."""
        return tuple(self.surgeons) if self.surgeon is None else (self.surgeon,)

    @property
    def has_choices(self) -> bool:
        """Whether a plan must choose a surgeon or staff for it."""
        return bool(self.surgeons) or any(step.roles for step in self.steps)

    @property
    def operations(self) -> tuple[int, ...]:
        """The indices of the operating-room steps; of all steps, if it has none."""
        if len(self.steps) == 1:  # Most are, and this is asked very often.
            return (0,)
        found = tuple([i for i, step in enumerate(self.steps) if step.kind == OPERATING_ROOM])
        return found or tuple(range(len(self.steps)))

    @property
    def operating_minutes(self) -> int:
        return sum(self.steps[index].duration for index in self.operations)

    @property
    def theatre_minutes(self) -> int:
        """Those of its operation, and of the cleaning after it."""
        return sum(self.steps[i].duration + self.steps[i].cleaning for i in self.operations)

    @property
    def offsets(self) -> tuple[int, ...]:
        """Each step's start, counted from the first step's, when the patient never waits."""
        starts = [0]
        for step in self.steps[:-1]:
            starts.append(starts[-1] + step.duration + step.moving)
        return tuple(starts)

    @property
    def stay(self) -> int:
        """The minutes from admission to discharge when the patient never waits."""
        return self.offsets[-1] + self.steps[-1].duration

    @property
    def held_cleaning(self) -> int:
        """The cleaning of the held room: that of the last step in it."""
        return next((s.cleaning for s in reversed(self.steps) if s.kind == self.holds), 0)

    def people_at(self, index: int) -> tuple[str, ...]:
        """Everyone whom step `index` needs by name, the surgeon included. Not who is chosen."""
        people = tuple(self.steps[index].people)
        if self.surgeon is None or self.surgeon in people:
            return people
        operates = self.steps[index].kind == OPERATING_ROOM or index in self.operations
        return (self.surgeon, *people) if operates else people

    @property
    def terms(self) -> tuple[object, ...]:
        """All that `may_use` asks of it. Surgeries with equal terms may use the same windows."""
        return self.specialty, self.surgeon or self.surgeons, self.attributes, self.requires

    def taking(self, minutes: int) -> Surgery:
        """The surgery with so many minutes for its first operation, and as uncertain as before."""
        steps, index, real = list(self.steps), self.operations[0], self.uncertainty
        if (ratio := minutes / steps[index].duration) == 1:
            return self
        steps[index] = replace(steps[index], duration=minutes)
        real = real and replace(
            real, mean=real.mean * ratio, sd=real.sd * ratio, shared=real.shared * ratio
        )
        return replace(self, steps=steps, uncertainty=real)

    def may_use(self, window: Window, kind: str = OPERATING_ROOM) -> bool:
        """Whether `window`, of a room of this `kind`, takes it and is a session that suits it.

        With a choice of surgeons, a block of any of them will do, if that one is chosen.
        """
        if window.only and not {*self.attributes, *self.requires}.issuperset(window.only):
            return False
        required = self.requires if kind == OPERATING_ROOM else ()
        if required and not {*window.attributes, *window.only}.issuperset(required):
            return False
        if window.specialty not in (None, self.specialty):
            return False
        return window.surgeon in (None, self.surgeon) or window.surgeon in self.surgeons


def as_emergency(surgery: Surgery, start_by: int, surgeons: Sequence[str] = ()) -> Surgery:
    """It needs no notice, and gives up any date. If it names no surgeon, one of these operates."""
    return replace(
        surgery,
        start_by=start_by,
        booking=None,
        readiness=replace(surgery.readiness, short_notice=True),
        surgeons=surgery.surgeons if surgery.possible_surgeons else surgeons,
    )


def straight_to_theatre(surgery: Surgery) -> Surgery:
    """Without the steps before its operation."""
    steps = surgery.steps[surgery.operations[0] :]
    holds = surgery.holds if any(step.kind == surgery.holds for step in steps) else None
    return replace(surgery, steps=steps, holds=holds, pinned=None)
