from pathlib import Path

import pandas as pd
import pytest

import orsched
from orsched import InputError
from spreadsheets import in_a_fresh_folder  # noqa: F401

CASES = "ID,Procedure,Specialty,Duration\nA,Hernia,General,45\nB,hernia ,General,\n"
MINUTES = [50, 55, 60, 65, 70] * 4


def read(log, cases=CASES, **options):
    Path("cases.csv").write_text(cases, encoding="utf-8")
    if log is not None:
        Path("log.csv").write_text(log, encoding="utf-8")
    return orsched.read("cases.csv", history=log and "log.csv", start="2027-01-04", **options)


def log_of(header, row):
    return "\n".join([header, *(row(minutes) for minutes in MINUTES)])


def clock(minutes):
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def durations(problem):
    return [surgery.operating_minutes for surgery in problem.surgeries]


PLAIN = log_of("Specialty,Procedure,Actual duration (min)", lambda m: f"General,Hernia,{m}")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Procedure,Duration", lambda m: f"Hernia,{m}"),
        ("Procedure,Actual time (h)", lambda m: f"Hernia,{m / 60:.3f}"),
        ("Procedure;Duração real", lambda m: f"Hernia;{clock(m)}"),
        ("Procedure,Time in,Time out", lambda m: f"Hernia,08:00,{clock(480 + m)}"),
        ("Procedure,Time in,Time out", lambda m: f"Hernia,23:30,{clock(1410 + m)}"),
        ("Procedure,Duration,In room,Out of room", lambda m: f"Hernia,30,8:00,{clock(480 + m)}"),
        (
            "CPT Description,Booked Time (min),Wheels In,Start Time,End Time,Wheels Out",
            lambda m: (
                f"Hernia,45,01/03/22 07:00 AM,01/03/22 07:20 AM,01/03/22 07:40 AM,"
                f"01/03/22 {clock(420 + m)} AM"
            ),
        ),
    ],
)
def test_a_log_fills_in_blank_durations_and_leaves_booked_ones(header, row):
    problem = read(log_of(header, row))
    assert durations(problem) == [45, pytest.approx(60, abs=1)]
    assert problem.surgeries[1].uncertainty.sd == pytest.approx(9, abs=3)


def test_learned_durations_replace_the_booked_ones_on_request():
    cases = "ID,Procedure,Duration\n" + "".join(f"{n},Hernia,45\n" for n in range(3))
    booked = read(PLAIN, cases)
    assert booked.surgeries[0].uncertainty.mean == pytest.approx(60, abs=1)
    assert "more time than is booked" in str(booked.notes)
    assert durations(read(PLAIN, cases, durations="learned")) == [60] * 3


def test_absurd_and_cancelled_rows_are_counted_and_skipped():
    log = log_of("Procedure,Actual duration,Status", lambda m: f"Hernia,{m},Done")
    problem = read(log + "\nHernia,0,Done\nHernia,,Done\nHernia,1400,Done\nHernia,5,Cancelled")
    notes = str(problem.notes)
    assert durations(problem)[1] == 60
    assert "3 rows of log.csv, skipped" in notes
    assert "1 cancelled case" in notes


def test_rare_and_unknown_procedures_are_named():
    problem = read(PLAIN + "\nGeneral,Stoma,90", CASES + "C,Stoma,General,\nD,Whipple,General,")
    assert '"Stoma" (1)' in str(problem.notes)
    assert 'borrow from their specialty: "Whipple"' in " ".join(problem.notes)
    assert problem.surgeries[3].uncertainty.sd > problem.surgeries[1].uncertainty.sd


def test_a_sheet_or_a_data_frame_is_a_log_too():
    wanted = read(PLAIN).surgeries
    frames = {"Cases": pd.read_csv("cases.csv"), "History": pd.read_csv("log.csv")}
    assert orsched.read(frames).surgeries == wanted
    assert orsched.read(frames["Cases"], history=frames["History"]).surgeries == wanted


def test_nothing_about_the_logs_patients_is_kept():
    log = log_of("Patient,MRN,Procedure,Actual duration", lambda m: f"SECRET,SECRET{m},Hernia,{m}")
    problem = read(log + "\nSECRET,SECRET,Hernia,SECRET")
    problem.write("problem.json")
    assert "SECRET" not in Path("problem.json").read_text(encoding="utf-8") + str(problem.notes)


def test_a_spread_states_the_uncertainty_without_a_log():
    cases = "ID,Duration,Spread\nA,100,10%\nB,100,15 min\nC,100,\n"
    assert [s.uncertainty.sd for s in read(None, cases, spread="25%").surgeries] == [10, 15, 25]
    assert "taken as certain" in read(None, cases).warnings[0]


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        ("Procedure,Actual duration (min)\nHernia,0\nHernia,", {}, "no row of the case log is"),
        ("Name,Age\nx,3", {}, 'a case log needs a column "Procedure"'),
        (PLAIN, {"risk": "15"}, "--risk must be above 0 and at most 1"),
        (None, {"risk": "15%"}, "--history"),
        (None, {"spread": "25"}, "write 25% or 25min"),
        (None, {"durations": "learned"}, "needs a case log"),
    ],
)
def test_what_cannot_be_used_is_refused(log, options, message):
    with pytest.raises(InputError, match=message):
        read(log, "ID,Procedure,Duration\nA,Hernia,45", **options)
