import csv

import pytest

import orsched
from orsched import InputError, Step, Window

TEXT = """\
2 2 3 2 1
s1 3 0 900 1440
s2 2 100 800
laser 2
k1 1 s2 3 60 3 0 0 20 60 15 0 0 1 1 90 60 15 30 1 2 0 500 60 15 25 0
k2 0 s1 1 0 1 0 1 45 60 15 10 0
b1 0 120
o1 1 01 4 0 600 1440 2000
r1 3 1 0
"""


def read(tmp_path, text):
    (tmp_path / "tiny").write_text(text, encoding="utf-8")
    return orsched.read(tmp_path / "tiny")


def test_every_field_is_read(tmp_path):
    problem = read(tmp_path, TEXT)
    first, second = problem.surgeries
    assert (first.id, first.specialty, first.surgeon) == ("k1", "type 1", "s2")
    assert (first.priority, first.release, first.holds, second.holds) == (3, 60, "bed", None)
    assert first.steps == (
        Step(20, "bed", moving=15),
        Step(90, moving=15, cleaning=30, equipment=["laser"]),
        Step(500, "bed", moving=15, cleaning=25),
    )
    assert problem.people[0].windows == (Window(0, 900), Window(1440))
    assert problem.equipment[0].units == 2
    bed, theatre, recovery = problem.rooms
    assert (bed.windows, recovery.kind) == ((Window(120),), "recovery")
    assert (theatre.specialties, theatre.windows[1]) == (("type 1",), Window(1440, 2000))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("r1 3 1 0\n", "", "line 8: the file ends before room 3 of 3"),
        ("r1 3 1 0\n", "r1 3 1", "line 9: room 3 of 3 ends before its opening"),
        ("r1 3 1 0\n", "r1 3 1 0\nr2 3 1 0\n", "line 10: there are more lines"),
        ("2 2 3 2 1", "2 2 3 2", "line 1: the header ends before its number of equipment"),
        ("2 2 3 2 1", "2 3 3 2 1", "line 7: .*unknown surgeon"),
        ("s1 3 0", "s1 2 0", "line 2: surgeon 1 of 2 has 1 fields too many"),
        ("0 900 1440", "900 0 1440", "line 2: .*not in order"),
        ("1 1 90", "1 1 -90", "line 5: the duration of surgery 1 of 2 .* not '-90'"),
        ("1 1 90", "1 1 0", "line 5: .*duration must be at least 1"),
        ("1 1 90", "1 7 90", "line 5: the room kind"),
        ("1 1 90", "2 1 90", "line 5: .*not numbered in order"),
        ("k1 1 s2", "k1 1 s9", "line 5: surgery k1 names the unknown surgeon s9"),
        ("k1 1 s2", "k1 2 s2", "line 5: the type"),
        ("k2 0", "k1 0", "line 6: .*repeats the id k1"),
        ("r1 3", "b1 3", "line 9: .*repeats the id b1"),
        ("o1 1 01", "o1 1 011", "line 8: the type mask .* 2 zeros and ones"),
    ],
)
def test_a_fault_is_reported_with_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"tiny, {message}"):
        read(tmp_path, TEXT.replace(old, new))


def test_the_papers_instances_have_the_published_sizes(shared):
    with (shared / "instances" / "published.csv").open(encoding="utf-8") as file:
        sizes = {row["instance"]: int(row["surgeries"]) for row in csv.DictReader(file)}
    assert sizes == {n: len(orsched.read(shared / "instances" / n).surgeries) for n in sizes}
