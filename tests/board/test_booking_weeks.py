"""Three weeks of a booking office, in Chromium. ORSCHED_PICTURES is a folder for screenshots."""

import csv
import io
import os
from datetime import date, datetime, timedelta
from pathlib import Path

from playwright.sync_api import expect

import orsched
from tabs import DROP

MONDAY = date(2031, 3, 3)
HOURS = (
    "Theatre,Day,Start,End,Surgeon\nEast,Mon,08:00,14:00,Hale\nEast,Wed,08:00,14:00,Ito\n"
    "West,Thu,08:00,12:00,Hale\nWest,Thu,13:00,17:00,Ito\n"
)
SETTINGS = {
    **{"start": str(MONDAY), "days": "28", "turnover": "15", "targets": "Urgent=28, Routine=126"},
    **{"notice": "14, Urgent=7", "reserve": "20%", "show": "Name, Hospital number, Side"},
}


def waiting_list():
    """Odd numbers are Hale's and even ones Ito's. The lower the number, the longer the wait."""
    rows = {
        f"C{n}": {
            "Case ID": f"C{n}",
            "Name": f"Testname {n}",
            "Hospital number": f"00{7000 + n}",
            "Side": ("Left", "Right")[n % 3 > 0],
            "Phone": "SECRET",
            "Procedure": ("Cataract extraction", "Inguinal hernia repair")[n % 2],
            "Specialty": ("Eyes", "General")[n % 2],
            "Surgeon": ("Ito", "Hale")[n % 2],
            "Priority": "Routine",
            "Duration (min)": 105,
            "Date listed": MONDAY - timedelta(100 - n),
            "TCI date": "",
            "Fitness": "Fit",
            "Unavailable": "",
            "Short notice": "",
        }
        for n in range(1, 61)
    }
    for id_, day in {
        "C1": 0,
        "C3": 0,
        "C5": 0,
        "C2": 2,
        "C4": 2,
        "C7": 7,
        "C9": 7,
        "C6": 9,
    }.items():
        rows[id_]["TCI date"] = MONDAY + timedelta(day)
    rows["C8"]["Fitness"], rows["C10"]["Fitness"] = "Not fit", "Awaiting assessment"
    rows["C11"]["Unavailable"] = "2031-03-10 to 2031-03-23"
    rows["C59"] |= {"Priority": "Urgent", "Date listed": MONDAY - timedelta(3)}
    return rows


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, next(iter(rows.values())))
    writer.writeheader()
    writer.writerows(rows.values())
    return text.getvalue()


