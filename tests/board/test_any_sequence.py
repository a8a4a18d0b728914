"""Random sequences of everything that the board offers for a plan, as its page would ask."""

import os
from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest

import orsched
from orsched.board import actions, searching
from orsched.board.actions.asking import Asking
from orsched.board.plans import Plans
from orsched.board.store import Store
from orsched.board.users import OWNER
from orsched.errors import InputError
from orsched.planning import rescheduling
from weeks import ROTA, SURGEONS, cases, hours, moment

SEEDS = range(int(os.environ.get("ORSCHED_SEEDS", "6")))
STEPS = 60
STAFF = (
    "Name,Role,Cases per day\n" + "".join(f"An {n},Anaesthetist,\n" for n in range(3)) + "Hale,,4\n"
)


def export(draw, has_more):
    """Each differs a little. With more, cases need recovery, staff, a laser and a ward."""
    header, *rows = cases(70).splitlines()
    rows = [row.replace(",50,15,", ",60,15,") if draw.random() < 0.2 else row for row in rows]
    if has_more:
        header += ",Recovery (min),Staff,Equipment,Ward,Nights"
        rows = [
            row + f",30,Anaesthetist,{'Laser' * (n % 5 == 0)},{('Ward 1,2', ',0', ',0')[n % 3]}"
            for n, row in enumerate(rows)
        ]
    return "\n".join([header, *(row for row in rows if draw.random() > 0.02)])


class Planner:
    def __init__(self, folder, seed):
        self.draw, self.present, self.count = Random(seed), moment(0, "07:00"), 0
        self.plans, self.has_more = Plans(Store(folder), lambda: self.present), seed % 2
        files = {"cases.csv": export(self.draw, self.has_more), "hours.csv": hours()}
        if self.has_more:
            files |= {
                "staff.csv": STAFF,
                "wards.csv": "Ward,Beds\nWard 1,7",
                "equipment.csv": "Equipment,Units\nLaser,1",
            }
        self.view = {}
        self.view = self.load(files, **({"spread": "20%", "risk": "45%"} if seed % 3 == 0 else {}))
        self.plan_again()

    def ask(self, action, **fields):
        known = {"plan": self.view["id"], "revision": self.view["revision"]} if self.view else {}
        return actions.BY_NAME[action].run(Asking(self.plans, OWNER, known | fields))

    def do(self, action, **fields):
        self.view = self.ask(action, **fields)

    def load(self, files, **settings):
        name = self.ask("new_draft")["draft"]
        for file, text in files.items():
            self.plans.draft(name).add_file(file, text.encode())
        found = self.ask("read_draft", draft=name, **({"settings": settings} if settings else {}))
        assert found["errors"] == []
        return self.ask("use_draft", draft=name)

    def propose(self, **event):
        self.do("accept", token=self.ask("propose", event=event)["proposal"]["token"])

    def case(self, ids=None):
        return self.draw.choice(ids or [own["id"] for own in self.view["cases"]])

    def placed(self):
        return self.case(list(self.view["placed"]))

    def session(self):
        lists = [n for n, own in enumerate(self.view["sessions"]) if not own["over"]]
        return self.draw.choice(lists or [0])

    def period(self):
        start = self.draw.choice([8, 10, 13, 16, 20])
        times = {"from": f"{start}:00", "to": f"{(start + self.draw.choice([1, 4, 8])) % 24}:00"}
        return {"date": f"2031-03-0{self.draw.randint(3, 7)}", **times}

    def new_case(self):
        self.count += 1
        about = {"procedure": self.draw.choice(["Laparotomy", "Hip", "Unheard of"])}
        about["surgeon"] = self.draw.choice(["", *SURGEONS])
        return about | {"case": f"N{self.count}", "duration": str(self.draw.choice([30, 120, 300]))}

    def choose(self, found):
        if found["choices"]:
            self.do("accept", token=self.draw.choice(found["choices"])["token"])

    # Those that are about the whole plan may never be refused.

    def let_time_pass(self):
        self.present += timedelta(minutes=self.draw.choice([10, 45, 90, 90, 200, 900]))
        self.present = min(self.present, moment(4, "23:00"))
        self.do("show")

    def plan_again(self):
        self.do("start_search")
        self.do("stop_search")
        assert "error" not in self.view

    def new_export(self):
        found = self.load({"cases.csv": export(self.draw, self.has_more)})
        self.do("accept", token=found["proposal"]["token"])

    def emergency(self):
        event = self.new_case() | {"within": self.draw.choice(["now", "2", "urgent", "expedited"])}
        self.choose(
            self.ask("emergency", event=event | {"theatre": self.draw.choice(["", "", *ROTA])})
        )

    def urgent_case(self):
        self.propose(kind="addition", priority="Urgent", due="2031-03-07", **self.new_case())

    def absence(self):
        self.propose(kind="absence", person=self.draw.choice(self.view["people"]), **self.period())

    def closure(self):
        self.propose(kind="closure", theatre=self.draw.choice(list(ROTA)), **self.period())

    def opening(self):
        owner = self.draw.choice(["", *SURGEONS])
        self.propose(
            kind="opening", theatre=self.draw.choice(list(ROTA)), surgeon=owner, **self.period()
        )

    def pin_a_list(self):
        ids = list(self.view["sessions"][self.session()]["cases"])
        self.do("pin", cases=ids, what="a list", pinned=self.draw.random() < 0.8)

    def remedy(self):
        for own in (own for own in self.ask("today")["lists"] if own["hasRemedies"]):
            return self.choose(self.ask("remedies", theatre=own["room"], start=own["start"]))

    def record(self):
        lists = [own["cases"] for own in self.ask("today")["lists"] if own["cases"]]
        ids = self.draw.choice(lists or [[]])
        inside = [own["id"] for own in ids if own["state"] == "in room"]
        coming = [own["id"] for own in ids if own["state"] in ("to come", "not recorded")]
        with suppress(InputError):  # The theatre's other list may have a patient in.
            if inside or coming:
                step = self.draw.choice(["out"] * 9 + ["not in"]) if inside else "in"
                self.do("record", case=self.case(inside or coming[:2]), step=step)

    def withdraw_an_exception(self):
        if ahead := [own["text"] for own in self.view["exceptions"] if not own["over"]]:
            self.propose(kind="withdrawal", text=self.draw.choice(ahead))

    def agree_to_an_exception(self):
        if forced := [own["text"] for own in self.view["exceptions"] if own["forced"]]:
            self.do("accept_rule", text=self.draw.choice(forced), reason="So be it")

    # These may be refused, for what is true of their own case.

    def move_anyway(self):
        place = {"session": self.session(), "position": self.draw.randint(0, 4)}
        self.do("move", case=self.case(), **place, anyway=True, reason="Agreed")

    def take_out(self):
        self.do("move", case=self.placed(), anyway=True, reason="Agreed")

    def give_way(self):
        self.do("give_way", case=self.case(), session=self.session())

    def cancel(self):
        self.propose(kind="cancellation", case=self.placed())

    def edit(self):
        values = [("surgeon", self.draw.choice(list(SURGEONS))), ("priority", "Urgent")]
        values += [("duration", str(self.draw.randint(20, 200)))]
        reason = self.draw.choice(["", "It must stay"])
        self.propose(
            kind="edit", case=self.placed(), reason=reason, **dict([self.draw.choice(values)])
        )

    def hand_over(self):
        to = {"surgeon": self.draw.choice(["", *SURGEONS]), "patients": self.draw.random() < 0.5}
        self.propose(kind="hand-over", session=self.session(), **to)

    def bring_forward(self):
        self.choose(
            self.ask("emergency", event={"listed": True, "case": self.case(), "within": "2"})
        )

    def book(self):
        step = self.draw.choice(
            ["confirm", "confirm", "offer", "decline", "cancel", "unfit", "done"]
        )
        self.do("book", step=step, cases=[self.placed()], cause="patient")

    def undo(self):
        self.do(self.draw.choice(["undo", "undo", "redo"]))

    def go_back(self):
        self.do("restore", version=self.draw.choice(self.ask("history")[:4])["id"])


