import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import given

from orsched import (
    Bay,
    Clock,
    InputError,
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
    check,
    read_schedule,
)
from orsched.formats.readers.grid import Grid
from orsched.formats.readers.plans import plan_start
from plans import (
    HOSTILE,
    decoded,
    every_rule_plan,
    in_a_row,
    over_the_autumn_change,
    own_rules_plan,
    rescheduled_plan,
)
from problems import planning_problem, seeds

HEADER = "surgery,step,room,start,end\n"
formats = pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def read(folder):
    def read_text(text, problem, encoding="utf-8", **options):
        (folder / "plan.csv").write_bytes(text.encode(encoding))
        return read_schedule("plan.csv", problem, **options)

    return read_text


def with_awkward_names():
    names = [*HOSTILE, "Ash, J", "Ash", "007"]
    people = [Person("Named, A"), *(Person(name, roles=name) for name in names)]
    together = Surgery("all", [Step(5, people="Named, A", roles=names)])
    alone = [Surgery(f"as staff {n}", [Step(5, roles=name)]) for n, name in enumerate(names)]
    alone += [
        Surgery(f"as surgeon {n}", [Step(5)], surgeons=[name]) for n, name in enumerate(names)
    ]
    return decoded(Problem([together, *alone], [Room("OR")], people))


def resaved(schedule, pattern, folder):
    """The plan's CSV with its times as a spreadsheet would have written them again."""
    schedule.write("plan.csv")
    return re.sub(
        r"\d{4}-\d\d-\d\d \d\d:\d\d",
        lambda time: datetime.fromisoformat(time[0]).strftime(pattern),
        (folder / "plan.csv").read_text(encoding="utf-8"),
    )


@formats
@pytest.mark.parametrize(
    "schedule",
    [
        every_rule_plan(),
        own_rules_plan(),
        with_awkward_names(),
        over_the_autumn_change(),
        in_a_row(clock=None),
        in_a_row([]),
        in_a_row([*HOSTILE, "=a", "'=a", "007", "7", "1-2", "TRUE"], room="-1"),
    ],
    ids=[
        "every rule",
        "own rules",
        "awkward names",
        "clock change",
        "undated",
        "empty",
        "awkward ids",
    ],
)
def test_a_plan_comes_back_as_it_was_written(name, schedule):
    schedule.write(name)
    again = read_schedule(name, schedule.problem)
    assert again.by_surgery == schedule.by_surgery
    assert replace(again, placements=schedule.placements) == schedule


@formats
def test_times_are_translated_to_a_clock_that_starts_on_another_day(name):
    schedule = in_a_row(clock=Clock(datetime(2027, 3, 27), "Europe/London"))
    schedule.write(name)
    later = replace(schedule.problem, clock=Clock(datetime(2027, 3, 29), "Europe/London"))
    assert read_schedule(name, later, strict=False).placements[0].start == 480 - 47 * 60


@formats
def test_a_plan_knows_its_day_0_even_if_nothing_happens_then(name):
    in_a_row(first=3000).write(name)
    assert plan_start(name) == date(2027, 1, 4)
    in_a_row(clock=None, first=45_000).write(name)
    assert plan_start(name) is None


def test_a_plan_made_by_hand_starts_with_its_first_step(read):
    read(HEADER + "a,0,OR,2027-01-06 08:00,2027-01-06 09:00", in_a_row().problem)
    assert plan_start("plan.csv") == date(2027, 1, 6)


@formats
def test_what_the_problem_no_longer_has_is_refused_unless_rescheduling(name):
    old, new = in_a_row("ab", room="Old"), in_a_row("a").problem
    old.write(name)
    with pytest.raises(InputError, match=r"(?s)no room 'Old'.*(row 3|\[1\]): .* no surgery 'b'"):
        read_schedule(name, new)
    assert read_schedule(name, new, strict=False).placements == old.placements


@formats
@pytest.mark.parametrize("dated", [True, False])
def test_dates_and_minutes_are_never_taken_for_each_other(name, dated):
    written, other = (in_a_row(), in_a_row(clock=None))[:: 1 if dated else -1]
    written.write(name)
    with pytest.raises(InputError, match="date"):
        read_schedule(name, other.problem)


def test_what_was_known_of_another_problem_is_dropped():
    schedule = rescheduled_plan()
    schedule.write("plan.json")
    other = read_schedule("plan.json", schedule.problem.ignoring("calendars"))
    assert (other.bound, other.changes, other.forced_breaks) == (None, None, ())


def test_only_json_can_be_read_without_its_problem():
    in_a_row().write("plan.csv")
    with pytest.raises(InputError, match="give the problem"):
        read_schedule("plan.csv")


