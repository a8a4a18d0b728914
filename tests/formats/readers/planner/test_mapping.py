from datetime import date
from pathlib import Path

import pytest

import orsched
from orsched.cli import main
from orsched.messages import Finding, choices_in
from spreadsheets import durations, errors, ids, read, warnings

FIXTURE = Path(__file__).parents[3] / "fixtures" / "mapping-v1.toml"
EXPORT = """\
Ref,Client,Slots,Band,State,Added,Zq
A,Zelda Quill,4,Gold,Live,13/10/2026,2027-02-01
B,Zeno Quill,6,Tin,Gone,02/11/2026,
C,Zia Quill,9,Tin,Live,03/11/2026,
"""
FLAGS = ("--column", "duration=Slots", "--unit", "Slots=15 min", "--unused", "Client")


def with_fixture(export, **options):
    return read({"mapping": FIXTURE, **options}, next_week=export)


def test_a_mapping_of_version_1_is_applied():
    problem = with_fixture(EXPORT.replace("13/10", "12/10"))
    assert (ids(problem), durations(problem)) == (["A", "C"], [60, 135])
    assert [surgery.priority for surgery in problem.surgeries] == [1, 3]
    assert problem.clock.to_datetime(problem.surgeries[1].listed).date() == date(2026, 11, 3)
    assert '"Zq", which holds dates' in warnings(problem)
    assert "Client" not in warnings(problem)


def test_columns_may_move():
    rows = [line.split(",")[::-1] for line in EXPORT.splitlines()]
    assert with_fixture("\n".join(map(",".join, rows))) == with_fixture(EXPORT)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Slots", "Duration", 'column "Slots", which is the duration, is missing'),
        ("Zq", "Due date", 'the header "Due date" is not in the mapping'),
        (
            "Gold",
            "Urgent",
            'row 2, column D ("Band"): the mapping does not say what "Urgent" means',
        ),
        ("Gone", "Cancelled", 'does not say what "Cancelled" means'),
        ("13/10", "10/13", "is not a date with the day first"),
    ],
)
def test_nothing_is_guessed(old, new, said):
    assert said in errors({"mapping": FIXTURE}, next_week=EXPORT.replace(old, new))


def test_flags_edit_a_mapping():
    export = EXPORT.replace("Slots", "Minutes")
    assert durations(
        with_fixture(export, columns={"duration": "Minutes"}, units={"Minutes": "hours"})
    ) == [240, 540]
    assert with_fixture(EXPORT, columns={"due": "Zq"}).surgeries[0].due > 0
    assert "Zq" not in warnings(with_fixture(EXPORT, unused="Zq"))
    problem = with_fixture(EXPORT, priority_order="Tin, Gold")
    assert [surgery.priority for surgery in problem.surgeries] == [2, 1]


def test_a_table_that_the_mapping_lacks_is_refused_and_one_that_the_files_lack_is_named():
    leave = "Surgeon,From,To\nMs Vale,2027-01-05,2027-01-06"
    assert "no table of the mapping is like this one" in errors(
        {"mapping": FIXTURE}, a=EXPORT, leave=leave
    )
    cases = "ID,Surgeon,Duration\n1,Ms Vale,60"
    read(cases=cases, leave=leave)
    mapping = orsched.inspect("cases.csv", "leave.csv")
    assert '"leave.csv" (leave)' in warnings(read({"mapping": mapping}, cases=cases))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            '"duration"',
            '"duraton"',
            'column "Slots": "duraton" is no field here: is it "duration"?',
        ),
        ('"15 min"', '"furlongs"', '"furlongs" is no unit'),
        ("version = 1", "version = 2", "only version 1 is known"),
        ("date_order", "dateorder", 'is it "date_order"?'),
        ('"cancelled"', '"canceld"', 'is it "cancelled"?'),
        ("[[table]]", "[[table]", "this is no valid TOML"),
    ],
)
def test_a_slip_in_the_file_is_named(old, new, said):
    Path("edited.toml").write_text(FIXTURE.read_text().replace(old, new))
    assert said in errors({"mapping": "edited.toml"}, cases=EXPORT)


def test_inspect_shows_the_mapping_and_saves_it(capsys):
    Path("export.csv").write_text(EXPORT)
    assert main(["inspect", "export.csv", *FLAGS, "--out", "mapping.toml"]) == 0
    shown = capsys.readouterr().out
    assert "export.csv: cases, 3 rows, dates with the day first" in shown
    assert "duration, in 15 min  4 | 6 | 9" in shown
    assert "UNDECIDED" in shown
    assert "Quill" not in shown + Path("mapping.toml").read_text()
    assert main(["plan", "export.csv", "--mapping", "mapping.toml", "--evaluations", "100"]) == 0


def test_inspect_saves_what_it_knows_of_files_with_errors(capsys):
    Path("export.csv").write_text("ID,Duration,Priority\n1,60,Gold\n2,60,Tin")
    assert main(["inspect", "export.csv", "--out", "mapping.toml"]) == 2
    assert '"Gold" is not a priority' in capsys.readouterr().err
    text = Path("mapping.toml").read_text().replace('"Gold" = "undecided"', '"Gold" = 1')
    Path("mapping.toml").write_text(text.replace('"Tin" = "undecided"', '"Tin" = 2'))
    problem = orsched.read("export.csv", mapping="mapping.toml")
    assert [surgery.priority for surgery in problem.surgeries] == [1, 2]


def test_inspect_keeps_a_mapping_that_was_edited_and_never_writes_over_an_input():
    Path("export.csv").write_text(EXPORT)
    Path("mapping.toml").write_text("# my own words\n")
    assert main(["inspect", "export.csv", *FLAGS, "--out", "mapping.toml"]) == 0
    assert any("my own" in path.read_text() for path in Path().iterdir())
    assert main(["inspect", "export.csv", *FLAGS, "--out", "export.csv"]) == 2
    assert Path("export.csv").read_text() == EXPORT


def test_a_finding_is_a_record():
    [warning] = read(cases="ID,Duration,Zq\n1,60,2027-02-01").warnings
    assert isinstance(warning, Finding)
    assert (warning.place, warning.cause) == ("cases.csv", '"Zq", which holds dates, was not used')
    assert [choice.option for choice in choices_in(warning.remedy)] == ["columns", "unused"]


def test_a_wrong_setting_does_not_keep_the_other_tables_out_of_the_mapping():
    assert "--rooms" in errors(cases="ID,Duration\n1,60", settings="Setting,Value\nRooms,0")
    tables = orsched.inspect("cases.csv", "settings.csv").tables
    assert [table.kind for table in tables] == ["cases", "settings"]


def test_an_export_may_gain_a_title_above_its_headers():
    cases = "ID,Procedure,Surgeon,Duration (h)\n1,Knee,Vale,1.5\n"
    read(cases=cases)
    mapping = orsched.inspect("cases.csv")
    problem = read({"mapping": mapping}, cases="# Exported: today\n# Source: Lists\n" + cases)
    assert problem.surgeries[0].operating_minutes == 90
