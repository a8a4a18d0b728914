import pytest

import orsched
from orsched.formats.readers.planner.kind_words import session_kind
from spreadsheets import column, errors, notes, read, warnings

LOCAL, CHILD, DAY_CASE = "local anaesthetic", "child", "day case"


def hours(*kinds):
    days = ("Mon", "Tue", "Wed")
    rows = (f'T1,{day},08:00,12:00,"{kind}"\n' for day, kind in zip(days, kinds, strict=False))
    return "Theatre,Day,Start,End,Session type\n" + "".join(rows)


def kinds(problem):
    return [(window.attributes, window.only) for window in problem.rooms[0].windows]


def suited(problem):
    """The ids of the cases that the first session takes."""
    return [s.id for s in problem.surgeries if s.may_use(problem.rooms[0].windows[0])]


@pytest.mark.parametrize(
    ("text", "attributes", "only"),
    [
        ("Local only", (), (LOCAL,)),
        ("LA list", (), (LOCAL,)),
        ("No anaesthetist", (), (LOCAL,)),
        ("Children's list", (), (CHILD,)),
        ("Paediatric day cases", (), (CHILD, DAY_CASE)),
        ("No children", (), ("adult",)),
        ("Children allowed", (CHILD,), ()),
        ("Adults and children", ("adult", CHILD), ()),
        ("LA/GA", ("general anaesthetic", LOCAL), ()),
        ("Robot", ("robot",), ()),
        ("Trauma only; Laser", ("laser",), ("trauma",)),
        ("Elective", (), ()),
        ("AM", (), ()),
    ],
)
def test_the_usual_words_for_a_session_are_known(text, attributes, only):
    assert session_kind(text) == (attributes, only)


@pytest.mark.parametrize(
    ("kind", "header", "taken", "others"),
    [
        ("Local only", "Anaesthetic type", ["LA", "Local", "Topical"], ["GA", "LA + sedation", ""]),
        ("Local only", "Anesthesia", ["local anesthesia"], ["General", "LA/GA", "Spinal"]),
        ("Local only", "LA", ["yes", "x"], ["no", ""]),
        ("Children", "Age", [0, 17, "18 months", "0-15", "<18"], [18, 70, "65+", "16-64", ""]),
        ("Paeds", "Age group", ["Child", "Paediatric"], ["Adult"]),
        ("Adults", "Child", ["no", ""], ["yes"]),
        ("Day cases", "Day case", ["Y", "Day case"], ["N", "Inpatient", ""]),
        ("Day surgery", "Intended management", ["Daycase", "DC"], ["Inpatient", "IP"]),
        ("Day cases", "Nights", [0], [1, 3]),
        ("Day cases", "LOS (h)", [0, 6], [24]),
        ("Trauma only", "Attributes", ["Trauma", "obese; TRAUMA"], ["Obese", ""]),
        ("Children", "Needs session", ["Paediatric list"], [""]),
    ],
)
def test_a_session_takes_the_cases_that_the_list_marks_for_it(kind, header, taken, others):
    problem = read(cases=column(header, *taken, *others), hours=hours(kind))
    assert suited(problem) == [str(n + 1) for n in range(len(taken))]


def test_beside_wards_a_day_case_is_one_without_nights():
    cases = "ID,Duration (min),LOS,Day case\n1,60,0,\n2,60,2,\n3,60,1,yes"
    problem = read(cases=cases, hours=hours("Day cases"), wards="Ward,Beds\nAsh,4")
    assert suited(problem) == ["1"]
    assert "day cases that have nights were taken for inpatients: row 4" in warnings(problem)


def test_a_plan_keeps_the_kinds_that_were_read():
    cases = "ID,Duration (min),Age,Needs session\nA,200,50,\nB,200,60,Robot\nC,200,4,"
    problem = read(cases=cases, hours=hours("Children", "Robot", ""))
    assert kinds(problem) == [((), (CHILD,)), (("robot",), ()), ((), ())]
    assert problem.warnings == ()
    assert '1 case as suited to "child" sessions' in notes(problem)
    placed = orsched.plan(problem, evaluations=2000).schedule.placements
    assert {p.surgery: problem.day_of(p.start) for p in placed} == {"C": 0, "B": 1, "A": 2}


def test_a_session_for_cases_that_nobody_is_stays_empty_with_a_warning():
    problem = read(cases=column("Age", 40), hours=hours("Children"))
    assert suited(problem) == []
    assert 'no case is marked "child", so the sessions for those stay empty' in warnings(problem)


@pytest.mark.parametrize(
    ("kind", "warning"),
    [("Day cases", 'add a column "Day case"'), ("Trauma", 'write "trauma only"'), ("Elective", "")],
)
def test_a_kind_of_which_the_list_says_nothing_keeps_nobody_out(kind, warning):
    problem = read(cases=column("Age", 40), hours=hours(kind))
    assert problem == read(cases=column("Age", 40), hours=hours(""))
    assert warning in warnings(problem) if warning else problem.warnings == ()


def test_a_need_that_no_session_meets_is_warned_of():
    problem = read(cases=column("Needs session", "Robott"), hours=hours("Robot"))
    assert 'no session is marked "robott", so the cases that need one' in warnings(problem)
    assert '"robot" (is it "robott"?)' in warnings(problem)
    assert "is not one kind of session" in errors(cases=column("Needs session", "Laser or robot"))


def test_without_kinds_of_session_the_columns_of_the_cases_are_not_used():
    problem = read(cases="ID,Duration (min),Age,Anaesthetic,List type\n1,60,?,LA,Main")
    assert (problem.surgeries[0].attributes, problem.warnings) == ((), ())
    assert '"Age", "Anaesthetic", "List type" in cases.csv' in notes(problem)


def test_a_cell_of_a_rota_may_name_a_kind_beside_its_owner():
    cases = "ID,Duration (min),Specialty,Anaesthetic,Age\n1,60,Eyes,LA,70\n2,60,ENT,GA,5"
    problem = read(cases=cases, rota="Theatre,Mon,Tue,Wed\nT1,Eyes (LA only),Children,ENT")
    assert [(w.specialty, w.only) for w in problem.rooms[0].windows] == [
        *(("Eyes", (LOCAL,)), (None, (CHILD,)), ("ENT", ()))
    ]


def test_a_specialty_for_children_stays_a_specialty():
    cases = "ID,Duration (min),Specialty,Age\n1,60,Paediatrics,7"
    [window] = read(cases=cases, rota="Theatre,Mon\nT1,Paediatrics").rooms[0].windows
    assert (window.specialty, window.only) == ("Paediatrics", ())


def test_a_block_of_a_kind_is_cancelled_by_its_owner_alone():
    blocks = """
        Day,Start,End,Specialty,Session type,Closed
        Mon-Tue,08:00,12:00,Eyes,Local,
        2027-01-04,,,Eyes,,yes
    """
    problem = read(cases="ID,Duration (min),Specialty,Anaesthetic\n1,60,Eyes,LA", blocks=blocks)
    assert [(problem.day_of(w.start), w.only) for w in problem.rooms[0].windows] == [(1, (LOCAL,))]
