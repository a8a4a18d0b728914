from datetime import date

import pytest

import orsched
from spreadsheets import (
    column,
    durations,
    errors,
    ids,
    notes,
    open_times,
    read,
    read_book,
    warnings,
    workbook,
)

LOG = """
    Encounter ID,Date,OR Suite,Service,Booked Time (min),Start Time,End Time
    9001,2026-03-02,1,Podiatry,75,2026-03-02 07:32,2026-03-02 08:40
    9002,2026-03-02,2,Plastics,120,2026-03-02 07:10,2026-03-02 09:45
    """
CASES = "ID,Duration,Specialty,Surgeon\n1,60,Eyes,Ms Hale\n2,60,Urology,Mr Ito"


def test_a_case_log_is_a_list_of_cases_alone_or_beside_another():
    assert durations(read(log=LOG)) == [75, 120]
    problem = read(cases=CASES, log=LOG)
    assert ids(problem) == ["1", "2", "9001", "9002"]
    assert "read: cases.csv as cases (2 rows); log.csv as cases (2 rows)" in notes(problem)


@pytest.mark.parametrize(
    "table",
    [
        "Date,Time,Case,Surgeon,Duration\n2027-01-04,08:00,7,Hale,45",
        "Date,Start,ID,Surgeon,Duration\n2027-01-04,08:00,7,Hale,45",
        "Date,Theatre,Start,Procedure,Length\n2027-01-04,1,08:00,Hip,45",
        "Encounter ID,Date,OR Suite,Service,Start Time,End Time\n7,2026-03-02,1,Eyes,7:00,7:45",
    ],
)
def test_dates_and_times_do_not_make_cases_hours(table):
    assert durations(read(export=table)) == [45]
    assert durations(read(cases="ID,Duration\nA,60", export=table)) == [60, 45]


def test_hours_with_ids_get_a_warning_and_any_table_can_be_overruled():
    tables = {"cases": CASES, "export": "ID,Date,Theatre,Start,End\n7,2027-01-04,1,8:00,8:45"}
    assert '--table "export.csv=cases"' in warnings(read(**tables))
    assert durations(read({"tables": {"export.csv": "cases"}}, **tables)) == [60, 60, 45]
    assert "export.csv (--table)" in notes(read({"tables": {"export": None}}, **tables))
    assert 'called "exprot"' in errors({"tables": {"exprot": "cases"}}, **tables)
    assert "no kind of table" in errors({"tables": {"export": "things"}}, **tables)


def test_sheets_with_the_same_ids_get_one_message_and_one_can_be_picked():
    sheets = {f"Week {n}": [["ID", "Duration"], [1, 30 * n], [2, 30 * n]] for n in (1, 2)}
    book = workbook(**sheets, Rooms=[["Room"], ["East"]])
    with pytest.raises(orsched.InputError) as caught:
        read_book(book)
    [message] = caught.value.messages
    assert all(said in message for said in ('"Week 1"', '"Week 2"', "--sheet"))
    book["Week 2"].sheet_state = "hidden"
    problem = read_book(book, sheets="week 2")
    assert (durations(problem), problem.rooms[0].id) == ([60, 60], "East")


def rota(table, options=None):
    problem = read(options, cases=CASES, rota=table)
    return {room.id: open_times(problem, room) for room in problem.rooms}


HALVES = {
    "Theatre 1": ["Mon 08:00-Mon 12:00 Eyes", "Mon 12:00-Mon 16:00 Urology"],
    "Theatre 2": ["Tue 12:00-Tue 16:00 Mr Ito"],
}


