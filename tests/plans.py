"""Schedules for the tests of what is written, read back and reported."""

from dataclasses import replace
from datetime import datetime

from orsched import (
    Bay,
    BayNurse,
    Care,
    Change,
    Clock,
    Decoder,
    Duty,
    ExtraHour,
    Inpatient,
    LowerBound,
    Nurse,
    Person,
    Pin,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Uncertainty,
    Ward,
    WardStay,
    Window,
)
from problems import every_rule, own_rules

MONDAY = Clock(datetime(2027, 1, 4))
HOSTILE = [
    "=1+1",
    "+44 20",
    "-x",
    "@SUM(A1)",
    "'=quoted",
    "'plain",
    "#N/A",
    "<r><t>&</r>",
    'a,"b";c',
    "two\nlines",
    "\x1b[2Jclear",
    " spaced ",
    "_x0041_",
    "Zoë 手術",
]


def chain(surgery, *steps):
    return [Placement(surgery, index, *step) for index, step in enumerate(steps)]


def decoded(problem):
    return Decoder(problem).decode([0.5] * len(problem.surgeries))


def every_rule_plan():
    """Valid. The hip waits five minutes in the operating room, and the knee is left out."""
    hip = [("Bed 1", 410, 470), ("OR 1", 480, 600), ("Recovery", 615, 660), ("Bed 1", 670, 1270)]
    return Schedule(
        every_rule(),
        [
            *chain("hip", *hip),
            *chain("squint", ("OR 2", 480, 540)),
            *chain("spine", ("OR 1", 635, 725), ("Ward", 730, 1030)),
            *chain("cataract", ("OR 2", 1920, 1965)),
        ],
    )


def own_rules_plan():
    """Valid. The hip keeps its bed overnight, and the knee's list runs 30 minutes over."""
    team = ("Dunn", "Eve", "Fay")
    return Schedule(
        own_rules(),
        [
            Placement("hip", 0, "Bed 1", 420, 510),
            Placement("hip", 1, "OR 1", 510, 630, surgeon="Ash", staff=team),
            Placement("hip", 2, "Bed 1", 630, 1230),
            Placement("knee", 0, "Bed 2", 555, 645),
            Placement("knee", 1, "OR 1", 645, 735, staff=team),
            Placement("knee", 2, "Bed 2", 735, 855),
            Placement("left eye", 0, "OR 2", 555, 585, staff=["Gil"]),
            Placement("right eye", 0, "OR 1", 1920, 1950, staff=["Eve"]),
            Placement("squint", 0, "OR 2", 480, 510, surgeon="Birch", staff=["Gil"]),
        ],
    )


def rescheduled_plan():
    plan = every_rule_plan()
    now = plan.by_surgery
    knee = chain("knee", ("Bed 2", 650, 710), ("OR 1", 720, 840), ("Recovery", 850, 895))
    return replace(
        plan,
        bound=LowerBound(1900, bounds={"beds": 1900}, skipped={"lp": "no time"}, bottleneck="beds"),
        changes=[
            Change("cataract", "added", after=now["cataract"]),
            Change("hernia", "cancelled", before=tuple(chain("hernia", ("OR 9", 500, 560)))),
            Change(
                "spine",
                "moved",
                tuple(chain("spine", ("OR 2", 720, 810), ("Ward", 815, 1115))),
                now["spine"],
            ),
            Change("knee", "unscheduled", before=tuple(knee)),
        ],
        forced_breaks=["window: surgery squint overran"],
    )


def in_a_row(ids=("a", "b"), *, room="OR", clock=MONDAY, first=480, apart=60, **fields):
    """Operations of an hour, one after another in one room."""
    problem = Problem(
        [Surgery(id_, [Step(60)], **fields) for id_ in ids], [Room(room)], clock=clock
    )
    starts = range(first, first + apart * len(ids), apart)
    placements = [Placement(i, 0, room, s, s + 60) for i, s in zip(ids, starts, strict=True)]
    return Schedule(problem, placements)


def over_the_autumn_change():
    """From 00:30 on the night when London has 01:00 to 02:00 twice."""
    return in_a_row("abcd", clock=Clock(datetime(2027, 10, 31), "Europe/London"), first=30)


def priced_plan():
    """As `plan` leaves it, with all that version 2 of the formats adds."""
    plan = rescheduled_plan()
    hip, *others = plan.problem.surgeries
    surgeries = [replace(hip, listed=-43_200, claim=812.5), *others]
    return replace(
        plan,
        problem=replace(
            plan.problem, surgeries=surgeries, priority_names={1: "Urgent", 3: "Routine"}
        ),
        prices={"room_changes": 120},
        cost_bound=1000.25,
        extra_hours=[ExtraHour("theatre", "OR 1", 480, 96.5)],
    )