ALWAYS = (
    "plan_again new_export emergency urgent_case absence closure opening pin_a_list remedy remedy"
)
ALWAYS += " withdraw_an_exception agree_to_an_exception" + " let_time_pass record record" * 4
SOMETIMES = "move_anyway move_anyway take_out give_way cancel edit edit hand_over"
SOMETIMES += " bring_forward book undo go_back"
OWN_REFUSALS = (
    *("has begun", "began on", "recorded as having", "is done", "changes nothing", "already"),
    *("nobody can give way", "told", "is away", "nothing to", "is over", "no such session"),
    *(
        "is booked for",
        "its patient",
        "has passed",
        "cancel it instead",
        "has no session",
        "has no date yet",
    ),
)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checker_finds_only_exceptions_and_an_emergency_can_always_be_added(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(searching, "ROUNDS", (0.05,))
    monkeypatch.setattr(rescheduling, "STABLE_TIME_LIMIT", 0.05)
    planner, taken = Planner(tmp_path, seed), []
    for _ in range(STEPS):
        taken.append(step := planner.draw.choice([*ALWAYS.split(), *SOMETIMES.split()]))
        try:
            getattr(planner, step)()
        except InputError as error:
            if step not in SOMETIMES.split() or not any(own in str(error) for own in OWN_REFUSALS):
                raise AssertionError(f"{taken} was refused") from error
        # As it is stored, and not as it is held.
        schedule = Plans(planner.plans.store, lambda: planner.present).open(1).current()[1].schedule
        assert schedule == planner.plans.open(1).current()[1].schedule, taken
        by_id = schedule.problem.surgery_by_id
        for fault in orsched.check(schedule):
            # A date that was told is kept and reported, until somebody moves or cancels it.
            assert any(by_id[id_].booking for id_ in fault.surgeries), (taken, fault)
        event = {"case": "Next", "procedure": "Laparotomy", "duration": "90", "within": "now"}
        assert planner.ask("emergency", event=event)["choices"], taken