@pytest.mark.parametrize(
    "table",
    [
        "Theatre,Mon AM,Mon PM,Tue AM,Tue PM\nTheatre 1,Eyes,Urology,,\nTheatre 2,,-,Closed,Ito",
        ",Monday,,Tuesday,\n,AM,PM,AM,PM\nTheatre 1,Eyes,Uro,,\nTheatre 2,,,,Mr Ito",
        "Theatre,Session,Mon,Tue\nTheatre 1,AM,Eyes,\n,PM,Urology,\nTheatre 2,AM,,\n,PM,,Ito",
        "Room,Mon,Tue\nTheatre 1 AM,Eyes,\nTheatre 1 (pm),Urology,\nTheatre 2 PM,,Ito",
        "Theatre,Mon,Tue\nTheatre 1,AM: Eyes / PM: Urology,closed\nTheatre 2,,Ito (PM)",
        "Theatre,Mon,Tue\nTheatre 1,Eyes 08:00-12:00; Urology 12:00-16:00,\nTheatre 2,,Ito pm",
        "Day,Session,Theatre 1,Theatre 2\nMon,AM,Eyes,\nMon,PM,Urology,\nTue,PM,,Ito",
        "Sala,Lunes mañana,Lunes tarde,Martes tarde\nTheatre 1,Eyes,Urology,\nTheatre 2,,,Ito",
        "Saal,Mo AM,Mo PM,Di AM,Di PM\nTheatre 1,Eyes,Urology,,\nTheatre 2,,,gesperrt,Ito",
        "Theatre,Mon AM,Mon PM,Tue\nTheatre 1,Eyes,Urology,X\nTheatre 2,Ito (leave),,Ito (pm only)",
        "Theatre,Start,End,Mon,Tue\nTheatre 1,8:00,12:00,Eyes,\nTheatre 1,12:00,16:00,Urology,\n"
        "Theatre 2,12:00,16:00,,Ito",
        "Name,Mon,Tue\nEyes,Theatre 1 AM,\nUrology,T1 PM,\nIto,,Theatre 2 (pm)",
        "Theatre,Day,Session,Reserved for\nTheatre 1,Mon,AM,Eyes\nTheatre 1,Mon,PM,Urology\n"
        "Theatre 2,Tue,Afternoon,Ito",
    ],
)
def test_a_rota_is_read_as_hospitals_draw_it(table):
    assert rota(table) == HALVES


@pytest.mark.parametrize(
    "cell", ["Eyes (Ms Hale)", "Eyes - Hale", '"Eyes\nHale"', "Eyes Ms Hale", "Eyes Hale"]
)
def test_a_session_may_name_a_specialty_and_its_surgeon(cell):
    assert rota(f"Theatre,Mon,Tue\nEast,{cell},") == {"East": ["Mon 08:00-Mon 16:00 Eyes Ms Hale"]}


def test_hours_give_the_sessions_their_times_and_open_no_blank_cell():
    options = {"hours": "Mon-Fri 08:30-12:30, 13:30-17:00"}
    assert rota("Theatre,Mon PM,Tue,Wed\nEast,Eyes,any,", options) == {
        "East": ["Mon 13:30-Mon 17:00 Eyes", "Tue 08:30-Tue 12:30", "Tue 13:30-Tue 17:00"]
    }


@pytest.mark.parametrize(
    "days",
    [
        *("M,T,W,T,F", "M,T,W,Th,F", "L,M,X,J,V", "ma,di,wo,do,vr", "Mo,Di,Mi,Do,Fr"),
        "2ª feira,3ª feira,4ª feira,5ª feira,6ª feira",
    ],
)
def test_short_weekdays_are_told_by_their_series(days):
    found = rota(f"Theatre,{days}\nEast,Eyes,Eyes,Eyes,Urology,Eyes")["East"]
    assert [window[:3] for window in found] == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    assert found[3].endswith("Urology")


def test_a_cell_merged_across_sessions_holds_for_each():
    rows = [["Theatre", "Mon AM", "Mon PM", "Tue AM"], ["East", "Eyes", None, "Eyes"]]
    book = workbook(List=[["Duration", "Specialty"], [60, "Eyes"]], Rota=rows)
    book["Rota"].merge_cells("B2:C2")
    problem = read_book(book)
    assert open_times(problem, problem.rooms[0])[0] == "Mon 08:00-Mon 16:00 Eyes"


def test_a_rota_of_people_without_theatres_gives_their_own_hours():
    problem = read(cases=CASES, rota="Surgeon,Mon,Tue\nHale,09:00-13:00,PM")
    assert open_times(problem, problem.people[0])[:2] == [
        *["Mon 09:00-Mon 13:00", "Tue 12:00-Tue 16:00"]
    ]


def test_what_may_be_a_misread_rota_or_afternoon_is_said():
    unknown = "Theatre,Pon.,Wt.,Śr.\nEast,Eyes,Eyes,Eyes"
    assert "if this is a rota" in warnings(read(cases=CASES, rota=unknown))
    night = "Theatre,Day,Start,End\nEast,Tue,1:00,5:00"
    assert "small hours" in warnings(read(cases=CASES, hours=night))
    fortnightly = "Theatre,Mon,Tue\nEast,Hale (alt weeks),"
    assert "which week is A" in errors(cases=CASES, rota=fortnightly)


