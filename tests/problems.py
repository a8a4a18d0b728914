"""Problems for the tests: one that uses every rule, and random small ones."""

import random
from datetime import datetime

from hypothesis import strategies as st

from orsched import Clock, Equipment, Person, Pin, Problem, Room, Step, Surgery, Window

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


def problems(**sizes):
    return seeds.map(lambda seed: random_problem(seed, **sizes))
