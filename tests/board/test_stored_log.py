import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from random import Random

import pytest

from boards import Board
from orsched.board import open_plan, version
from orsched.board.plans import Plans
from orsched.board.store import Store
from orsched.board.store_file import FILE_NAME
from orsched.model import BookedDate, BookingEntry
from orsched.planning.booking.effects import with_log, with_today

TODAY, MONDAY = date(2031, 2, 3), BookedDate(date(2031, 3, 3), room="East")


# So long after the plan, the board leaves its today as it is stated.
LONG_AFTER = datetime(2040, 1, 1, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _long_after(board):
    board.present = LONG_AFTER


def log(plan, *entries, today=0):
    head, held = plan.current()
    problem = with_log(with_today(held.problem, today), [*held.problem.booking_log, *entries])
    after = held.after_booking(replace(held.schedule, problem=problem))
    plan.change(head.revision, f"Logged {entries[0].action}", after)
    return problem


def offer(id_):
    return BookingEntry(id_, "offered", TODAY, booked=MONDAY)


def note(text):
    return BookingEntry("C2", "note", TODAY, text=text)


def rows(board, table):
    with closing(sqlite3.connect(board.plans.store.path)) as db:
        return db.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def from_the_disk(board):
    return (
        Plans(Store(board.plans.store.path.parent), lambda: LONG_AFTER).open(1).current()[1].problem
    )


def test_a_booking_writes_one_entry_and_renders_no_problem(board, monkeypatch):
    board.ask("move", board.load(), case="C1", session=0)
    plan, documents = board.plans.open(1), rows(board, "documents")
    monkeypatch.delattr(version, "render_problem")
    for count, entry in enumerate([offer("C1"), note("Rang"), note("Rang")], 1):
        problem = log(plan, entry)
        assert (rows(board, "booking_entries"), rows(board, "documents")) == (count, documents)
    plan = Plans(board.plans.store, lambda: LONG_AFTER).open(1)
    assert plan.current()[1].problem == problem
    assert problem.surgery_by_id["C1"].booking.room == "East"
    problem = log(plan, note("Wrote"), today=-28)
    assert (rows(board, "booking_entries"), from_the_disk(board)) == (4, problem)
    assert from_the_disk(board).booking_log == problem.booking_log


def test_another_problem_is_stored_without_the_log_and_shares_its_entries(board):
    board.ask("move", board.load(), case="C1", session=0)
    plan = board.plans.open(1)
    problem = replace(log(plan, offer("C1"), note("Rang twice")), overtime=15)
    head, held = plan.current()
    changed = replace(held, schedule=replace(held.schedule, problem=problem))
    plan.change(head.revision, "Changed", changed)
    assert (from_the_disk(board), from_the_disk(board).booking_log[1].text) == (
        problem,
        "Rang twice",
    )
    assert board.stored_text().count(b"Rang twice") == 1


def test_undoing_redoing_and_going_back_restore_the_log_of_that_version(board):
    board.load()
    plan, draw, logged = board.plans.open(1), Random(1), 0
    problems = {1: plan.current()[1].problem}
    for step in range(120):
        head, chance = plan.current()[0], draw.random()
        undo, redo = plan.undo_and_redo(head)
        expected = None
        if chance < 0.35 and undo:
            plan.undo(head.revision)
        elif chance < 0.55 and redo:
            plan.redo(head.revision)
        elif chance < 0.7:
            plan.restore(head.revision, earlier := draw.choice(list(problems)))
            expected = problems[earlier]
        else:
            expected = log(plan, offer(f"C{draw.randint(1, 12)}"), note(str(step)), today=-step)
            logged += 2
        head, held = plan.current()
        expected = problems.setdefault(head.current, expected)
        for found in (held.problem, from_the_disk(board)):
            assert (found, found.booking_log) == (expected, expected.booking_log)
    assert rows(board, "booking_entries") == logged


def test_each_calendar_is_given_the_one_that_was_last_downloaded(board, monkeypatch):
    def render(_, name, previous):
        return (previous or b"") + b"+"

    first, second = board.load(), board.load()
    monkeypatch.setattr(open_plan, "render_plan", render)
    assert board.send("plans/1.ics") == b"+"
    board.send("plans/1.ics", method="HEAD")
    board.ask("undo", board.ask("move", first, case="C1", session=0))
    assert (board.send("plans/1.ics"), board.send("plans/2.ics")) == (b"++", b"+")
    assert Store(board.plans.store.path.parent).handed_out("calendars", 1) == b"++"
    assert board.ask("show", second) == second


def test_a_deleted_plan_takes_its_log_and_its_calendars_along(board):
    shown = board.ask("move", board.load(), case="C1", session=0)
    kept = [board.send("plans/1.ics")]
    board.ask("move", shown, case="C3", session=0)
    kept.append(board.send("plans/1.ics"))
    plan = board.plans.open(1)
    log(plan, note("Undone words"))
    plan.undo(plan.current()[0].revision)
    log(plan, note("Private words " * 500))
    words = (b"Undone words", b"Private words", b"VCALENDAR", b"Hernia")
    assert all(word in board.stored_text() for word in words)
    packed = [version.Document.of(data).packed[:60] for data in kept]
    assert packed[1] in board.stored_text()
    board.ask("delete", board.ask("show", shown))
    assert [word for word in (*words, *packed) if word in board.stored_text()] == []


@pytest.fixture
def second_version(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "fixtures" / "board-v2.sqlite3", tmp_path / FILE_NAME)
    board = Board(tmp_path)
    yield board
    board.close()


def test_a_store_of_version_2_opens_whole(second_version):
    board = second_version
    problem = board.schedule().problem
    assert [entry.action for entry in problem.booking_log] == ["offered", "note", "confirmed"]
    assert (problem.surgery_by_id["C1"].booking.state, problem.booking_rules.today) == (
        "confirmed",
        -27,
    )
    assert b"BEGIN:VCALENDAR" in board.plans.store.handed_out("calendars", 1)
    plan, lengths = board.ask("show", {"id": 1, "revision": 0}), []
    for entry in reversed(board.ask("history", plan)):
        plan = board.ask("restore", plan, version=entry["id"])
        lengths.append(len(board.schedule().problem.booking_log))
    assert lengths == [0, 0, 2, 3, 3]
