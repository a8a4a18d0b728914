import pytest

import orsched
from spreadsheets import column, errors, notes, read, read_book, warnings, workbook


def team(surgery):
    """Like `A|B + C`: one of A and B, and C."""
    step = surgery.steps[0]
    return " + ".join(filter(None, ("|".join(surgery.possible_surgeons), *step.people)))


def teams(*cells, **tables):
    return [team(s) for s in read(cases=column("Surgeon", *cells), **tables).surgeries]


@pytest.mark.parametrize(
    ("cell", "booked"),
    [
        ("Ms Hale or Mr Ito", "Ms Hale|Mr Ito"),
        ("hale OR ito", "Ms Hale|Mr Ito"),
        ("Either Hale or Ito", "Ms Hale|Mr Ito"),
        ("Hale, Ito or Dr Roy", "Ms Hale|Mr Ito|Dr Roy"),
        ("Hale ou Ito", "Ms Hale|Mr Ito"),
        ("Hale o Ito", "Ms Hale|Mr Ito"),
        ("Hale + Ito", "Ms Hale + Mr Ito"),
        ("Hale+Ito", "Ms Hale + Mr Ito"),
        ("Hale & Ito", "Ms Hale + Mr Ito"),
        ("Hale and Ito", "Ms Hale + Mr Ito"),
        ("Hale with Ito", "Ms Hale + Mr Ito"),
        ("Hale y Ito", "Ms Hale + Mr Ito"),
        ("Hale, Ito", "Ms Hale + Mr Ito"),
        ("Hale/Ito", "Ms Hale + Mr Ito"),
        ("Hale\nIto", "Ms Hale + Mr Ito"),
        ("Hale or Ito + Dr Roy", "Ms Hale|Mr Ito + Dr Roy"),
        ("Hale", "Ms Hale"),
        ("Miss Hale", "Ms Hale"),
        ("Dr. Hale", "Ms Hale"),
        ("Ms Hale?", "Ms Hale"),
        ("?Ms Hale", "Ms Hale"),
        ("Ms Hale (TBC)", "Ms Hale"),
        ("Hale? / Ito?", "Ms Hale + Mr Ito"),
        ("Ms Hale FRCS", "Ms Hale"),
        ("Mr Hale", "Mr Hale"),
        ("Ortega y Gasset", "Ortega y Gasset"),
        ("Pooled", ""),
        ("Any consultant", ""),
        ("Next available", ""),
        ("TBA", ""),
        ("??", ""),
        ("Not yet assigned", ""),
        ("N.N.", ""),
        ("à définir", ""),
        ("Hale w/ Ito", "Ms Hale + Mr Ito"),
        ("Ms Hale (Ito to assist)", "Ms Hale"),
        ("Siti a/p Ravi", "Siti a/p Ravi"),
    ],
)
def test_a_cell_invents_nobody(cell, booked):
    assert teams("Ms Hale", "Mr Ito", cell) == ["Ms Hale", "Mr Ito", booked]
    later, first = (
        read(cases=column("Surgeon", *cells))
        for cells in (["Ms Hale", "Mr Ito", cell], [cell, "Ms Hale", "Mr Ito"])
    )
    assert len(first.people) == len(later.people)


def test_the_fullest_spelling_names_the_person_and_the_match_is_a_warning():
    problem = read(cases=column("Surgeon", "Hale", "J. Hale", "Hale, Jane", "Prof Jane Hale"))
    assert [person.id for person in problem.people] == ["Prof Jane Hale"]
    assert '"Hale" is "Prof Jane Hale"' in warnings(problem)


def test_a_surname_that_two_people_have_is_refused_alone():
    cases = column("Surgeon", "A Patel", "R Patel", "Patel")
    assert 'row 4, column C ("Surgeon"): "Patel" could be the person' in errors(cases=cases)
    assert teams("A Patel", "R Patel") == ["A Patel", "R Patel"]


@pytest.mark.parametrize("other", ["Johnsen", "Jonson", "Johnsno"])
def test_names_a_letter_apart_stay_two_people_with_a_warning(other):
    problem = read(cases=column("Surgeon", "Johnson", other))
    assert len(problem.people) == 2
    assert f'"Johnson" and "{other}"' in warnings(problem)


@pytest.mark.parametrize(
    "names",
    [
        ["x", "y", "z"],
        ["No", "Kim", "Y"],
        ["Na", "Do", "Or"],
        ["Surgeon A", "Surgeon B", "Surgeon 1", "Surgeon 11"],
        ["Poole", "Anyanwu", "Allen"],
        ["Dr A", "Dr B", "AB", "BA"],
        ["García López", "López García", "Wang Li", "Li Wang"],
        ["Mr Patel", "Mrs Patel", "Miss Patel", "Dr Patel"],
        ["Smith (ENT)", "Smith (Eyes)"],
    ],
)
def test_names_that_look_like_words_or_like_each_other_are_names(names):
    assert teams(*names) == names


def test_a_column_of_ticks_names_nobody():
    assert '"Yes" names nobody' in errors(cases=column("Anaesthetist", "Yes", "No"))
    assert '"Y" names nobody' in errors(cases=column("Anaesthetist", "Y", "N"))


@pytest.mark.parametrize("mark", ['"', "''", "\u201d", "\u3003", "ditto", "as above", '-"-'])
def test_a_ditto_mark_repeats_the_cell_above(mark):
    assert teams("Hale", mark, mark, "Ito") == ["Hale", "Hale", "Hale", "Ito"]
    assert "nothing above it" in errors(cases=column("Surgeon", mark, "Hale"))


