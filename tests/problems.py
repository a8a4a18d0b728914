"""Problems for the tests: one that uses every rule, and random small ones."""

import random
from dataclasses import replace
from datetime import datetime
from itertools import product

from hypothesis import strategies as st

from orsched import (
    Bay,
    Break,
    Care,
    Clock,
    Decoder,
    Duty,
    Equipment,
    Inpatient,
    Nurse,
    Person,
    Pin,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    Uncertainty,
    Ward,
    WardStay,
    Window,
    check,
)

OR = "operating room"


def every_rule():
    day = [Window(480, 960), Window(1920, 2400)]
    inpatient = [
        Step(60, "bed", moving=10),
        Step(120, moving=10, cleaning=30, people=["Anaesthetist"], equipment=["C-arm"]),
        Step(45, "recovery", moving=10, cleaning=15),
        Step(600, "bed", cleaning=30),
    ]
    to_ward = [Step(90, moving=5, cleaning=20, equipment=["C-arm"]), Step(300, "ward", cleaning=30)]
    return Problem(
        surgeries=[
            Surgery(
                "hip",
                inpatient,
                procedure="Hip replacement",
                specialty="bones",
                surgeon="Surgeon A",
                holds="bed",
                due=1440,
            ),
            Surgery("knee", inpatient, specialty="bones", surgeon="Surgeon A", holds="bed"),
            Surgery("spine", to_ward, specialty="bones", holds="ward", priority=2, release=600),
            Surgery(
                "cataract",
                [Step(45, cleaning=10, rooms=["OR 2"])],
                specialty="eyes",
                surgeon="Surgeon B",
                priority=3,
                windows=[Window(1900, 2100)],
            ),
            Surgery(
                "squint",
                [Step(60, cleaning=10)],
                specialty="eyes",
                surgeon="Surgeon B",
                pinned=[Pin("OR 2", 480)],
            ),
        ],
        rooms=[
            Room("OR 1", windows=day, specialties=["bones"]),
            Room(
                "OR 2",
                windows=[
                    Window(480, 720, specialty="eyes"),
                    Window(720, 960),
                    Window(1920, 2400, surgeon="Surgeon B"),
                ],
            ),
            Room("Bed 1", "bed"),
            Room("Bed 2", "bed", windows=[Window(300)]),
            Room("Recovery", "recovery"),
            Room("Ward", "ward"),
        ],
        people=[Person("Surgeon A", windows=day), Person("Surgeon B"), Person("Anaesthetist")],
        equipment=[Equipment("C-arm", 1, windows=[Window(0, 2880)])],
        clock=Clock(datetime(2027, 1, 4), "Europe/London"),
        name="every rule",
    )


def own_rules():
    """Two days of a hospital that states each of its own rules."""

    def daily(opens, closes):
        return [Window(day * 1440 + opens * 60, day * 1440 + closes * 60) for day in range(3)]

    def in_a_bed(minutes, stay):
        operation = Step(minutes, cleaning=15, roles=["Anaesthetist", "Nurse", "Nurse"])
        return [Step(90, "bed"), operation, Step(stay, "bed", cleaning=30)]

    eye = [Step(30, cleaning=10, roles="Nurse", equipment="Phaco")]
    either = ["Ash", "Birch"]
    return Problem(
        [
            Surgery("hip", in_a_bed(120, 600), surgeons=either, holds="bed", list_order="first"),
            Surgery("knee", in_a_bed(90, 120), surgeon="Ash", holds="bed", list_order="last"),
            Surgery("left eye", eye, surgeon="Cole", patient="MRN 4711"),
            Surgery(
                "right eye", eye, surgeon="Cole", patient="MRN 4711", after="left eye", gap=600
            ),
            Surgery(
                "squint",
                eye,
                surgeons=either,
                pinned=[Pin("OR 2", 480, surgeon="Birch", staff="Gil")],
            ),
        ],
        [
            Room("OR 1", windows=daily(8, 12)[:2]),
            Room("OR 2", windows=[Window(480, 720), Window(1920, 2160, surgeon="Birch")]),
            Room("Bed 1", "bed"),
            Room("Bed 2", "bed"),
        ],
        [
            Person("Ash", windows=daily(8, 12), rooms_per_day=1),
            Person("Birch", minutes_per_day=140),
            Person("Cole", cases_per_day=1),
            Person("Dunn", roles="Anaesthetist"),
            *(Person(id_, roles="Nurse") for id_ in ("Eve", "Fay", "Gil")),
        ],
        [Equipment("Phaco", turnaround=45)],
        clock=Clock(datetime(2027, 1, 4)),
        admission_windows=daily(6, 18),
        discharge_windows=daily(9, 19),
        overtime=30,
        prices={"idle": 1.5},
    )


