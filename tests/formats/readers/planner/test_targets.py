from datetime import date

import pytest

import orsched
from spreadsheets import errors, notes, read, warnings


def listed(*priorities):
    rows = (f'{n},60,"{priority}",2026-12-01\n' for n, priority in enumerate(priorities))
    return "ID,Duration (min),Priority,Date listed\n" + "".join(rows)


def targets(problem):
    """The days from listing to each due date, which lasts until its end."""

    def days(due):
        return (problem.clock.to_datetime(due - 1).date() - date(2026, 12, 1)).days

    return [None if surgery.due is None else days(surgery.due) for surgery in problem.surgeries]


@pytest.mark.parametrize(
    ("priorities", "days", "source"),
    [
        (["P1a", "p1B", "P2", "P3 - Routine", "P4"], [1, 3, 28, 84, 365], "England's targets"),
        (["Cat 1", "Category 2", "CAT3"], [30, 90, 365], "Australia's targets"),
        (["2 weeks", "within 90 days", "over 3 months"], [14, 90, None], "priorities state"),
        (["P2 (3 weeks)", "P4 (>3 months)"], [21, 365], "England's targets"),
        (["P1", "P2", "P5"], [None, 28, None], "is not known (--targets): P1, P5"),
    ],
)
def test_the_usual_codes_have_targets_and_a_note_names_them(priorities, days, source):
    problem = read({"timezone": "Europe/London"}, cases=listed(*priorities))
    assert targets(problem) == days
    assert source in notes(problem)


@pytest.mark.parametrize(
    "priorities",
    [
        ["1", "2", "3"],
        ["Priority 2", "Priority 3"],
        ["Urgent", "Routine"],
        ["Category 2", "Category 4"],
        ["Category 1 - Immediate", "Category 2 - Urgent"],
    ],
)
def test_a_code_that_could_mean_either_gets_no_guess(priorities):
    problem = read(cases=listed(*priorities))
    assert set(targets(problem)) == {None}
    assert "target of the priority is not known (--targets)" in notes(problem)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({"targets": {"urgent": 28, "Routine": "18 weeks"}}, ""),
        ({"targets": "Urgent=28 days, Routine=126"}, ""),
        ({}, "Target Urgent,28\nRoutine target (weeks),18"),
        ({}, 'Targets,"Urgent=4 weeks; Routine=18 weeks"'),
        ({"targets": "urgent=28"}, "Target Urgent,7\nTarget for Routine,18 weeks"),
    ],
)
def test_the_settings_and_the_flag_give_targets(options, settings):
    tables = {"settings": f"Setting,Value\n{settings}\n"} if settings else {}
    assert targets(read(options, cases=listed("Urgent", "Routine"), **tables)) == [28, 126]


def test_a_given_target_wins_over_the_usual_one_and_a_due_date_over_both():
    cases = (
        "ID,Duration,Priority,Date listed,Due\na,60,P4,2026-12-01,\nb,60,P4,2026-12-01,2026-12-11"
    )
    assert targets(read({"targets": "P4=18 weeks"}, cases=cases)) == [126, 10]
    assert targets(read({"targets": {1: 30, 2: 90}}, cases=listed("1", "2", "3"))) == [30, 90, None]


def test_a_column_called_category_is_the_priority_only_if_its_cells_say_so():
    assert targets(read(cases=listed("Cat 3", "Cat 1").replace("Priority", "Category"))) == [
        365,
        30,
    ]
    other = read(cases=listed("Adult", "Child").replace("Priority", "Category"))
    assert 'headers are unknown: "Category"' in notes(other)


def test_the_queue_by_priority_has_no_usual_targets():
    cases = listed("P2", "P3")
    assert targets(read({"queue": "priority", "targets": "P3=50"}, cases=cases)) == [None, 50]
    made = orsched.plan(read(cases=cases), queue="priority", evaluations=1)
    assert targets(made.schedule.problem) == [None, None]


def test_a_target_that_may_be_misspelt_gets_a_warning():
    problem = read({"targets": "Urgnet=28"}, cases=listed("Urgent", "Routine"))
    assert 'no case, for these priorities: "Urgnet"' in warnings(problem)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": "28"}, "--targets takes priorities and times"),
        ({"targets": "Urgent=soon"}, 'the target of "Urgent" must be a number of days'),
        ({"targets": "Urgent=0"}, 'the target of "Urgent" must be a number of days'),
        ({"targets": "Urgent=7, Urgent=8"}, "two targets"),
        ({"queue": "fair"}, "--queue must be need, priority or cost"),
        ({"long_waits": "4 months"}, "--long-waits takes numbers of weeks"),
    ],
)
def test_a_wrong_setting_is_refused(options, message):
    assert message in errors(options, cases=listed("Urgent"))


def test_the_queue_and_the_long_waits_are_settings_but_another_kind_of_target_is_not():
    settings = 'Setting,Value\nQueue,By priority\nLong waits,"65, 26 weeks"\nTarget utilisation,85%'
    problem = read(cases=listed("Urgent"), settings=settings)
    assert (problem.queue, problem.long_waits) == ("priority", (26, 65))
    assert 'unknown and were not used: "Target utilisation"' in warnings(problem)