@pytest.mark.parametrize(
    "pattern", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%Y/%m/%d %H:%M"]
)
@pytest.mark.parametrize("apart", [60, 30 * 1440], ids=["near the start", "a day past 12"])
def test_dates_that_a_spreadsheet_reformatted_are_read(read, folder, pattern, apart):
    schedule = in_a_row("abc", apart=apart, first=480 if apart == 60 else 15_000)
    text = resaved(schedule, pattern, folder).replace(",", ";")
    assert read(text, schedule.problem, "utf-16") == schedule


def test_dates_that_could_be_either_are_not_guessed(read, folder):
    schedule = in_a_row(first=29 * 1440 + 1440 + 480)  # 3 February, or 2 March.
    text = resaved(schedule, "%m/%d/%Y %H:%M", folder)
    with pytest.raises(InputError, match=r"row 2, column D: .*--date-order"):
        read(text, schedule.problem)
    assert read(text, schedule.problem, date_order="mdy") == schedule


def test_titles_blank_rows_notes_and_the_order_of_columns_do_not_matter(read):
    text = "Week 1\n\nEnd,Start,Room ,Step,Surgery,note\n60.0,0,or,0,7,x\n,,,,,a remark\n"
    placements = read(text, in_a_row(["007"], clock=None).problem).placements
    assert placements == (Placement("007", 0, "OR", 0, 60),)


def test_ids_that_a_spreadsheet_would_merge_stay_apart(read, folder):
    schedule = in_a_row(["007", "7"], clock=None)
    replace(schedule, placements=schedule.placements[:1]).write("plan.csv")
    assert "\n'007," in (folder / "plan.csv").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="could be '007' or '07'"):
        read(HEADER + "7,0,OR,0,60", in_a_row(["007", "07"], clock=None).problem)


@pytest.mark.parametrize(
    ("id_", "saved"),
    [
        ("1-2", "02-Jan"),
        ("Zoë 1", "ZoÃ« 1"),
        ("手術 1", "?? 1"),
        ("3/4", "03/04/2027"),
        ("1234567890123456", "1.23457E+15"),
    ],
)
def test_an_id_that_a_spreadsheet_destroyed_is_not_taken_for_a_cancellation(read, id_, saved):
    with pytest.raises(InputError, match=f"row 2, column A: .* such as '{id_}'"):
        read(f"{HEADER}{saved},0,OR,0,60", in_a_row([id_], clock=None).problem, strict=False)


@pytest.mark.parametrize("cancelled", ["2027-01", "123456789012"])
def test_a_cancelled_id_is_not_suspected_when_a_new_one_looks_like_it(read, cancelled):
    problem = in_a_row([cancelled + "0"], clock=None).problem
    plan = read(f"{HEADER}{cancelled},0,OR,0,60", problem, strict=False)
    assert list(plan.by_surgery) == [cancelled]