def random_problem(seed, most_surgeries=6, most_steps=4, horizon=90):
    """A small problem with short times, so that a minute-by-minute search can follow it."""
    rng = random.Random(seed)
    specialties, staff = ["a", "b"], ["p", "q", "r"]
    closing = rng.choice([0, 0.3, 0.7])

    def windows(blocks=False):
        if rng.random() >= closing:
            return [Window()]
        made, time = [], rng.randint(0, 8)
        while time < horizon:
            end = time + rng.randint(6, 45)
            reserved = rng.choice(
                [{}, {}, {"specialty": rng.choice(specialties)}, {"surgeon": rng.choice(staff)}]
            )
            made.append(Window(time, end, **(reserved if blocks else {})))
            time = end + rng.randint(0, 8)
        return [*made, Window(time)] if rng.random() < 0.6 else made

    kinds = [OR, "bed", "recovery"]
    rooms = [
        Room(
            f"{kind} {number}",
            kind,
            windows=windows(blocks=kind == OR),
            specialties=[rng.choice(specialties)] if number and rng.random() < 0.4 else None,
        )
        for kind in kinds
        for number in range(rng.randint(1, 3))
    ]

    def step(kind):
        own = [room.id for room in rooms if room.kind == kind]
        return Step(
            rng.randint(1, 8),
            kind,
            moving=rng.randint(0, 2),
            cleaning=rng.randint(0, 4),
            rooms=rng.sample(own, rng.randint(1, len(own))) if rng.random() < 0.2 else None,
            people=rng.sample(staff, rng.choice([0, 0, 1, 2])),
            equipment=rng.choice([[], [], [], ["x"], ["y"], ["x", "y"], ["y", "y"]]),
        )

    def surgery(number):
        chain = [rng.choice(kinds) for _ in range(rng.randint(1, most_steps))]
        if rng.random() < 0.9:
            chain[rng.randrange(len(chain))] = OR
        return Surgery(
            f"s{number}",
            [step(kind) for kind in chain],
            specialty=rng.choice([*specialties, None]),
            surgeon=rng.choice([*staff, None]),
            priority=rng.choice([1, 1, 2, 5]),
            release=rng.choice([0, 0, rng.randint(0, 20)]),
            due=rng.choice([None, None, rng.randint(0, 50)]),
            holds=rng.choice([None, rng.choice(chain)]),
            windows=windows() if rng.random() < 0.3 else [Window()],
        )

    return Problem(
        [surgery(number) for number in range(rng.randint(1, most_surgeries))],
        rooms,
        [Person(person, windows=windows()) for person in staff],
        [
            Equipment("x", 1, windows=windows()),
            Equipment("y", rng.randint(2, 3), windows=windows()),
        ],
        max_wait=rng.choice([0, 1, 3]),
    )


seeds = st.integers(0, 2**32 - 1)