class Clerk:
    def __init__(self, tab):
        self.tab, self.board, self.at, self.press = tab, tab.board, tab.at, tab.press

    def picture(self, name):
        if folder := os.environ.get("ORSCHED_PICTURES"):
            self.tab.page.wait_for_timeout(400)
            self.tab.page.screenshot(path=Path(folder, f"{name}.png"))

    def comes_in(self, day, hour=7):
        self.board.present = datetime(2031, 3, 3 + day, hour).astimezone()
        self.tab.page.reload()

    def load(self, files, **settings):
        self.tab.page.evaluate(DROP, files)
        for name, value in settings.items():
            self.at(f'#settings [name="{name}"]').fill(value)
            self.at(f'#settings [name="{name}"]').blur()
        expect(self.at("#read-summary")).to_contain_text(f"Mon {int(settings['start'][-2:])} Mar")
        expect(self.at("#use-data")).to_be_enabled()
        self.at("#use-data").click()

    def plan(self):
        """Planning moves nobody who was told a date."""
        before = self.told()
        self.at("#start-search").click()
        expect(self.at("#search-text")).to_contain_text("Here is a first plan")
        self.press("Stop and keep this plan")
        self.tab.says("The best plan so far is kept")
        assert self.told() == before
        return self.checked()

    def checked(self):
        schedule = self.board.schedule()
        assert orsched.check(schedule) == []
        return schedule

    def dates(self):
        schedule = self.board.schedule()
        day = {id_: steps[0].start // 1440 for id_, steps in schedule.by_surgery.items()}
        return {id_: schedule.problem.date_of(own) for id_, own in day.items()}

    def told(self):
        by_id = self.board.schedule().problem.surgery_by_id
        return {id_: day for id_, day in self.dates().items() if by_id[id_].booking}

    def state(self, id_):
        return self.board.schedule().state_of(id_)

    def tasks(self, kind):
        self.press("Work")
        expect(self.at("#office h2")).to_contain_text("The work of")
        expect(self.at("#office")).not_to_have_attribute("inert", "")
        return self.at(f'[data-work="{kind}"] th').all_inner_texts()

    def step(self, label, id_, said, within="#office", **form):
        self.at(within).get_by_role("button", name=f"{label}: {id_}", exact=True).first.click()
        for name, value in form.items():
            field = self.at(f'#dialog [name="{name}"]')
            (field.select_option if name == "cause" else field.fill)(value)
        if form:
            self.press("Save")
        self.tab.says(said)

    def open_case(self, id_):
        self.tab.page.keyboard.press("/")
        self.at("#search").fill(f"Testname {id_[1:]}")
        self.tab.card(id_, "#queue").click()
        expect(self.at("#booking")).to_contain_text(f"Testname {id_[1:]}")

    def close_dialog(self):
        self.at("#dialog .close").click()


def test_three_weeks_of_booking(open_tab, board):
    board.present = datetime(2031, 3, 3, 7).astimezone()
    clerk, rows = Clerk(open_tab()), waiting_list()
    first_week(clerk, rows)
    second_week(clerk, rows)
    third_week(clerk, rows)


def first_week(clerk, rows):
    tab, at = clerk.tab, clerk.at
    expect(at("#home")).to_be_visible()
    clerk.load({"export.csv": as_csv(rows), "hours.csv": HOURS}, **SETTINGS)

    # Dates that were given are there before any plan, with the names that were chosen.
    expect(tab.card("C1", "#grid")).to_contain_text("Testname 1 · 007001 · Right")
    expect(tab.card("C1", "#grid")).to_contain_text("Confirmed")
    expect(tab.card("C8", "#queue")).to_contain_text("Not fit")
    assert clerk.told() == {id_: row["TCI date"] for id_, row in rows.items() if row["TCI date"]}
    clerk.plan()
    clerk.picture("week")

    # Fitness, absence, notice and the reserve.
    new = {id_: day for id_, day in clerk.dates().items() if not rows[id_]["TCI date"]}
    assert not {"C8", "C10"} & new.keys()
    assert new["C11"] >= date(2031, 3, 24)
    assert date(2031, 3, 10) <= new.pop("C59") < date(2031, 3, 17) <= min(new.values())
    tab.page.keyboard.press("PageDown")
    expect(at("#grid")).to_contain_text("2 h held for urgent")

    # The day's work.
    assert clerk.tasks("assess") == ["C10"]
    ring = clerk.tasks("ring")
    assert set(ring) == {"C59", *new}
    clerk.picture("work")
    tab.is_accessible()
    declines, forgets = [id_ for id_ in ring if id_ != "C59"][:2]
    clerk.step("Confirm", "C59", "Confirmed C59")
    clerk.step("Declined", declines, f"{declines} declined", reason="A wedding")
    expect(at("#dialog")).to_contain_text("Who could use")
    clerk.close_dialog()
    clerk.step("Fit", "C10", "Marked C10 fit", until="2031-06-01")
    clerk.plan()
    assert clerk.dates().get(declines) != new[declines]
    assert "C10" in clerk.dates()
    clerk.tasks("ring")
    clerk.press("Offer them all, by letter")
    tab.says("patients a date")
    letters = clerk.board.send("plans/1.letters.csv").decode("utf-8-sig")
    offered = [row for row in csv.DictReader(io.StringIO(letters)) if row["State"] == "offered"]
    assert {row["Surgery"] for row in offered} == set(clerk.tasks("offered"))
    assert all(row["Name"] == f"Testname {row['Surgery'][1:]}" for row in offered)
    clerk.silent = forgets if forgets in clerk.told() else offered[0]["Surgery"]
    plan = clerk.board.ask("show", {"id": 1, "revision": 0})
    answers = [row["Surgery"] for row in offered if row["Surgery"] != clerk.silent]
    clerk.board.ask("book", plan, step="confirm", cases=answers)

    # The first operations, and one patient who does not come.
    clerk.comes_in(4)
    assert clerk.tasks("outcome") == ["C1", "C3", "C5", "C2", "C4"]
    for id_ in ("C1", "C3", "C2"):
        clerk.step("Done", id_, f"Recorded {id_} as done", minutes="126")
    clerk.step("Did not attend", "C5", "C5 did not attend", reason="No answer")
    clerk.open_case("C7")
    clerk.step("Add note", "C7", "Added a note", "#details", note="Needs an interpreter")
    expect(at("#booking")).to_contain_text("Note: Needs an interpreter")
    clerk.picture("details")
    assert b"STATUS:CANCELLED" in clerk.board.send("plans/1.ics")


def second_week(clerk, rows):
    tab, at = clerk.tab, clerk.at
    clerk.comes_in(7)
    expect(at("#plan")).to_be_visible()
    told = {id_: day for id_, day in clerk.told().items() if day >= date(2031, 3, 10)}
    for id_ in ("C1", "C2", "C3", "C4", "C6"):  # C4 has no outcome yet, and C6 is still to come.
        del rows[id_]
    rows["C61"] = {**rows["C59"], "Case ID": "C61", "Name": "Testname 61"}
    rows["C61"]["Hospital number"] = "007061"
    rows["C5"]["TCI date"], rows["C10"]["Fitness"] = "", "Fit"
    rows["C58"]["Short notice"] = rows["C57"]["Short notice"] = "Yes"
    clerk.load({"export.csv": as_csv(rows)}, start="2031-03-10")

    # The differences come first, and nothing is dropped quietly.
    proposal = at("#proposal")
    expect(proposal).to_contain_text("C6 is booked for Wed 2031-03-12, but is not in the export")
    expect(proposal).to_contain_text("New cases: 1")
    clerk.picture("export")
    assert "C61" not in clerk.board.schedule().problem.surgery_by_id
    clerk.press("Accept")
    tab.says("Loaded export.csv")
    assert clerk.told() == told
    assert clerk.checked().problem.histories["C7"].entries[-1].text == "Needs an interpreter"
    assert (clerk.tasks("missing"), clerk.tasks("outcome")) == (["C6"], ["C4"])
    clerk.step("Done", "C4", "Recorded C4 as done", minutes="90")

    # A cancellation leaves a gap, which only a patient who takes short notice can fill.
    clerk.open_case("C58")
    clerk.step("Cannot come", "C58", "Marked C58 away", "#details", **{"first day": "2031-03-13"})
    if "C58" in clerk.dates():
        clerk.press("Take out")
        clerk.press("Move here")
        tab.says("Moved C58 to the waiting list")
    clerk.tasks("missing")
    clerk.step("Cancel date", "C6", "Cancelled the date of C6", cause="patient", reason="Flu")
    expect(at("#dialog")).to_contain_text("Who could use East, Wed 12 Mar?")
    expect(at("#dialog .slots b")).to_have_text(["C58"])
    clerk.picture("gap")
    clerk.press("Offer this list to C58")
    tab.says("Offered C58 a date")
    assert clerk.told()["C58"] == date(2031, 3, 12)
    clerk.plan()

    # An offer that got no answer runs out.
    clerk.comes_in(8)
    assert clerk.tasks("expired") == [clerk.silent]
    clerk.step("Withdraw", clerk.silent, "Withdrew the offer")
    clerk.plan()

    clerk.press("To fill")
    expect(at("#office")).to_contain_text("The reserve is 20% for Urgent")
    expect(at("#office")).to_contain_text("The rates at which patients join suggest")
    expect(at("[data-gap]").first).to_contain_text("free")
    clerk.picture("to-fill")
    tab.is_accessible()


def third_week(clerk, rows):
    tab, at, board = clerk.tab, clerk.at, clerk.board
    clerk.comes_in(14)
    for id_ in clerk.tasks("outcome"):
        clerk.step("Done", id_, f"Recorded {id_} as done", minutes="")
        del rows[id_]
    clerk.load({"export.csv": as_csv(rows)}, start="2031-03-17")
    clerk.press("Accept")
    tab.says("Loaded export.csv")
    clerk.plan()

    # A surgeon falls ill. The dates stay until the planner has decided for each patient.
    told = clerk.told()
    wednesday = sorted(id_ for id_, day in told.items() if day == date(2031, 3, 19))
    clerk.press("Something changed")
    clerk.press("Mark somebody away")
    at('#dialog [name="person"]').select_option("Ito")
    at('#dialog [name="date"]').fill("2031-03-19")
    clerk.press("Show what it would change")
    expect(at("#proposal")).to_contain_text("Dates that were told stay")
    clerk.press("Accept")
    tab.says("Marked Ito away")
    assert (clerk.told(), sorted(clerk.tasks("clash"))) == (told, wednesday)
    moves, *cancels = wednesday
    for id_ in cancels:
        clerk.step("Cancel date", id_, "Cancelled the date", cause="hospital", reason="Surgeon ill")
        expect(at("#dialog")).to_contain_text("no surgeon")
        clerk.close_dialog()
    clerk.press(f"Change date: {moves}")
    at('#dialog [name="shortNotice"]').check()
    expect(at("body")).not_to_have_attribute("aria-busy", "true")
    at("#dialog .slots button").first.click()
    tab.says(f"Gave {moves} another date")
    clerk.close_dialog()
    assert sorted(clerk.tasks("tell")) == wednesday
    clerk.picture("tell")
    clerk.step("Told", moves, f"Told {moves} of the change")
    problem = clerk.plan().problem
    assert cancels
    assert all(problem.surgery_by_id[id_].due <= 29 * 1440 for id_ in cancels)

    clerk.press("Outcomes")
    expect(at("#office")).to_contain_text(f"Surgeon ill: {len(cancels)}")
    expect(at("#office tbody tr").first).to_contain_text("3 h 36 min (103%)")
    clerk.picture("outcomes")

    # The printed list has the names, and a column that was not chosen is nowhere.
    clerk.press("Print lists")
    at("#dialog select[name=day]").select_option("")
    clerk.press("Print")
    expect(tab.page.frame_locator("#printed-lists").locator("main")).to_contain_text("Testname")
    assert b"Testname" not in board.send("plans/1.csv") + board.send("plans/1.ics")
    assert b"Testname" in board.stored_text()
    assert b"SECRET" not in board.stored_text()
    if folder := os.environ.get("ORSCHED_PICTURES"):
        Path(folder, "week.lists.html").write_bytes(board.send("plans/1.lists.html"))
    at("#to-home").click()
    clerk.press("Delete export")
    at("#dialog").get_by_role("button", name="Delete").click()
    expect(at("#stored")).to_be_hidden()
    assert not any(word in board.stored_text() for word in (b"Testname", b"interpreter", b"007001"))
