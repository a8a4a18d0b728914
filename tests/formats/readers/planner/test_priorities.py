import pytest

import orsched
from spreadsheets import column, errors, notes, read, warnings


def ranks(*cells, header="Priority", **options):
    """1 for the most urgent, 2 for the next, and so on."""
    found = [s.priority for s in read(options, cases=column(header, *cells)).surgeries]
    return [sorted(set(found)).index(priority) + 1 for priority in found]


@pytest.mark.parametrize(
    "cells",
    [
        ["24 hours", "72 hrs", "1 month", "6 weeks"],
        ["<1h", "within 6 h", "2 days", "2 wks", "3 months", "> 3 months", "1 year"],
        ["24 horas", "30 días", "6 meses"],
        ["2/7", "2/52", "3/12"],
        ["P1a", "P1b", "P2", "P3", "P4"],
        ["1a", "1b", "2"],
        ["P1a (<24h)", "P1b (<72h)", "P2 (<1 month)", "P4 (>3 months)"],
        ["Cat 1 (30 days)", "Cat 2 (90 days)", "Cat 3 (365 days)"],
        ["Emergency", "2WW", "Urgent", "Routine"],
        ["Two week wait", "Urgent", "Soon"],
        ["Emergency", "1 week", "Urgent", "6 months", "Routine"],
        ["5 - Emergency", "3 - Soon", "1 - Routine"],
        ["Immediate", "Urgent", "Expedited", "Elective"],
        ["Red", "Amber", "Green"],
        ["I", "II", "III", "IV"],
        ["Urgente", "Preferente", "Programada"],
        ["Notfall", "dringlich", "elektiv"],
        ["Yes", "No"],
        ["Today", "Next week", "Cancer", "Routine"],
    ],
)
def test_values_are_ranked_by_what_they_mean_and_the_order_is_said(cells):
    assert ranks(*reversed(cells)) == list(range(len(cells), 0, -1))
    assert ", ".join(cells) in notes(read(cases=column("Priority", *reversed(cells))))


def test_one_target_in_two_spellings_is_one_priority():
    assert ranks("4 weeks", "1 month", "28 days", "24h", "1 day") == [2, 2, 2, 1, 1]


@pytest.mark.parametrize(
    "header",
    [
        "Priority (5 = most urgent)",
        "Urgency (1=low, 5=high)",
        "Priority (higher is more urgent)",
        "Urgency 1-5 (5 highest)",
    ],
)
def test_a_header_can_say_that_high_is_urgent(header):
    assert ranks(1, 5, 3, header=header) == [3, 1, 2]


def test_so_can_a_footnote():
    cases = column("Priority", 1, 5) + "\nPriority: 5 = most urgent and 1 = routine"
    assert [s.priority for s in read(cases=cases).surgeries] == [5, 1]


def test_a_header_with_a_unit_makes_numbers_times():
    assert ranks(90, 7, 30, header="Urgency (days)") == [3, 1, 2]


def test_numbers_that_may_be_a_score_get_a_warning_and_the_option_settles_them():
    assert "--priority-order" in warnings(read(cases=column("Priority", 80, 20)))
    assert "--priority-order" in warnings(read(cases=column("Urgency", 1, 3)))
    assert "--priority-order" in warnings(read(cases=column("Prioridade", 1, 4)))
    assert "--priority-order" in warnings(read(cases=column("Priority", 0, 1)))
    assert not read(cases=column("Priority", 1, 3)).warnings
    assert not read(cases=column("Urgency category", 1, 3)).warnings
    assert ranks(0, 1, header="Urgent") == [2, 1]
    assert ranks(80, 20, priority_order="high-first") == [1, 2]
    assert not read({"priority_order": "low-first"}, cases=column("Priority", 80, 20)).warnings


def test_the_hospitals_own_values_can_be_listed():
    order = "Gold, Silver = Grey, Bronze"
    assert ranks("bronze", "Grey", "Gold", "Silver", priority_order=order) == [3, 2, 1, 2]
    assert ranks(1, 3, priority_order=[3, 2, 1]) == [2, 1]
    cases = column("Priority", "Tin")
    assert '"Tin" is not in --priority-order' in errors({"priority_order": order}, cases=cases)
    assert "each value once" in errors({"priority_order": "a, b, a"}, cases=cases)


@pytest.mark.parametrize(
    "cell", ["2 stars", "ASA 3", "by 15 March", "1 or 2", "1-2", "3 m", "Urgent / Routine", "1.5"]
)
def test_no_number_is_picked_out_of_a_text(cell):
    assert "is not a priority" in errors(cases=column("Priority", cell))


def test_scales_that_cannot_be_compared_are_refused():
    assert "cannot be ranked" in errors(cases=column("Priority", "P2", "6 weeks"))
    crossed = column("Priority", "1 - Routine", "2 - Emergency", "3 - Soon")
    assert "do not run the same way" in errors(cases=crossed)


def test_the_most_urgent_grade_gets_the_only_slot():
    cases = "ID,Duration,Priority\n1,200,P1b\n2,200,P1b\n3,450,P1a"
    problem = read({"days": 1}, cases=cases)
    assert list(orsched.plan(problem, evaluations=200).schedule.by_surgery) == ["3"]
    assert list(orsched.solve(problem, evaluations=200).schedule.by_surgery) == ["3"]
