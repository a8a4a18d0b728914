import random
from dataclasses import replace

import pytest

import orsched
from spreadsheets import column, durations, errors, notes, read


def steps(surgery):
    return [(step.kind, step.duration) for step in surgery.steps]


def test_errors_are_listed_together_each_with_its_place():
    listed = errors(
        cases="""
        ID,Duration,Priority,Due,Surgeon
        1,long,1,,
        1,60,whenever,2027-02-30,
        ,,1,,#REF!
        """,
        hours="Weekdays,Start,End\nMon-Fry,08:00,25:00",
    ).split("\n")
    assert sorted(message.split(": ")[0] for message in listed) == [
        'cases.csv, row 2, column B ("Duration")',
        'cases.csv, row 3, column A ("ID")',
        'cases.csv, row 3, column C ("Priority")',
        'cases.csv, row 3, column D ("Due")',
        'cases.csv, row 4, column A ("ID")',
        'cases.csv, row 4, column B ("Duration")',
        'cases.csv, row 4, column E ("Surgeon")',
        'hours.csv, row 2, column A ("Weekdays")',
        'hours.csv, row 2, column C ("End")',
    ]


def test_a_flood_of_errors_is_cut_short():
    assert errors(cases="Duration\n" + "x\n" * 80).endswith("... and 30 more")


def test_ids_stay_as_written_or_are_numbered():
    problem = read(cases="ID,Duration\n007,60\nNA,60\n=1+1,60\n1.0,60")
    assert [s.id for s in problem.surgeries] == ["007", "NA", "=1+1", "1.0"]
    assert [s.id for s in read(cases="Duration\n60\n60").surgeries] == ["1", "2"]


@pytest.mark.parametrize("cases", ["Duration\n1.5\n2", "Duration,LOS\n60,3", "Duration\n0.0625"])
def test_small_numbers_without_a_unit_are_not_taken_for_minutes(cases):
    assert "may be minutes, hours or days" in errors(cases=cases)


def test_parts_of_minutes_are_rounded_up_and_said():
    assert durations(read(cases="Duration (h)\n1.33\n1.67")) == [80, 100]
    problem = read(cases="Duration (min)\n44.5")
    assert durations(problem) == [45]
    assert "rounded up" in notes(problem)


def test_times_make_a_chain_with_a_held_bed():
    inpatient, day_case = read(
        cases="Duration,Pre-op,ICU (h),Recovery,Bed (days),Turnover\n90,30,2,45,1,20\n60,30,no,45,,"
    ).surgeries
    assert steps(inpatient) == [
        *[("bed", 30), ("operating room", 90), ("icu", 120), ("recovery", 45), ("bed", 1440)]
    ]
    assert (inpatient.holds, inpatient.steps[1].cleaning) == ("bed", 20)
    assert steps(day_case) == [("pre-op", 30), ("operating room", 60), ("recovery", 45)]
    assert day_case.holds is None


def test_rooms_that_no_table_lists_hold_nobody_up():
    problem = read({"rooms": 2}, cases="Duration,Recovery,Bed (h)\n" + "60,120,48\n" * 16)
    schedule = orsched.Decoder(problem).decode([0.5] * 16)
    assert schedule.makespan == 16 * 60 + 120 + 48 * 60
    assert 'enough rooms of kind "recovery" (7), "bed" (16)' in notes(problem)


@pytest.mark.parametrize("seed", range(3))
def test_more_rooms_than_those_assumed_would_change_nothing(seed):
    rng = random.Random(seed)
    cases = "Duration,Pre-op,Recovery,Bed\n" + "".join(
        f"{rng.randint(20, 40)},30,{rng.randint(60, 90)},{rng.choice([0, 100, 200])}\n"
        for _ in range(60)
    )
    assumed = read({"rooms": 2}, cases=cases)
    assert len(assumed.rooms) < 60
    plenty = replace(
        assumed,
        rooms=[
            *assumed.rooms,
            *(
                orsched.Room(f"spare {kind} {n}", kind)
                for kind in ("pre-op", "recovery", "bed")
                for n in range(60)
            ),
        ],
    )
    keys = [rng.random() for _ in range(60)]
    one, other = (orsched.Decoder(problem).decode(keys) for problem in (assumed, plenty))
    assert [p.start for p in one.placements] == [p.start for p in other.placements]


def test_the_turnover_option_fills_only_blanks():
    problem = read({"turnover": 15}, cases="Duration,Turnover\n60,0\n60,\n60,30")
    assert [s.steps[0].cleaning for s in problem.surgeries] == [0, 15, 30]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["Routine", "URGENT", "emergency", "Semi urgent"], [4, 2, 1, 3]),
        (["P2", "1", "3 - Routine", "Priority 4", "P1a"], [2, 1, 3, 4, 1]),
        (["0", "1"], [1, 2]),
        (["1", ""], [1, 2]),
        (["urgent", ""], [2, 4]),
        (["", ""], [1, 1]),
    ],
)
def test_priorities_in_numbers_or_words(cells, numbers):
    problem = read(cases="Duration,Priority\n" + "".join(f"60,{cell}\n" for cell in cells))
    assert [s.priority for s in problem.surgeries] == numbers


