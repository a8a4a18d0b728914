"""The board's forms read dates and hours as the files' readers do."""

from datetime import UTC, datetime

import pytest

from boards import READY, Refused

AUTUMN = "Theatre,Date,Start,End\nEast,2031-10-25,22:00,06:00\n"


def proposed(board, plan, **event):
    return board.ask("propose", plan, event=event)


def test_a_session_can_run_through_the_night(board):
    night = {"theatre": "East", "date": "2031-03-04", "from": "20:00", "to": "04:00"}
    found = proposed(board, board.load(), kind="opening", **night)
    assert found["proposal"]["label"] == "Opened East, Tue 4 Mar 20:00 to Wed 5 Mar 04:00"
    assert [(s["day"], s["hours"]) for s in found["sessions"]][-1] == (1, "20:00\u201304:00")


def test_a_wrong_year_is_refused_and_a_far_date_is_shown_with_its_year(board):
    plan, hours = board.load(), {"theatre": "East", "from": "08:00", "to": "12:00"}
    for kind in ("opening", "closure", "absence"):
        with pytest.raises(Refused, match=r"400.*2047-03-04 is long after the plan's last day"):
            proposed(board, plan, kind=kind, date="2047-03-04", person="Hale", **hours)
    found = proposed(board, plan, kind="absence", person="Hale", date="2031-04-03")["proposal"]
    assert found["remarks"][0].startswith("Check the date: 3 April 2031 is after")
    long = {"date": "2031-03-04", "last date": "2047-03-04"}
    assert proposed(board, plan, kind="absence", person="Hale", **long)["proposal"][
        "label"
    ].endswith("2047")
    due = proposed(board, plan, kind="edit", case="C1", due="2047-03-04")["cases"]
    assert next(own["due"] for own in due if own["id"] == "C1") == "Mon 4 Mar 2047"


def test_a_time_with_an_offset_is_the_hospitals_time(board):
    span = {"date": "2031-03-03T10:00+02:00", "last date": "2031-03-03", "to": "12:00"}
    plan = board.load(timezone="Europe/London")
    label = proposed(board, plan, kind="closure", theatre="East", **span)["proposal"]["label"]
    assert label == "Closed East, Mon 3 Mar 08:00 to 12:00"


ODD = (
    *("2031-03-03T10:00+02:00", "2031-03-03T10:00Z", "10:00+02:00", "0001-01-01", "9999-12-31"),
    *("9999-12-31T23:59-23:00", "1901-01-01T00:00+23:59", "9" * 1999, "-1", "25:00", "nan", "1e99"),
)
PERIOD = {"date": "2031-03-03", "last date": "2031-03-04", "from": "08:00", "to": "12:00"}
NOW = {"now": "2031-03-03 09:00"}
FORMS = [
    ("propose", "event", {"kind": "absence", "person": "Hale"}, PERIOD | NOW),
    ("propose", "event", {"kind": "opening", "theatre": "East"}, PERIOD),
    ("propose", "event", {"kind": "edit", "case": "C2"}, {"due": "2031-04-01", "duration": "5"}),
    ("emergency", "event", {"case": "E"}, {"duration": "5", "hours": "1", **NOW}),
    ("record", None, {"case": "C1", "step": "in"}, {"at": "08:00", **NOW}),
    ("today", None, {}, NOW),
    (
        "book",
        None,
        {"cases": ["C2"], "step": "away"},
        {"first day": "2031-03-03", "until": "2031-03-04"},
    ),
    ("book", None, {"cases": ["C2"], "step": "unfit"}, {"until": "2031-03-04"}),
]


@pytest.mark.parametrize("settings", [{}, {"timezone": "Europe/London"}])
def test_no_date_time_or_number_gives_a_failure_of_the_server(board, settings):
    plan, failures = board.ask("move", board.load(**settings), case="C1", session=0), []

    def attempt(what, ask):
        try:
            ask()
        except Refused as refusal:
            failures.extend([(what, str(refusal)[:200])] * (refusal.status >= 500))

    for action, part, fixed, typed in FORMS:
        for name, value in ((name, value) for name in typed for value in ODD):
            given = fixed | typed | {name: value}
            plan, given = board.ask("show", plan), {part: given} if part else given
            attempt((action, name, value[:30]), lambda: board.ask(action, plan, **given))  # noqa: B023
    for path in (
        f"plans/{'9' * 5000}.csv",
        f"forecasts/{'9' * 5000}.html",
        "plans/1.lists.html?day=9999-12-31",
    ):
        attempt(path[:30], lambda: board.send(path))  # noqa: B023
    attempt("a long number", lambda: board.send("do/show", b'{"plan": %b}' % (b"9" * 5000)))
    assert failures == []


def test_the_repeated_hour_of_autumn_says_which_of_the_two_it_is(board):
    cases = "Case ID,Duration (min)\nA,210\nB,30\n"
    plan = board.load({"cases.csv": cases, "hours.csv": AUTUMN}, timezone="Europe/London")
    for position, id_ in enumerate("AB"):
        plan = board.ask("move", plan, case=id_, session=0, position=position)
    assert (plan["placed"]["B"]["from"], plan["placed"]["B"]["to"]) == ("01:30 BST", "01:00 GMT")
    with pytest.raises(Refused, match="happens twice"):
        board.ask("today", plan, now="2031-10-26 01:15")
    board.present = datetime(2031, 10, 26, 1, 10, tzinfo=UTC)
    plan = board.ask("record", plan, case="B", step="in")
    assert plan["undo"] == "B came into the room at 01:10 GMT"
    assert board.schedule().problem.recorded["B"] == (26 * 60 + 10, None)
    assert board.send("plans/1.lists.html").count(b"<section>") == 1


def test_two_weeks_do_not_both_book_the_night_between_them(board):
    def hours_of(start):
        plan = board.load(
            {"cases.csv": READY}, rooms="1", hours="daily 20:00-04:00", days="7", start=start
        )
        problem = board.schedule(plan["id"]).problem
        return [
            (problem.format_time(w.start), problem.format_time(w.end))
            for w in problem.rooms[0].windows
        ]

    first, second = hours_of("2031-03-03"), hours_of("2031-03-10")
    assert (len(first), len(second)) == (7, 7)
    assert (first[-1], second[0][0]) == (
        ("2031-03-09 20:00", "2031-03-10 04:00"),
        "2031-03-10 20:00",
    )
