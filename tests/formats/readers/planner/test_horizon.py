"""A long list's days are estimated from a share of it, and must still hold every case."""

import pytest

import orsched
from orsched.formats.readers.planner import horizon
from spreadsheets import read

HOURS = """
    Theatre,Day,Start,End,Specialty
    T1,Mon-Fri,08:00,16:00,Spine
    T2,First Monday,08:00,12:00,Hands
"""


def cases(*rows):
    lines = (f"{number},{row}" for number, row in enumerate(rows))
    return "ID,Specialty,Duration (min),Earliest date\n" + "\n".join(lines)


@pytest.mark.parametrize(
    "rows",
    [
        ["Spine,60,", "Spine,420,"] * 200,
        [*["Spine,20,"] * 390, *["Hands,200,"] * 10],
        [*["Spine,20,"] * 399, "Spine,60,2028-03-01"],
    ],
    ids=["long cases in turn", "a rare monthly session", "a late case"],
)
def test_a_share_of_the_list_gives_about_the_days_of_the_whole(rows, monkeypatch):
    def days(problem):
        return problem.day_of(problem.rooms[0].windows[-1].start)

    whole = read({"days": None}, cases=cases(*rows), hours=HOURS)
    monkeypatch.setattr(horizon, "_SHARE", 100)
    estimated = read({"days": None}, cases=cases(*rows), hours=HOURS)
    assert 0.9 * days(whole) < days(estimated) < 1.5 * days(whole)
    assert not orsched.solve(estimated, evaluations=1).schedule.unscheduled