def test_a_due_date_lasts_to_the_end_of_its_day_unless_it_has_a_time():
    problem = read(
        cases="""
        Duration,Earliest,Due
        60,2027-01-05,2027-01-05
        60,2026-01-01,2027-01-04 12:30
        60,2027-01-04 09:00,2027-01-01
        60,,9999-12-31
        """
    )
    found = [(s.release, s.due) for s in problem.surgeries]
    assert found == [(1440, 2880), (0, 750), (540, -2880), (0, None)]
    assert "1 case as overdue before the plan starts" in notes(problem)


def test_one_plain_date_settles_the_order_and_none_needs_the_option():
    problem = read(cases="Duration,Due\n60,01/05/2027\n60,01/15/2027")
    assert problem.surgeries[0].due == 2 * 1440
    assert "month first" in notes(problem)
    doubtful = "Duration,Due\n60,05/01/2027\n60,06/01/2027"
    assert errors(cases=doubtful).count("--date-order dmy") == 1
    assert read({"date_order": "dmy"}, cases=doubtful).surgeries[0].due == 2 * 1440
    assert "has the day first, but" in errors(cases="Duration,Due\n60,15/01/2027\n60,01/15/2027")


def test_equipment_cells_list_items_and_counts():
    problem = read(
        cases='Duration,Equipment\n60,"c arm x2, Laser"\n60,2x C-arm\n60,Robot X2\n60,none',
        equipment="Equipment,Units\nC-arm,2\nLaser,1\nRobot X2,1",
    )
    assert [s.steps[0].equipment for s in problem.surgeries] == [
        *[("C-arm", "C-arm", "Laser"), ("C-arm", "C-arm"), ("Robot X2",), ()]
    ]


def test_equipment_must_be_listed_if_any_is():
    cases = "Duration,Equipment\n60,Lazer (2)"
    assert "use a name from it (Laser)" in errors(cases=cases, equipment="Equipment\nLaser")
    assert [(e.id, e.units) for e in read(cases=cases).equipment] == [("Lazer", 2)]


def test_people_are_one_under_any_spelling_and_commas_in_names_stay():
    problem = read(
        cases="""
        Duration;Surgeon;Anaesthetist;Other staff
        60;Dr. One, A;Two, B;
        60;DR ONE, A / Three;TBC;Four
        """
    )
    assert [s.people_at(0) for s in problem.surgeries] == [
        ("Dr. One, A", "Two, B"),
        ("Dr. One, A", "Three", "Four"),
    ]


def test_names_that_differ_only_in_vowel_signs_are_two_people():
    assert len(read(cases="Duration,Surgeon\n60,राम\n60,रीमा").people) == 2


def test_rooms_have_kinds_specialties_and_counts():
    problem = read(
        cases="Duration,Specialty,Allowed rooms\n60,Eyes,2\n60,,Day suite\n60,,any",
        rooms="""
        Name,Type,Specialties,Count
        Theatre 2,Theatre,eyes; ENT,
        Day suite,OR,all,2
        ,PACU,,2
        High care,ICU bed,,1
        """,
    )
    assert [(r.id, r.kind, r.specialties) for r in problem.rooms] == [
        ("Theatre 2", "operating room", ("Eyes", "ENT")),
        ("Day suite 1", "operating room", None),
        ("Day suite 2", "operating room", None),
        ("Recovery 1", "recovery", None),
        ("Recovery 2", "recovery", None),
        ("High care", "icu", None),
    ]
    allowed = [s.steps[0].rooms for s in problem.surgeries]
    assert allowed == [("Theatre 2",), ("Day suite 1", "Day suite 2"), None]


@pytest.mark.parametrize(
    ("options", "rooms", "message"),
    [
        ({}, "Room\nWest", '"East" is not in the Rooms table'),
        ({}, "Room\nEast\neast", "listed twice"),
        ({}, "Room,Kind\nEast,garage", "not a kind of room"),
        ({}, "Room,Count\nEast,1.5", "not a whole number"),
        ({"rooms": 3}, "Room\nEast", "--rooms is 3, but the tables name 1"),
    ],
)
def test_wrong_rooms_are_refused(options, rooms, message):
    assert message in errors(options, cases="Duration,Room\n60,East", rooms=rooms)


@pytest.mark.parametrize("header", ["Mandatory", "Must be done?", "Obligatoire"])
def test_a_yes_makes_a_case_mandatory(header):
    problem = read(cases=column(header, "yes", "", "no", "x", "optional"))
    assert [surgery.mandatory for surgery in problem.surgeries] == [True, False, False, True, False]


def test_a_mandatory_case_needs_a_plain_yes_and_a_due_date_that_can_be_kept():
    assert '"maybe" is neither yes nor no' in errors(cases=column("Mandatory", "maybe"))
    said = errors(cases="ID,Minutes,Mandatory,Due\n1,60,yes,2026-12-01")
    assert 'row 2, column C ("Mandatory"): the case must be done by its due date' in said
