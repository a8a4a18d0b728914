"""A planner's week: 150 cases, three theatres, and half-day sessions named for surgeons."""

from datetime import UTC, datetime
from functools import cache
from random import Random

import orsched
from orsched import (
    Clock,
    Person,
    Placement,
    Problem,
    Room,
    Schedule,
    Step,
    Surgery,
    TheatreDay,
    Window,
)
from orsched.board.draft import Draft

PROCEDURES = {
    "General": {"Hernia": 50, "Cholecystectomy": 75, "Laparotomy": 110},
    "Orthopaedics": {"Arthroscopy": 40, "Hip": 100, "Knee": 90},
    "Urology": {"Cystoscopy": 25, "TURP": 65},
}
SURGEONS = {
    **{"Hale": "General", "Ito": "General", "Okoro": "Orthopaedics"},
    **{"Patel": "Orthopaedics", "Quinn": "Urology"},
}
# Mornings and afternoons, from Monday. Vale has no case, so Wednesday has an empty theatre.
ROTA = {
    "Theatre 1": "Hale Hale Ito Ito Okoro Okoro Hale Hale Ito Ito",
    "Theatre 2": "Okoro Okoro Patel Patel Patel Patel Okoro Okoro Patel Patel",
    "Theatre 3": "Quinn Ito Hale Quinn Vale Quinn Ito Quinn Quinn Hale",
}
ALERTS = ("Latex allergy", "Diabetes", "MRSA", *[""] * 17)


def cases(count=150):
    draw, rows = Random(1), []
    for number in range(1, count + 1):
        surgeon = draw.choice(list(SURGEONS))
        procedure, minutes = draw.choice(list(PROCEDURES[SURGEONS[surgeon]].items()))
        priority, month = draw.choice([("Urgent", 3), ("Soon", 4), ("Routine", 6), ("Routine", 7)])
        due = f"2031-{month:02}-{draw.randint(8, 28):02}"
        about = (procedure, SURGEONS[surgeon], surgeon, priority, due, minutes, 15)
        rows.append(",".join(map(str, (f"W{number}", *about, draw.choice(ALERTS)))))
    header = "Case ID,Procedure,Specialty,Surgeon,Priority,Due date,Duration,Turnover,List order"
    return "\n".join([header, *rows]) + "\n"


def hours():
    rows = [
        f"{room},2031-03-{3 + n // 2:02},{('08:30,12:30', '13:30,17:30')[n % 2]},{surgeon}"
        for room, surgeons in ROTA.items()
        for n, surgeon in enumerate(surgeons.split())
    ]
    return "\n".join(["Theatre,Date,Start,End,Surgeon", *rows]) + "\n"


FILES = {"cases.csv": cases(), "hours.csv": hours()}


def at(day, time):
    """The minute of a time on a day of the week, of which Monday is 0."""
    hour, minute = map(int, time.split(":"))
    return day * 1440 + hour * 60 + minute


def moment(day, time):
    return datetime(2031, 3, 3 + day, *map(int, time.split(":"))).astimezone(UTC)


@cache
def planned():
    draft = Draft()
    for name, text in FILES.items():
        draft.add_file(name, text.encode())
    draft.read()
    return orsched.plan(draft.problem, evaluations=30_000, threads=1).schedule


def on_board(board, files=FILES, **settings):
    """Planned with a fixed number of moves, so that each test meets the same lists."""
    view = board.load(files, **settings)
    plan = board.plans.open(view["id"])
    head, version = plan.current()
    found = orsched.plan(version.problem, evaluations=30_000, threads=1).schedule
    plan.change(head.revision, "Planned", type(version)(version.inputs, found))
    return board.ask("show", view)


def two_theatres(**settings):
    """Monday and Tuesday, 08:00 to 12:00. On Monday, Ann fills East and Bob half of West."""
    days = [(at(day, "08:00"), at(day, "12:00")) for day in (0, 1)]
    rooms = [
        Room(room, windows=[Window(*own, surgeon=surgeon) for own in days])
        for room, surgeon in (("East", "Ann"), ("West", "Bob"))
    ]
    places = [("a1", "East", 0), ("a2", "East", 1), ("a3", "East", 2), ("a4", "East", 3)]
    places += [("b1", "West", 0), ("b2", "West", 1)]
    surgeries = [
        Surgery(
            id_,
            [Step(50, cleaning=10)],
            procedure="Hernia",
            surgeon={"a": "Ann", "b": "Bob"}[id_[0]],
            priority=3 if id_ == "a3" else 2,
            **({"list_order": "early", "alerts": ["Latex allergy"]} if id_ == "a2" else {}),
        )
        for id_, _, _ in places
    ]
    problem = Problem(
        surgeries,
        rooms,
        [Person("Ann"), Person("Bob")],
        clock=Clock(datetime(2031, 3, 3)),
        **settings,
    )
    steps = [Placement(id_, 0, room, 480 + 60 * n, 530 + 60 * n) for id_, room, n in places]
    return Schedule(problem, steps)


def laparotomy(minutes=50, **fields):
    return Surgery("E", [Step(minutes, cleaning=10)], **{"procedure": "Hernia", **fields})


def eventful():
    """With records, an edit, an emergency, and exceptions of both kinds."""
    day = TheatreDay(two_theatres(), at(0, "09:10"))
    day.in_room("a1", at(0, "08:05"))
    day.out_of_room("a1")
    day.accept(day.theatre_now(laparotomy(surgeon="Ann"), "West", 2))
    day.edit("b1", priority=3)
    day.now = at(0, "10:20")
    day.in_room("E")
    return day.schedule