def test_all_faults_are_listed_together(read):
    rows = ["a,0,OR,0,60", "a,0,OR,60,120", "b,x,OR,soon,", "c,0,OR,-5,55", "b,0,OR,0.5,1e17"]
    with pytest.raises(InputError) as raised:
        read(HEADER + "\n".join(rows), in_a_row("abc", clock=None).problem)
    expected = [
        "row 3: step 0 of surgery 'a' is there already (row 2)",
        'row 4, column B: "x" is not a whole number',
        'row 4, column D: "soon" is not a whole number of minutes',
        "row 4, column E: the end is blank",
        "row 5: minutes are counted from 0, and -5 is negative",
        'row 6, column D: "0.5" is not a whole number',
        'row 6, column E: "1e17" is decades from',
    ]
    for message, start in zip(raised.value.messages, expected, strict=True):
        assert message.startswith(f"plan.csv, {start}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("surgery,room,start\na,OR,0", "row 1: .* this lacks step, end"),
        ("surgery,step,room,start,end,Start\n", 'two columns are called "start"'),
        ("", "is empty"),
        (HEADER + "a,0,OR,2027-03-28 01:30,2027-03-28 03:00", "the clocks go forward"),
        (HEADER + "a,0,OR,2027-10-31 01:30,2027-10-31 03:00", r"write 2027-10-31 01:30\+01:00 or"),
        (HEADER + "a,0,OR,08:00,09:00", "is not a date"),
        (HEADER + "a,0,OR,9999-12-31 23:59,0001-01-01 00:00", "decades"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, in_a_row(clock=Clock(datetime(2027, 1, 4), "Europe/London")).problem)


def test_an_edit_that_breaks_a_rule_is_left_to_the_checker():
    schedule = in_a_row("abc")
    schedule.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book.copy_worksheet(book["Plan"])
    for cell in ("D3", "E3"):
        book["Plan"][cell].value -= timedelta(minutes=30)
    book["Plan"].delete_rows(4)
    book.save("plan.xlsx")
    edited = read_schedule("plan.xlsx", schedule.problem)
    assert [violation.rule for violation in check(edited)] == ["overlap"]
    assert edited.unscheduled == ("c",)
    book["Plan"].title = "Mine"
    book.save("plan.xlsx")
    with pytest.raises(InputError, match="several sheets hold a plan"):
        read_schedule("plan.xlsx", schedule.problem)


@pytest.mark.skipif(shutil.which("soffice") is None, reason="needs LibreOffice")
def test_a_plan_survives_being_saved_by_libreoffice(folder):
    clock = over_the_autumn_change().problem.clock
    ids = [*filter(str.isascii, HOSTILE), "007", "08", "8", "1.50"]
    schedule = in_a_row(ids, room="01", clock=clock, first=30, procedure="Café")
    names = ["book.xlsx", "text.csv"]
    for name in names:
        schedule.write(name)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved"]
    subprocess.run([*convert, *names], check=True, capture_output=True, timeout=120)
    for name in ("book.xlsx", "text.xlsx"):
        assert read_schedule(folder / "saved" / name, schedule.problem) == schedule


@given(seeds)
def test_any_plan_comes_back_from_a_table_or_json_with_its_people(seed):
    schedule = decoded(planning_problem(seed))
    for name in ("plan.csv", "plan.json"):
        schedule.write(name)
        assert read_schedule(name, schedule.problem).by_surgery == schedule.by_surgery


@pytest.mark.parametrize(
    ("surgeon", "staff", "chosen", "rules"),
    [
        ("birch", '"fay; Dunn,Eve"', ("Birch", "Dunn", "Fay", "Eve"), []),
        ("Ash", '"Dunn, Eve"', ("Ash", "Dunn", "Eve"), ["choice"]),
        ("Ahs", '"Dunn, Eve, Fay"', ("Ahs", "Dunn", "Eve", "Fay"), ["choice"]),
        ("", "", (None,), ["choice", "choice"]),
    ],
)
def test_a_planner_can_choose_other_people(read, surgeon, staff, chosen, rules):
    rows = [
        "hip,0,Bed 1,2027-01-04 07:00,2027-01-04 08:30,,",
        f"hip,1,OR 1,2027-01-04 08:30,2027-01-04 10:30,{surgeon},{staff}",
        "hip,2,Bed 1,2027-01-04 10:30,2027-01-04 20:30,,",
    ]
    schedule = read("\n".join([f"{HEADER.strip()},surgeon,staff", *rows]), own_rules_plan().problem)
    assert (schedule.placements[1].surgeon, *schedule.placements[1].staff) == chosen
    assert [v.rule for v in check(schedule) if v.rule != "pin"] == rules


def test_only_the_sheet_of_the_plan_is_unpacked(monkeypatch):
    schedule, sheets = every_rule_plan(), []
    schedule.write("plan.xlsx")
    add = Grid.add
    monkeypatch.setattr(
        Grid, "add", lambda grid, *row: sheets.append(grid.sheet) or add(grid, *row)
    )
    read_schedule("plan.xlsx", schedule.problem)
    assert set(sheets) == {"Plan"}


def in_bays(**settings):
    surgeries = [Surgery(id_, [Step(60)], ward_stays=[WardStay("Ash", 1)]) for id_ in "AB"]
    ward = Ward("Ash", 2, bays=[Bay("01", 1), Bay("Side room", 1)])
    return Problem(surgeries, [Room("OR", windows=[Window(0, 480)])], wards=[ward], **settings)


@formats
@pytest.mark.parametrize("clock", [None, Clock(datetime(2027, 1, 4))])
@pytest.mark.parametrize("times_of_day", [True, False])
def test_a_plan_keeps_its_bays_with_or_without_times_of_day(name, clock, times_of_day):
    problem = in_bays(clock=clock, times_of_day=times_of_day)
    steps = (
        Placement("A", 0, "OR", 0, 60, bay="01"),
        Placement("B", 0, "OR", 60, 120, bay="Side room"),
    )
    Schedule(problem, steps).write(name)
    assert read_schedule(name, problem).placements == steps


@pytest.mark.parametrize(("cell", "bay"), [("1", "01"), ("", None), ("Z", "Z")])
def test_an_edited_bay_is_matched_or_left_for_the_checker(read, cell, bay):
    plan = read(f"surgery,step,room,start,end,Bay\nA,0,OR,0,60,{cell}\n", in_bays())
    assert plan.bay_of("A") == bay
    assert bool(check(plan)) == (bay != "01")
