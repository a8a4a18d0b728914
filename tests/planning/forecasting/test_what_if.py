import re
from dataclasses import replace

import pytest

import orsched
from futures import DAY, certain, hospital, medians, session, waiting
from orsched import InputError, Person, Room, Step, Window
from orsched.report.forecast import as_text


def treated(*what_if, problem=None):
    return medians(certain(problem, what_if=what_if), "treated", specialty="ENT", future="changed")


@pytest.mark.parametrize(
    ("what_if", "expected"),
    [
        ("add Sat 08:00-10:00 for ENT", [6, 12, 18, 24]),
        ("Add Mon, Fri 13:00-14:00 in east for Dr Ash from 2027-01-18", [4, 8, 14, 20]),
        ("add 2 sessions for Ash", [8, 12, 20, 24]),
        ("add 3 sessions for ENT until week 1", [16, 20, 24, 28]),
        ("drop Mon in East", [0, 0, 0, 0]),
        ("drop Mon 10:00-12:00 in East until week 2", [2, 4, 8, 12]),
        ("give Thu in East to ENT", [8, 16, 24, 32]),
        ("give Mon 11:00-16:00 in East to Eyes", [3, 6, 9, 12]),
        ("close East from 2027-01-11 to 2027-01-18", [4, 4, 4, 8]),
    ],
)
def test_sessions_are_added_dropped_and_given_away(what_if, expected):
    if "3 sessions" in what_if:
        assert treated(what_if, problem=hospital(*waiting("ENT", 40)))[1:] == expected
    else:
        assert treated(what_if)[1:] == expected


def test_a_new_session_has_its_surgeon_its_staff_and_its_recovery_room():
    monday = [Window(480, 960)]
    steps = [Step(60, roles=["Nurse"], rooms=["East"]), Step(10, "recovery")]
    problem = hospital(
        *(replace(case, steps=steps) for case in waiting("ENT", 40, surgeon="Ash")),
        rooms=[Room("East", windows=[session(0, "ENT")]), Room("R", "recovery", windows=monday)],
        people=[Person("Ash", windows=monday), Person("N", windows=monday, roles=["Nurse"])],
    )
    assert treated("add Sat 08:00-12:00 for ENT", problem=problem) == [0, 8, 16, 24, 32]


def test_a_name_may_hold_the_words_of_the_sentence():
    rooms = [Room("Theatre in annex", windows=[session(0, "ENT"), session(1, "Fit for all")])]
    problem = hospital(*waiting("ENT", 40), *waiting("Fit for all", 1), rooms=rooms)
    changes = "give Mon in Theatre in annex to Fit for all", "add Sun 08:00-09:00 for ENT"
    assert treated(*changes, problem=problem) == [0, 1, 2, 3, 4]


def test_two_futures_have_the_same_draws():
    closed = hospital(*waiting("Bones", 30), *waiting("Hands", 30), *waiting("ENT", 30))
    options = {"weeks": 10, "replications": 9, "threads": 1, "evaluations": 50, "referrals": 90}
    found = orsched.forecast(closed, what_if=["referrals +20% for Bones"], **options)
    assert found.at(specialty="Hands", future="difference").waiting == (0, 0, 0)
    more = found.at(specialty="Bones", future="difference").waiting
    assert more.low > 0
    assert more.median == pytest.approx(60, abs=10)
    fewer = orsched.forecast(closed, what_if=["referrals -100% from week 2"], **options)
    assert len(set(medians(fewer, specialty="Hands", future="changed")[1:])) == 1


@pytest.mark.parametrize(
    ("what_if", "message"),
    [
        ("open Sat", "begin with one of add, drop, give, close, referrals"),
        ("add Sat for ENT", 'give the hours too, as in "Sat 08:00-13:00"'),
        ("add Mon 09:00-10:00 in East", "East has a session then"),
        ("add 99 sessions for Ash", "there are only 24 free days"),
        ("drop Fri in East", "East has no session then"),
        ("drop Mon in West", "there is no theatre"),
        ("drop Mon", 'write it like "drop Fri in Theatre 2"'),
        ("give Mon in East to Bones", "nobody on the list has the specialty or surgeon"),
        ("close East from 2027-02-01 until 2027-01-05", "it ends before it begins"),
        ("close East from 2028-01-01", "it begins after the forecast's last week"),
        ("close East from 03/04/2027", "--date-order"),
        ("referrals 10%", 'write it like "referrals +10% for Urology"'),
        ("referrals +900%", "must be from -100% to +400%"),
    ],
)
def test_a_wrong_what_if_is_refused_with_its_cause(what_if, message):
    pattern = f'^what if "{re.escape(what_if)}": .*{re.escape(message)}'
    with pytest.raises(InputError, match=pattern):
        certain(what_if=[what_if])