def with_own_rules(problem, seed, stretch=1):
    """For every other seed, `problem` with some or all of a hospital's own rules."""
    rng = random.Random(f"rules {seed}")
    share = rng.choice([0, 0, 0, 0.3, 0.6, 1])
    rules = "patient after surgeons roles limits hours turnaround overtime order"
    has = {rule: rng.random() < share for rule in rules.split()}

    def maybe(rule, value, otherwise=None, chance=0.5):
        return value if has[rule] and rng.random() < chance else otherwise

    def hours():
        made, time = [], rng.randint(0, 4)
        while time < 120:
            made.append(Window(time * stretch, (time := time + rng.randint(1, 20)) * stretch))
            time += rng.randint(0, 12)
        return [*made, Window(time * stretch)] if rng.random() < 0.7 else made

    def person(person, roles):
        return replace(
            person,
            roles=roles if has["roles"] else (),
            cases_per_day=maybe("limits", rng.randint(1, 3), chance=0.3),
            minutes_per_day=maybe("limits", rng.randint(8, 20) * stretch, chance=0.3),
            rooms_per_day=maybe("limits", rng.choice([1, 1, 2])),
        )

    def surgery(surgery, earlier):
        roles = [["nurse"], ["nurse", "nurse"], ["nurse", "porter"], ["porter"]]
        steps = [
            replace(s, roles=maybe("roles", rng.choice(roles), (), 0.4)) for s in surgery.steps
        ]
        surgeons = maybe("surgeons", rng.sample(["p", "q", "r"], rng.randint(1, 3)), ())
        after = maybe("after", rng.choice(earlier), chance=0.4) if earlier else None
        return replace(
            surgery,
            steps=steps,
            surgeon=None if surgeons else surgery.surgeon,
            surgeons=surgeons,
            patient=maybe("patient", rng.choice(["MRN 1", "MRN 2"])),
            after=after,
            gap=rng.choice([0, 7, 20]) * stretch if after else 0,
            list_order=maybe("order", rng.choice(["first", "early", "late", "last"])),
        )

    ids = rng.sample([s.id for s in problem.surgeries], len(problem.surgeries))
    others = [Person("n"), Person("m", windows=problem.people[0].windows)] if has["roles"] else []
    roles = {"r": ["nurse"], "n": ["nurse", "porter"], "m": ["nurse"], "q": ["porter"]}
    return replace(
        problem,
        surgeries=[surgery(s, ids[: ids.index(s.id)]) for s in problem.surgeries],
        people=[person(p, roles.get(p.id, ())) for p in (*problem.people, *others)],
        equipment=[
            replace(e, turnaround=maybe("turnaround", rng.randint(1, 6) * stretch, 0, 0.8))
            for e in problem.equipment
        ],
        admission_windows=maybe("hours", hours(), [Window()], 0.8),
        discharge_windows=maybe("hours", hours(), [Window()], 0.8),
        overtime=maybe("overtime", rng.randint(1, 9) * stretch, 0, 1),
    )


def with_uncertainty(problem, seed, chance=0.3):
    """For some seeds, with real durations that may be far from the booked ones, and limits."""
    rng = random.Random(f"uncertainty {seed}")
    if rng.random() >= chance:
        return problem

    def uncertain(surgery):
        mean = surgery.operating_minutes * rng.choice([1, 1, 1.5, 0.3, rng.uniform(0.5, 2)])
        sd = mean * rng.choice([0, 0.1, 0.3, 1])
        shared, skew = sd * rng.choice([0, 0.5]), rng.choice([None, 0, 7])
        return replace(surgery, uncertainty=Uncertainty(mean, sd, skew=skew, shared=shared))

    first, *rest = problem.surgeries
    return replace(
        problem,
        surgeries=[uncertain(first), *(uncertain(s) if rng.random() < 0.8 else s for s in rest)],
        risk=rng.choice([None, 0.01, 0.1, 0.3, 0.8]),
        fill=rng.choice([None, None, 0.4, 0.8]),
    )


def with_breaks(problem, seed, stretch=1, chance=0.25):
    """For some seeds, with breaks that are often due."""
    rng = random.Random(f"breaks {seed}")
    if rng.random() >= chance:
        return problem

    def wanted():
        starts = range(rng.randint(0, 10), 200, rng.randint(15, 40))
        hours = [
            Window(start * stretch, (start + rng.randint(2, 14)) * stretch) for start in starts
        ]
        minutes, after = rng.randint(1, 5) * stretch, rng.randint(4, 20) * stretch
        return Break(minutes, after, windows=rng.choice([hours, [Window()]]))

    return replace(problem, people=[replace(p, breaks=wanted()) for p in problem.people])


