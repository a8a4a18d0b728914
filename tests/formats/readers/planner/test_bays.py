import pytest

from orsched import Bay, Inpatient, Ward
from spreadsheets import errors, notes, read, warnings

BAYS = "Ward,Bay,Beds\nWard 7,A,4\nWard 7,B,4\nWard 7,Side room 1,1"


def cases(headers, *rows):
    lines = (f"{n},60,2,{row}" for n, row in enumerate(rows, 1))
    return "\n".join([f"ID,Duration (min),Nights,{headers}", *lines])


ONE = cases("Sex", "F")


@pytest.mark.parametrize(
    "table",
    [
        "Ward,Bay,Beds,Sex\nWard 7,A,4,Female\nWard 7,B,2,",
        "Ward name;Bay no;Number of beds;Gender\nWard 7;A;4 beds;women only\nW7;B;2;any\nTotal;;6;",
        "Ward,Room,Capacity,Sex\nWard 7,A,4,F\nWard 7,B,2,M/F",
        "Station,Zimmer,Betten,Geschlecht\nWard 7,A,4,w\nWard 7,B,2,",
    ],
)
def test_a_table_of_bays_defines_its_wards(table):
    problem = read(cases=ONE, beds=table)
    assert problem.wards == (Ward("Ward 7", 6, bays=[Bay("A", 4, sex="female"), Bay("B", 2)]),)
    assert not problem.warnings


def test_bays_without_a_ward_are_those_of_the_only_one():
    assert read(cases=ONE, bays="Bay,Beds\n1,4").wards == (Ward("Ward", 4, bays=[Bay("1", 4)]),)
    [ward] = read(cases=ONE, bays="Bay,Beds\n1,4", wards="Ward,Beds\nAsh,3").wards
    assert ward == Ward("Ash", 3, bays=[Bay("1", 4)])


def test_a_ward_keeps_its_own_beds_beside_its_bays():
    problem = read(cases=ONE, bays=BAYS, wards="Ward,Beds,Weekend beds\nWard 7,12,6\nICU,2,")
    assert [(w.beds, w.beds_on(5, 5), len(w.bays)) for w in problem.wards] == [
        (12, 6, 3),
        (2, 2, 0),
    ]
    assert "Ward 7 has 12 beds, but cases can use only its bays' 9" in warnings(problem)


def test_a_count_of_bays_is_no_bay():
    assert read(cases=ONE, wards="Ward,Bays,Beds\nWard 7,6,24").wards == (Ward("Ward 7", 24),)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Ward 7,A,4\nWard 7,a,2", 'row 3, column B ("Bay"): Ward 7 has "a" twice'),
        ("Ward 7,A,", 'row 2, column C ("Beds"): a bay needs a name and its beds'),
        ("Ward 7,A,400", '"400" is not a whole number from 0 to 100'),
        ("Ward 7,A,4\nWard 8,A,4\n,B,4", 'row 4, column A ("Ward"): the ward is missing'),
    ],
)
def test_a_wrong_bay_is_refused_at_its_cell(rows, message):
    assert message in errors(cases=ONE, bays=f"Ward,Bay,Beds\n{rows}")


@pytest.mark.parametrize(
    ("header", "female", "male"),
    [
        ("Sex", "F", "M"),
        ("Gender", "Female", "male"),
        ("Sex", "2", "1"),
        ("Sexo", "M", "H"),
        ("Sexo", "M", "V"),
        ("Sexo", "F", "M"),
        ("Sexe", "F", "H"),
        ("Geslacht", "V", "M"),
        ("Geschlecht", "weiblich", "männlich"),
        ("Sesso", "donna", "uomo"),
    ],
)
def test_sexes_are_read_in_each_language(header, female, male):
    problem = read(cases=cases(header, female, male), bays=BAYS)
    assert [surgery.sex for surgery in problem.surgeries] == ["female", "male"]


def test_a_letter_that_may_be_either_sex_is_refused():
    said = errors(cases=cases("Sexo", "H", "M", "F"), bays=BAYS)
    assert 'row 3, column D ("Sexo"): "M" does not say which sex' in said


def test_patients_without_a_sex_get_a_warning():
    problem = read(cases=cases("Sex", "F", "", "X"), bays=BAYS)
    assert "may share a bay with anybody: row 3, row 4" in warnings(problem)
    assert 'add a column "Sex"' in warnings(read(cases=cases("Age", 40), bays=BAYS))