def test_without_dates_the_weeks_are_counted():
    problem = replace(hospital(), clock=None)
    assert treated("close East from week 2 until week 3", problem=problem) == [0, 4, 4, 4, 8]
    with pytest.raises(InputError, match='write "week 5"'):
        certain(problem, what_if="close East from 2027-01-11")


def clearing(problem=None, **options):
    found = certain(problem, **{"weeks": None, "clear_by": "2027-01-31", **options})
    return found, [(own.surgeon or own.specialty, own.sessions) for own in found.clearing.extra]


def test_the_fewest_sessions_that_clear_the_list_and_those_that_are_spare():
    found, extra = clearing()
    assert (found.weeks, extra) == (4, [("Ash", 6)])
    assert found.clearing.spare == ("drop Thu 08:00-12:00 in East",)
    assert (found.at().overdue.median, found.at(future="changed").overdue) == (24, (0, 0, 0))
    assert certain(what_if=found.what_if).rows == found.rows
    assert [day % 7 for day in found.clearing.extra[0].days] == [1, 2, 1, 1, 2, 1]


def test_clearing_goes_on_from_the_planners_own_changes():
    found, extra = clearing(what_if=["drop Mon in East"])
    assert (extra, found.clearing.extra[0].minutes) == ([("Ash", 10)], 240)
    assert "What if\n  drop Mon in East\n\nWith 10 extra" in as_text(found, "specialty")


def test_no_extra_session_falls_in_a_surgeons_leave():
    weeks = [session(day, "ENT") for day in range(0, 28, 7)]
    people = [Person("Ash", windows=[Window(0, 14 * DAY), Window(28 * DAY)])]
    cases = waiting("ENT", 24, surgeon="Ash")
    found, extra = clearing(hospital(*cases, rooms=[Room("East", windows=weeks)], people=people))
    assert extra == [("Ash", 4)]
    assert max(found.clearing.extra[0].days) < 14


def test_nobodys_last_session_is_spare():
    found, _ = clearing(hospital(*waiting("ENT", 2, due=90)), clear_by="2027-01-04")
    assert (found.clearing.spare, found.clearing.obstacles) == ((), ())


def test_a_session_that_helps_nobody_gets_a_warning():
    assert "treat nobody more" in certain(what_if="add Mon 08:00-12:00 for Ash").warnings[-1]
    assert "treat nobody more" not in certain(what_if="add Mon 13:00-17:00 for Ash").warnings[-1]


def test_a_date_within_a_week_counts_only_the_sessions_up_to_it():
    assert clearing(clear_by="2027-01-24")[1] == [("Ash", 7)]
    assert clearing(clear_by="2027-01-25")[1] == [("Ash", 6)]


def test_the_list_is_cleared_in_every_replication_and_not_with_a_session_fewer():
    problem = hospital(*(replace(c, due=c.listed + 15 * DAY) for c in waiting("ENT", 40)))
    options = {"referrals": 6, "replications": 9, "weeks": 6}
    found, [(_, sessions)] = clearing(problem, clear_by="week 6", **options)
    assert found.at(future="changed").overdue.high == 0
    fewer = certain(problem, what_if=f"add {sessions - 1} sessions for ENT", **options)
    assert fewer.at(future="changed").overdue.high > 0


def test_a_session_is_not_spare_if_the_list_would_then_grow():
    problem = hospital(*waiting("Eyes", 8, due=900))
    assert (
        clearing(problem, referrals=7, replications=5, clear_by="week 20")[0].clearing.spare == ()
    )


def test_what_sessions_cannot_clear_is_named():
    stay = [Step(60), Step(6 * DAY, "bed")]
    cases = [replace(case, steps=stay, holds="bed") for case in waiting("ENT", 30)]
    cases += [replace(*waiting("Eyes", 1), steps=[Step(300)]), *waiting("Eyes", 2)[1:]]
    cases += waiting("Eyes", 1, surgeon="Birch", release=90 * DAY)
    rooms = [*hospital().rooms, Room("Bed", "bed")]
    assert clearing(hospital(*cases, rooms=rooms))[0].clearing.obstacles == (
        "Eyes 0: longer than any session",
        "Birch 0: cannot be treated until later",
        "ENT: up to 25 stay overdue; more sessions do not help, so beds, staff or equipment may "
        "be short",
    )