def test_a_rota_of_dates_holds_on_those_dates_alone():
    sheets = {"Rota": [["Theatre", date(2027, 1, 4), date(2027, 1, 12)], ["East", "Eyes", "Eyes"]]}
    problem = read_book(workbook(List=[["Duration", "Specialty"], [60, "Eyes"]], **sheets), days=21)
    assert [w.start // 1440 for w in problem.rooms[0].windows] == [0, 8]
    assert 'sheet "Rota" as a rota of blocks (2 sessions)' in notes(problem)


def test_a_rotas_faults_name_their_cell():
    two = "Theatre,Mon,Tue\nEast,Eyes,Eyes / Urology"
    assert "rota.csv, row 2, column C: a block has one specialty" in errors(cases=CASES, rota=two)
    said = warnings(read(cases=CASES, rota="Theatre,Mon,Tue\nEast,Eyes,Urolgy"))
    assert '"Urolgy" (is it "Urology"?)' in said


@pytest.mark.parametrize(
    "headers",
    [
        [["ID", "Duration (min)", None, None], [None, "Pre-op", "Surgery", "Recovery"]],
        [["Case", "Times", None, None], ["ID", "Pre-op", "Operation (min)", "Recovery"]],
        [["ID", "Pre-op", "Duration", "Recovery"], [None, "(min)", "(min)", "(min)"]],
    ],
)
def test_headers_may_take_two_rows(headers):
    [surgery] = read_book(workbook(List=[*headers, ["A", 25, 100, 50]])).surgeries
    assert (surgery.id, [step.duration for step in surgery.steps]) == ("A", [25, 100, 50])


@pytest.mark.parametrize(
    "headers",
    [
        "Nº;Procedimento;Especialidade;Cirurgião;Prioridade;Duração prevista (min);Sala",
        "Nº;Cirurgia;Especialidade;Cirurgiã;Prioridade clínica;Duração;Sala",
        "Caso;Intervención;Especialidad;Cirujano principal;Prioridad;Duración (minutos);Quirófano",
        "N°;Intervention;Spécialité;Chirurgien;Priorité;Durée estimée;Salle",
        "Fall-Nr.;Eingriff;Fachgebiet;Operateur;Dringlichkeit;OP-Dauer in Minuten;Saal",
        "Codice;Intervento;Specialità;Chirurgo;Priorità;Durata prevista;Sala operatoria",
        "Nummer;Ingreep;Specialisme;Operateur;Prioriteit;Geplande duur;OK",
    ],
)
def test_headers_in_six_languages(headers):
    [s] = read(cases=f"{headers}\n7;Hernia;General;Ruiz;2;90;3").surgeries
    found = s.id, s.procedure, s.specialty, s.surgeon, s.priority, s.stay, s.steps[0].rooms
    assert found == ("7", "Hernia", "General", "Ruiz", 2, 90, ("3",))


def test_columns_may_be_numbered_as_on_a_form():
    for headers in ("1. ID,2. Surgeon,3. Duration", "ID,Surgeon,Duration\n1,2,3"):
        [surgery] = read(cases=f"{headers}\nA,Hale,60").surgeries
        assert (surgery.id, surgery.surgeon, surgery.stay) == ("A", "Hale", 60)


def test_when_nothing_matches_the_headers_are_shown():
    said = errors(cases="Zabieg;Czas trwania\nPrzepuklina;90")
    assert 'the headers in row 1 are "Zabieg", "Czas trwania"' in said
    assert '"ID", "Duration (min)", "Due"' in errors(
        {"columns": {"due": "By"}}, cases=column("Due")
    )


def test_an_unused_column_that_looks_important_is_a_warning():
    said = warnings(read(cases=column("RCS priority band", "P2")))
    assert '--column "priority=RCS priority band"' in said
    assert '"priority=Band"' in warnings(read(cases=column("Band", "P2", "P4")))
    assert '"list order=Wish"' in warnings(read(cases=column("Wish", "first", "")))


def test_routine_assumptions_take_a_few_lines_and_warnings_stand_apart():
    problem = read(
        {"start": None, "days": None},
        cases="Duration,Priority,Recovery,Status,Notes\n60,P1,30,,a\n60,P2,30,Done,b\nTotal,,,,",
    )
    assert len(problem.notes) == 5
    assert problem.warnings == problem.notes[-1:]
    assert "Done" in problem.warnings[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Dvořák", "cp1250"), ("田中", "shift-jis"), ("김", "euc-kr")]
)
def test_an_encoding_can_be_named_and_a_guess_names_the_flag(name, encoding):
    cases = f"Duration,Surgeon\n60,{name}".encode(encoding)
    problem = read({"encoding": encoding}, cases=cases)
    assert (problem.people[0].id, problem.warnings) == (name, ())
    assert "--encoding" in warnings(read(cases=cases))
    assert "'klingon' is unknown" in errors({"encoding": "klingon"}, cases=cases)