def test_what_is_unsure_is_a_warning_with_its_rows():
    said = warnings(read(cases=column("Surgeon", "Hale", "Pooled", "Hale?", "Hale/Ito")))
    assert "no Staff table lists surgeons: row 3" in said
    assert "read as certain: row 4" in said
    assert 'write "A or B": row 5' in said


def test_a_carriage_return_in_a_workbook_sets_names_apart():
    rows = [["Duration", "Surgeon"], [60, "Hale_x000D_\nIto"], [60, "Hale"]]
    assert [team(s) for s in read_book(workbook(List=rows)).surgeries] == ["Hale + Ito", "Hale"]


def test_numbered_columns_book_everybody():
    problem = read(
        cases="""
        Encounter no,Duration,Surgeon 1,Surgeon 2,3rd surgeon,Procedure 1,Procedure 2
        71,60,Hale,Ito,Roy,Hernia,Biopsy
        72,60,Ito,,,Hernia,
        """
    )
    found = [(s.id, team(s), s.procedure) for s in problem.surgeries]
    assert found == [("71", "Hale + Ito + Roy", "Hernia + Biopsy"), ("72", "Ito", "Hernia")]


def test_a_surgeon_is_never_in_two_theatres_whatever_the_spelling():
    problem = read({"rooms": 3}, cases=column("Surgeon", "Ms Hale", "Hale", "Dr Hale?"))
    starts = {p.start for p in orsched.solve(problem, evaluations=50).schedule.placements}
    assert len(starts) == 3


def rooms(*cells, **tables):
    problem = read(cases=column("Theatre", *cells), **tables)
    return [s.steps[0].rooms for s in problem.surgeries], [room.id for room in problem.rooms]


@pytest.mark.parametrize(
    "cell",
    [
        *("1 or 2", "1/2", "1 & 2", "1, 2", "1-2", "1 to 2", "Theatre 1 or 2", "Theatres 1-2"),
        *("Theatre 1/2", "OR 1 or OR 2", "T1/T2", "either 1 or 2", "1 OR 2", "1 or 2?"),
        "Theatres 1 & 2",
    ],
)
def test_a_cell_invents_no_room(cell):
    both = ("Theatre 1", "Theatre 2")
    assert rooms("Theatre 1", "Theatre 2", cell) == ([both[:1], both[1:], both], [*both])
    assert rooms(cell, rooms="Room\nTheatre 1\nTheatre 2\nTheatre 3")[0] == [both]
    assert len(rooms(cell, "Theatre 1", "Theatre 2")[1]) == 2


def test_a_rooms_own_name_may_hold_such_marks():
    assert rooms("Main OR 2", "Day/Night", "2-14")[1] == ["Main OR 2", "Day/Night", "2-14"]
    assert '"Day/Night", "2-14"' in warnings(read(cases=column("Theatre", "Day/Night", "2-14")))
    assert rooms("East/West", "East", "West")[0][0] == ("East", "West")
    assert rooms("1/2", rooms="Room\n1/2\n1\n2")[0] == [("1/2",)]


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Theatre", "not 3", "says where not"),
        ("Theatre", "Any except Theatre 3", "says where not"),
        ("Surgeon", "Any except Hale", "says who not"),
        ("Surgeon", "Not Hale", "says who not"),
        ("Equipment", "Laser or Robot", "is a choice"),
        ("Equipment", "Yes", "names no equipment"),
    ],
)
def test_what_cannot_be_stated_is_refused(header, cell, message):
    assert message in errors(cases=column(header, cell))


def test_a_short_specialty_finds_its_cases_with_a_warning():
    problem = read(
        cases=column("Specialty", "Orthopaedics", "General Surgery", "ENT", "Enterology"),
        rooms="Room,Specialties\nEast,Ortho; Gen; ENT",
    )
    assert problem.rooms[0].specialties == ("Orthopaedics", "General Surgery", "ENT")
    assert '"Ortho" is "Orthopaedics"' in warnings(problem)
    assert "different" not in notes(problem)


def test_other_ways_to_write_a_known_room():
    assert rooms("Main 1", "Main 2", "Main 1 or 2", "Main 1/2")[1] == ["Main 1", "Main 2"]
    spellings = "Theatre 1", "Theatre 1 (laminar)", "Theatre 1 AM", "Theatre One", "egal"
    assert rooms(*spellings)[1] == ["Theatre 1"]


def test_a_remark_does_not_become_the_name_and_a_blank_is_said():
    problem = read(cases=column("Surgeon", "Hale (late start)", "Hale", "", "O'Brien", "O Brien"))
    assert [person.id for person in problem.people] == ["Hale", "O'Brien"]
    assert 'brackets was not used: "Hale (late start)"' in warnings(problem)
    assert "book nobody: row 4" in warnings(problem)


def test_the_surgeon_may_take_two_columns_or_stand_beside_a_consultant():
    cases = "Duration,Surgeon first name,Surgeon last name\n60,Jo,Hale\n60,Jo,Ito"
    assert [s.surgeon for s in read(cases=cases).surgeries] == ["Jo Hale", "Jo Ito"]
    cases = "Duration,Consultant,Operating surgeon\n60,Hale,Ito"
    assert read(cases=cases).surgeries[0].surgeon == "Ito"


def test_an_anaesthetic_is_no_anaesthetist():
    assert not read(cases=column("Anaesthetist", "Local", "GA")).people
