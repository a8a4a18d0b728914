import pytest

from spreadsheets import errors, notes, read

DAY = 1440


def listed(cases, **options):
    return [surgery.listed for surgery in read(options, cases=cases).surgeries]


@pytest.mark.parametrize(
    "header", ["Date listed", "Added", "Referral date", "date_added", "Listed on"]
)
def test_the_date_listed_has_many_names(header):
    assert listed(f"Duration,{header}\n60,2027-01-01\n60,") == [-3 * DAY, None]


@pytest.mark.parametrize("header", ["Days waiting", "Waiting days", "Days on list"])
def test_days_waiting_count_up_to_the_start(header):
    assert listed(f"Duration,{header}\n60,3\n60,0\n60,10 days") == [-3 * DAY, 0, -10 * DAY]


def test_of_several_such_columns_the_listing_itself_counts_and_the_others_are_named():
    cases = "Duration,Referral date,Days waiting,Date listed\n60,2026-06-01,9,2027-01-02"
    assert listed(cases) == [-2 * DAY]
    assert 'not used: "Referral date", "Days waiting"' in notes(read(cases=cases))
    assert listed(cases, columns={"days waiting": "Days waiting"}) == [-9 * DAY]


def test_a_column_headed_added_that_holds_no_dates_is_not_used():
    problem = read(cases="Duration,Added\n60,by phone\n60,yes")
    assert [surgery.listed for surgery in problem.surgeries] == [None, None]
    assert 'not used: "Added"' in notes(problem)


def test_a_date_listed_follows_the_order_of_the_files_other_dates():
    assert listed("Duration,Date listed,Due\n60,01/12/2026,25/01/2027") == [-34 * DAY]
    assert "--date-order" in errors(cases="Duration,Date listed\n60,01/12/2026")


def test_a_claim_is_read_and_a_blank_one_is_worked_out():
    problem = read(cases="Duration,Claim\n60,12.5\n60,0\n60,")
    assert [surgery.claim for surgery in problem.surgeries] == [12.5, 0, None]
    assert "a blank claim was worked out" in notes(problem)


@pytest.mark.parametrize("header", ["Weight", "Score", "Priority score", "Claim no", "Claim ID"])
def test_a_claim_is_never_guessed(header):
    cases = f"Duration,{header}\n60,82"
    assert read(cases=cases).surgeries[0].claim is None
    assert read({"columns": {"claim": header}}, cases=cases).surgeries[0].claim == 82


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Date listed", "soon", '"soon" is not a date'),
        ("Date listed", "1926-01-01", "decades from the plan's start"),
        ("Days waiting", "-3", "is not a whole number from 0"),
        ("Days waiting", "3 weeks", "is not a whole number from 0"),
        ("Claim", "-1", "is not a claim"),
        ("Claim", "high", "is not a claim"),
    ],
)
def test_a_wrong_cell_is_named(header, cell, cause):
    message = errors(cases=f"Duration,{header}\n60,{cell}")
    assert "row 2" in message
    assert cause in message


def test_priorities_keep_the_hospitals_words():
    problem = read(cases="Duration,Priority\n60,Urgent\n60,URGENT\n60,Routine\n60,Elective\n60,1")
    assert problem.priority_names == {2: "Urgent", 4: "Routine / Elective"}