def uncertain_plan():
    """Valid. Monday's list is within its limits, and Tuesday's one case is likely to overrun."""
    hernia = Uncertainty(70, 20, skew=0.8, shared=4)
    cases = [
        Surgery(id_, [Step(minutes, cleaning=15)], procedure=name, surgeon="Ash", uncertainty=real)
        for id_, name, minutes, real in [
            ("a", "Hernia repair", 60, hernia),
            ("b", "Hernia repair", 60, hernia),
            ("c", "Colectomy", 220, Uncertainty(240, 60)),
        ]
    ]
    problem = Problem(
        cases,
        [Room("OR 1", windows=[Window(480, 720), Window(1920, 2160)])],
        [Person("Ash")],
        clock=Clock(datetime(2027, 1, 4)),
        risk=0.15,
        fill=0.9,
    )
    times = {"a": (480, 540), "b": (555, 615), "c": (1920, 2140)}
    return Schedule(problem, [Placement(id_, 0, "OR 1", *span) for id_, span in times.items()])


def ward_plan(clock=MONDAY):
    """Valid. Ward 7 is full on Monday and Tuesday nights, and the ICU on Monday's.

    Tuesday's session is for local anaesthetics, and the spine is left out.
    """
    cases = [
        Surgery("hip", [Step(60)], procedure="Hip", ward_stays=[WardStay("Ward 7", 3)]),
        Surgery("bowel", [Step(60)], ward_stays=[WardStay("ICU", 1), WardStay("Ward 7", 5)]),
        Surgery("eye", [Step(60)], attributes=["local"]),
        Surgery("knee", [Step(60)], ward_stays=[WardStay("Ward 7", 2)]),
        Surgery("spine", [Step(200)], ward_stays=[WardStay("Ward 7", 9)]),
    ]
    days = [Window(1440 * day + 480, 1440 * day + 720) for day in range(4)]
    days[1] = replace(days[1], only=["local"])
    wards = [Ward("Ward 7", 3, beds_by_weekday={5: 2, 6: 2}, occupied=[2, 1]), Ward("ICU", 1)]
    problem = Problem(cases, [Room("OR 1", windows=days)], clock=clock, wards=wards)
    starts = {"hip": 480, "bowel": 540, "eye": 1920, "knee": 4800}
    return Schedule(problem, [Placement(id_, 0, "OR 1", at, at + 60) for id_, at in starts.items()])


def nursed_plan():
    """Valid, and without times of day. Bay A is full on Monday night, and Bay B is for men.

    The roster ends on Tuesday. The surgeon's two operations of Monday overlap, in two rooms.
    """
    duties = [Duty(day, shift, 4) for day in range(2) for shift in ("day", "night")]
    ward = Ward(
        "Ward 7",
        4,
        bays=[Bay("Bay A", 2), Bay("Bay B", 2, sex="M")],
        inpatients=[Inpatient("Bay A", 1, sex="F", age_group=2, care=[Care(2)])],
        nurses=[Nurse("Senior", duties, skill=2), Nurse("Junior", duties[1:])],
        shifts=["day", "night"],
    )

    def case(id_, nights, care=(), unsuitable=(), **fields):
        stay = WardStay("Ward 7", nights, unsuitable_bays=unsuitable, care=care)
        return Surgery(id_, [Step(120)], surgeon="Surgeon A", ward_stays=[stay], **fields)

    cases = [
        case("hip", 3, [Care(3, 2), Care(1, 1)], sex="F", age_group=0, due=1440, mandatory=True),
        case("knee", 1, sex="M", pinned=[Pin("OR 2", 480, bay="Bay B")]),
        case("spine", 1, unsuitable=["Bay B"]),
    ]
    days = [Window(480, 720), Window(1920, 2160)]
    problem = Problem(
        cases,
        [Room("OR 1", windows=days), Room("OR 2", windows=days)],
        [Person("Surgeon A", windows=days)],
        clock=MONDAY,
        queue="cost",
        wards=[ward],
        times_of_day=False,
    )
    rows = [
        Placement("hip", 0, "OR 1", 480, 600, bay="Bay A"),
        Placement("knee", 0, "OR 2", 480, 600, bay="Bay B"),
        Placement("spine", 0, "OR 1", 1920, 2040, bay="Bay A"),
    ]
    nursing = [
        ("Bay A", 0, "day", "Senior"),
        ("Bay B", 0, "day", "Senior"),
        ("Bay A", 0, "night", "Junior"),
        ("Bay B", 0, "night", "Senior"),
        ("Bay A", 1, "day", "Senior"),
        ("Bay A", 1, "night", "Senior"),
    ]
    return Schedule(problem, rows, nursing=[BayNurse("Ward 7", *own) for own in nursing])