def test_sex_and_age_are_read_only_of_patients_in_bays():
    listed = cases("Sex,Age", "F,40") + "\n2,60,0,M,50"
    without = read(cases=listed, wards="Ward,Beds\nWard 7,4")
    assert {(s.sex, s.age_group) for s in without.surgeries} == {(None, None)}
    assert 'not used: "Sex", "Age"' in notes(without) and not without.warnings
    surgeries = read(cases=listed, bays=BAYS).surgeries
    assert [(s.sex, s.age_group) for s in surgeries] == [("female", 2), (None, None)]


@pytest.mark.parametrize(
    ("header", "cells", "groups", "note"),
    [
        ("Age", ["18 months", 12, 64, 65, ""], [0, 1, 2, 3, None], "begin at 0, 12, 18, 65 years"),
        ("Idade", [7, "adulto"], [0, 2], "begin at"),
        ("Age group", ["elderly", "Infant", "adult"], [2, 0, 1], "(Infant, adult, elderly)"),
        ("Age band", ["40-64", "<18", "65+", "18-39"], [2, 0, 3, 1], "(<18, 18-39, 40-64, 65+)"),
        ("Age group", [3, 1, 2], [2, 0, 1], "(1, 2, 3)"),
    ],
)
def test_ages_become_groups(header, cells, groups, note):
    problem = read(cases=cases(f"Sex,{header}", *(f"F,{cell}" for cell in cells)), bays=BAYS)
    assert [surgery.age_group for surgery in problem.surgeries] == groups
    assert note in notes(problem) and not problem.warnings


def test_a_date_of_birth_is_refused_without_being_repeated():
    said = errors(cases=cases("Age", "1950-03-04"), bays=BAYS)
    assert 'row 2, column D ("Age"): this is no age' in said and "1950" not in said


@pytest.mark.parametrize(
    ("header", "cell", "unsuitable"),
    [
        ("Unsuitable bays", "Bay A; b", {"A", "B"}),
        ("Bay", "A or B", {"Side room 1"}),
        ("Allowed bays", "needs a side room", {"A", "B"}),
        ("Needs side room", "yes", {"A", "B"}),
        ("Isolation", "no", set()),
    ],
)
def test_a_case_names_the_bays_that_suit_it_or_those_that_do_not(header, cell, unsuitable):
    [surgery] = read(cases=cases(f"Sex,{header}", f"F,{cell}"), bays=BAYS).surgeries
    assert set(surgery.ward_stays[0].unsuitable_bays) == unsuitable


def test_a_case_that_no_bay_suits_gets_a_warning():
    problem = read(cases=cases("Sex,Side room", "F,yes"), bays="Ward,Bay,Beds\nWard 7,A,4")
    assert "no bay of Ward 7 suits these cases, so they cannot be planned: row 2" in warnings(
        problem
    )


def test_an_unknown_bay_and_a_second_stay_in_bays_are_refused():
    assert '"C" is not a bay of Ward 7: use A, B' in errors(cases=cases("Bay", "C"), bays=BAYS)
    said = errors(cases="ID,Minutes,Ward\n1,60,ICU 1; Ward 7 2", bays=f"{BAYS}\nICU,1,2")
    assert 'row 2, column C ("Ward"): the case stays on ICU and then on Ward 7' in said


def test_patients_who_are_in_have_a_bay_and_are_counted_once():
    patients = """
        Name,Bay,Sex,Age,Discharge date
        x,Bay A,M,70,2027-01-07
        y,B,F,30,
        z,,F,30,2027-01-05
        w,B,F,30,2027-01-04
    """
    problem = read(cases=ONE, bays=BAYS, inpatients=patients)
    [ward] = problem.wards
    assert ward.inpatients == (
        Inpatient("A", 3, sex="male", age_group=3),
        Inpatient("B", 2, sex="female", age_group=2),
    )
    assert [ward.occupied_on(night) for night in range(4)] == [3, 2, 1, 0]
    assert "the input names no bay for 1 patient in already" in warnings(problem)
    assert "their stays were estimated: row 3" in warnings(problem)


def test_a_wards_count_includes_the_patients_in_its_bays():
    problem = read(
        cases=ONE,
        bays=BAYS,
        wards="Ward,Beds,Occupied\nWard 7,9,2",
        inpatients="Ward,Bay,Sex,Nights left\nWard 7,A,F,1\nWard 7,A,M,1",
    )
    assert problem.wards[0].occupied_on(0) == 2 and not problem.wards[0].occupied
    assert problem.warnings == ("bays of Ward 7 have patients of the other sex in already: A",)