def with_wards(problem, seed, chance=0.3):
    """For some seeds, with wards that are often full."""
    rng = random.Random(f"wards {seed}")
    if rng.random() >= chance:
        return problem

    def stays():
        wards = rng.choice([[], ["Ward"], ["Ward"], ["ICU", "Ward"]])
        return [WardStay(ward, rng.randint(1, 3)) for ward in wards]

    ward = Ward(
        "Ward",
        rng.randint(1, 3),
        beds_by_weekday={rng.randrange(7): rng.randint(0, 2)},
        beds_by_night={rng.randrange(4): rng.randint(0, 4)},
        occupied=rng.choice([(), (1,), (4, 1)]),
    )
    surgeries = [replace(surgery, ward_stays=stays()) for surgery in problem.surgeries]
    return replace(problem, surgeries=surgeries, wards=[Ward("ICU", 1), ward])


def with_bays(problem, seed):
    """With a ward whose bays are often full or of the other sex, and mostly with nurses."""
    rng = random.Random(f"bays {seed}")
    shifts, days = ["early", "late"][: rng.randint(1, 2)], rng.choice([0, 2, 5, 9])
    bays = [
        Bay(f"Bay {number}", rng.randint(1, 3), sex=rng.choice([None, None, None, "F"]))
        for number in range(rng.randint(1, 3))
    ]

    def patient():
        return {"sex": rng.choice(["F", "M", None]), "age_group": rng.choice([0, 1, 3, None])}

    def care():
        return [Care(rng.randint(0, 4), rng.randint(0, 2)) for _ in range(rng.randint(0, 3))]

    def stays():
        unsuitable = [bay.id for bay in bays if rng.random() < 0.2]
        stay = WardStay("Ward", rng.randint(1, 4), unsuitable_bays=unsuitable, care=care())
        return rng.choice([[], [stay], [stay], [stay], [WardStay("ICU", 1), stay]])

    duties = [[] for _ in range(3)]
    for day, shift in product(range(days), shifts):
        for own in rng.sample(duties, rng.randint(1, 3)):
            own.append(Duty(day, shift, rng.randint(0, 6)))
    ward = Ward(
        "Ward",
        sum(bay.beds for bay in bays),
        beds_by_night={rng.randrange(4): rng.randint(0, 4)},
        occupied=rng.choice([(), (), (1,)]),
        bays=bays,
        inpatients=[
            Inpatient(rng.choice(bays).id, rng.randint(1, 3), care=care(), **patient())
            for _ in range(rng.randint(0, 3))
        ],
        nurses=[Nurse(f"N{n}", own, skill=n) for n, own in enumerate(duties) if own],
        shifts=shifts,
    )
    surgeries = [
        replace(s, ward_stays=stays(), pinned=None, **patient()) for s in problem.surgeries
    ]
    return replace(problem, surgeries=surgeries, wards=[Ward("ICU", 2), ward])


def with_mandatory(problem, seed):
    """With a few mandatory cases, for which there may be no place."""
    rng = random.Random(f"mandatory {seed}")
    return replace(
        problem, surgeries=[replace(s, mandatory=rng.random() < 0.15) for s in problem.surgeries]
    )


def untimed_list(seed):
    """A short waiting list without times of day, whose surgeons have fewer minutes than a room."""
    problem, rng = waiting_list(seed, 10, specialties=2), random.Random(f"untimed {seed}")

    def surgeon(person):
        windows = [Window(w.start - 60, w.start + rng.randint(1, 500)) for w in person.windows]
        return replace(person, windows=windows, rooms_per_day=rng.choice([None, None, 1]))

    return replace(
        problem,
        surgeries=[replace(s, release=rng.choice([0, 0, 1440])) for s in problem.surgeries],
        people=[surgeon(person) for person in problem.people],
        queue=rng.choice(["need", "priority", "cost"]),
        times_of_day=False,
    )


