"""Plans with bays, nurses and mandatory cases, for the tests of what is shown."""

from dataclasses import replace

from orsched import (
    Bay,
    BayNurse,
    Care,
    Duty,
    Inpatient,
    Nurse,
    Person,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Ward,
    WardStay,
    Window,
)
from plans import MONDAY

DAY = 1440


def _case(id_, sex, age_group, nights, care=(), unsuitable=(), **more):
    stay = WardStay("Ward 7", nights, care=care, unsuitable_bays=unsuitable)
    about = {"procedure": id_.capitalize(), "surgeon": "Surgeon A", **more}
    return Surgery(id_, [Step(60)], ward_stays=[stay], sex=sex, age_group=age_group, **about)


def bay_plan(clock=MONDAY, **settings):
    """Valid, over three days. The spine is left out, and the hip is mandatory by Tuesday.

    Bay A has two women on Monday night, of different ages, and they overload Nurse 1. The knee
    needs more skill in its first shift than Nurse 2 has.
    """
    cases = [
        _case("hip", "F", 2, 2, [Care(3)], mandatory=True, due=2 * DAY),
        _case("knee", "M", 1, 2, [Care(1, 2), *[Care()] * 3]),
        _case("bowel", "F", 2, 1, unsuitable=["Side room"]),
        _case("spine", "M", 1, 1),
    ]
    hours = [Window(DAY * day + 480, DAY * day + 720) for day in range(3)]
    nurses = [
        Nurse(id_, [Duty(day, shift, most) for day in range(3)], skill=skill)
        for id_, shift, most, skill in [
            ("Nurse 1", "day", 3, 2),
            ("Nurse 2", "day", 9, 1),
            ("Nurse 3", "night", 9, 2),
        ]
    ]
    ward = Ward(
        "Ward 7",
        5,
        bays=[Bay("A", 2), Bay("B", 2), Bay("Side room", 1)],
        inpatients=[Inpatient("A", 1, sex="F", age_group=0)],
        nurses=nurses,
        shifts=["day", "night"],
    )
    rooms, people = [Room("OR 1", windows=hours)], [Person("Surgeon A", windows=hours)]
    problem = Problem(cases, rooms, people, clock=clock, wards=[ward], **settings)
    places = [("hip", 480, "A"), ("knee", 540, "B"), ("bowel", DAY + 480, "A")]
    nursing = [
        BayNurse("Ward 7", bay, day, shift, nurse)
        for day in range(2)
        for bay, by_day in (("A", "Nurse 1"), ("B", "Nurse 2"))
        for shift, nurse in (("day", by_day), ("night", "Nurse 3"))
    ]
    steps = [Placement(id_, 0, "OR 1", at, at + 60, bay=bay) for id_, at, bay in places]
    return Schedule(problem, steps, prices={}, nursing=nursing)


def with_bay(plan, id_, bay):
    steps = [replace(p, bay=bay) if p.surgery == id_ else p for p in plan.placements]
    return replace(plan, placements=steps)