def bay_problem(seed):
    """A hospital with bays and mandatory cases: with any other rules, a usual one, or untimed."""
    kinds = planning_problem, lambda seed: waiting_list(seed, 10), untimed_list
    return with_mandatory(with_bays(kinds[seed % 3](seed), seed), seed)


def problems(**sizes):
    def problem(seed):
        stated = with_breaks(with_own_rules(random_problem(seed, **sizes), seed), seed)
        return with_wards(with_uncertainty(stated, seed), seed)

    return seeds.map(problem)


def pins(steps):
    return [Pin(s.room, s.start, surgeon=s.surgeon, staff=s.staff, bay=s.bay) for s in steps]


def planning_problem(seed, stretch=None, **sizes):
    """A random problem that spans days, with dates listed, claims of its own and perhaps a pin."""
    problem, rng = random_problem(seed, **{"most_surgeries": 10, **sizes}), random.Random(seed)
    stretch = stretch or rng.choice([1, 1, 45])

    def windows(owner):
        return [
            replace(w, start=w.start * stretch, end=w.end and w.end * stretch)
            for w in owner.windows
        ]

    def step(step):
        minutes = {
            field: getattr(step, field) * stretch for field in ("duration", "moving", "cleaning")
        }
        return replace(step, **minutes)

    def surgery(surgery):
        return replace(
            surgery,
            steps=[step(each) for each in surgery.steps],
            release=surgery.release * stretch,
            due=None if surgery.due is None else (surgery.due - 10) * stretch,
            windows=windows(surgery),
            listed=rng.choice([None, -1440, -rng.randint(0, 9000)]),
            claim=rng.choice([None] * 6 + [0, 250.5]),
        )

    problem = Problem(
        [surgery(each) for each in problem.surgeries],
        *(
            [replace(r, windows=windows(r)) for r in group]
            for group in (problem.rooms, problem.people, problem.equipment)
        ),
        max_wait=problem.max_wait * stretch,
        # Midnight is near, and in London the clocks go forward that night.
        clock=rng.choice(
            [None, Clock(datetime(2027, 3, 27, 23, 30), rng.choice([None, "Europe/London"]))]
        ),
    )
    problem = with_wards(with_uncertainty(with_own_rules(problem, seed, stretch), seed), seed)
    problem = replace(with_breaks(problem, seed, stretch), grid=rng.choice([1, 1, 5]))
    first = problem.surgeries[0]
    placed = Decoder(problem).decode([0.9] * len(problem.surgeries)).by_surgery.get(first.id)
    if placed and first.after is None and rng.random() < 0.3:
        pinned = replace(first, pinned=pins(placed))
        # Its day may have a break only with the other cases.
        if not check(Schedule(problem, placed)):
            problem = replace(problem, surgeries=[pinned, *problem.surgeries[1:]])
    return problem


def waiting_list(seed, cases, theatres=2, days=3, surgeons=3, specialties=1):
    """Operations alone, in sessions of eight hours: the planner's usual problem."""
    rng = random.Random(seed)

    def hours(day, **block):
        return Window(day * 1440 + 480, day * 1440 + 960, **block)

    def case(number):
        surgeon = rng.randrange(surgeons)
        return Surgery(
            f"c{number}",
            [Step(rng.choice([30, 45, 60, 90, 120, 180, 240]), cleaning=15)],
            surgeon=f"S{surgeon}",
            specialty=f"kind {surgeon % specialties}",
            priority=rng.choice([1, 2, 2, 3, 3, 3, 3, 3]),
            due=rng.randint(-10, 60) * 1440,
        )

    blocks = [None, *(f"kind {number}" for number in range(specialties))]
    return Problem(
        [case(number) for number in range(cases)],
        [
            Room(f"T{n}", windows=[hours(d, specialty=rng.choice(blocks)) for d in range(days)])
            for n in range(theatres)
        ],
        [
            Person(f"S{n}", windows=[hours(d) for d in range(days) if rng.random() < 0.8])
            for n in range(surgeons)
        ],
    )
