import os
import shutil
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import orsched
from boards import FILES, Board, Client, Refused
from orsched import Readiness, Uncertainty, Ward
from orsched.board import store_file
from orsched.board.store import Store
from orsched.board.store_file import FILE_NAME, StoreError
from orsched.formats.example.workbook import render

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_a_plan_and_its_history_outlive_a_kill(tmp_path):
    def start():
        command = [sys.executable, "-m", "orsched", "board", "--no-browser", "--data", tmp_path]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        return process, Client(process.stdout.readline().split()[-1])

    process, first = start()
    with process:
        try:
            plan = first.ask("move", first.load(), case="C1", session=0)
            plan = first.ask("pin", plan, cases=["C1"], what="C1", pinned=True)
        finally:
            process.kill()
    process, second = start()
    with process:
        try:
            assert second.address.split("/")[-2] != first.address.split("/")[-2]
            assert second.ask("show", plan) == plan
            assert len(second.ask("history", plan)) == 3
            assert second.ask("undo", second.ask("undo", plan))["placed"] == {}
        finally:
            process.kill()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
def test_only_its_owner_can_read_it(board):
    path = board.plans.store.path
    assert [stat.S_IMODE(p.stat().st_mode) for p in (path, path.parent)] == [0o600, 0o700]


def test_it_holds_only_what_is_used_and_that_is_enough_to_read_again(board):
    cases = "SECRET ward list\n" + FILES["cases.csv"].replace("SECRET3,", "SECRET1,")
    plan = board.planned({**FILES, "cases.csv": cases})
    plan = board.ask("accept", plan, token=board.load({}, plan, overtime="15")["proposal"]["token"])
    assert b"SECRET" not in board.stored_text().upper()
    problem = board.schedule().problem
    assert (problem.overtime, len(problem.surgeries)) == (15, 12)
    assert [s.id for s in problem.surgeries if s.patient] == ["C1", "C3"]


def test_the_example_reads_alike_from_what_is_kept(board, tmp_path):
    plan = board.load({"example.xlsx": render(long=True)})
    board.close()
    again = Board(tmp_path / "data")
    try:
        first = again.schedule().problem
        again.ask("accept", plan, token=again.load({}, plan)["proposal"]["token"])
        assert again.schedule().problem == first
    finally:
        again.close()


def test_wards_kinds_of_session_and_the_grid_read_alike_from_what_is_kept(board, tmp_path):
    files = {
        "cases.csv": "ID,Duration (min),Ward,LOS,ICU nights,Age\nA,60,Ash,4,1,70\nB,60,,0,,6",
        "hours.csv": "Theatre,Date,Start,End,Session type\n"
        "T1,2031-03-03,08:00,12:00,Children\nT1,2031-03-04,08:00,12:00,",
        "wards.csv": "Ward,Sister,Beds,Sat,Sun\nAsh,SECRET,24,18,17\nICU,SECRET,2,,",
        "in.csv": "Patient,Ward,Discharge date\nSECRET,Ash,2031-03-05",
    }
    plan = board.load(files, grid="15")
    board.close()
    again = Board(tmp_path / "data")
    try:
        first = again.schedule().problem
        assert first.wards[0] == Ward("Ash", 24, beds_by_weekday={5: 18, 6: 17}, occupied=[1, 1])
        assert [len(s.ward_stays) for s in first.surgeries] == [2, 0]
        assert (first.grid, first.surgeries[1].attributes) == (15, ("child",))
        plan = again.ask("accept", plan, token=again.load({}, plan)["proposal"]["token"])
        assert again.schedule().problem == first
        today = {"today.csv": "Ward,Nights left\nAsh,1"}
        again.ask("accept", plan, token=again.load(today, plan)["proposal"]["token"])
        assert again.schedule().problem.wards[0] == replace(first.wards[0], occupied=[1])
        assert b"SECRET" not in again.stored_text()
    finally:
        again.close()


def test_a_deleted_plan_leaves_nothing(board):
    plan = board.ask("rename", board.planned(), name="Private week")
    board.ask("delete", plan)
    assert board.ask("plans")["plans"] == []
    assert b"Private" not in board.stored_text()
    assert b"Hernia" not in board.stored_text()
    with pytest.raises(Refused, match="410"):
        board.ask("show", plan)


def test_a_change_from_an_old_revision_is_refused_also_by_a_second_board(board, tmp_path):
    old = board.load()
    other = Board(tmp_path / "data")
    try:
        other.ask("move", old, case="C1", session=0)
    finally:
        other.close()
    for action in ("move", "undo", "start_search", "delete", "rename"):
        with pytest.raises(Refused, match="409"):
            board.ask(action, old, case="C2", session=1, name="x")
    assert list(board.ask("show", old)["placed"]) == ["C1"]


def test_a_change_that_cannot_be_stored_is_not_shown_as_done(board):
    plan = board.load()
    with closing(sqlite3.connect(board.plans.store.path)) as db:
        db.execute("CREATE TRIGGER f BEFORE UPDATE ON plans BEGIN SELECT RAISE(FAIL, 'full'); END")
    with pytest.raises(Refused, match="nothing was changed"):
        board.ask("move", plan, case="C1", session=0)
    assert (board.ask("show", plan), len(board.ask("history", plan))) == (plan, 1)


@pytest.mark.parametrize("whole_folder", [False, True])
def test_a_store_that_is_moved_away_is_not_made_again(board, tmp_path, whole_folder):
    plan, path = board.load(), board.plans.store.path
    moved = path.parent if whole_folder else path
    moved.rename(tmp_path / "away")
    before = sorted(tmp_path.rglob("*"))
    for action in ("plans", "show", "move", "delete", "new_draft"):
        with pytest.raises(Refused, match="sqlite3 has been moved or deleted: put it back"):
            board.ask(action, plan, case="C1", session=0)
    assert sorted(tmp_path.rglob("*")) == before
    (tmp_path / "away").rename(moved)
    assert list(board.ask("move", plan, case="C1", session=0)["placed"]) == ["C1"]


def test_an_older_store_in_its_place_is_left_alone_until_the_next_start(board):
    plan, old = board.load(), FIXTURES / "board-v1.sqlite3"
    shutil.copy(old, board.plans.store.path)
    with pytest.raises(Refused, match="was replaced while the board was running"):
        board.ask("move", plan, case="C1", session=0)
    assert board.plans.store.path.read_bytes() == old.read_bytes()


def test_no_request_works_harder_for_a_long_history(board, monkeypatch):
    """The work is the number of steps that SQLite takes."""

    def counting(path):
        db = connect(path)
        db.set_progress_handler(lambda: steps.append(1), 1)
        return db

    def work(plan):
        steps.clear()
        plan = board.ask("move", plan, case="C1", session=0)
        plan = board.ask("undo", board.ask("redo", board.ask("undo", plan)))
        board.ask("new_draft")
        board.ask("plans")
        return plan, len(steps)

    steps, connect = [], store_file.connect
    monkeypatch.setattr(store_file, "connect", counting)
    plan, short = work(work(board.load())[0])
    for _ in range(100):
        plan = board.ask("move", board.ask("move", plan, case="C2", session=1), case="C2")
    assert 0 < work(plan)[1] < short + 50


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 99", "a later orsched"),
        ("PRAGMA application_id = 1", "not orsched's"),
    ],
)
def test_a_store_that_is_not_for_this_release_is_left_alone(tmp_path, statement, message):
    with closing(sqlite3.connect(Store(tmp_path).path)) as db:
        db.execute(statement)
    with pytest.raises(StoreError, match=message):
        Store(tmp_path)


def test_a_store_of_version_1_opens_whole(tmp_path):
    shutil.copy(FIXTURES / "board-v1.sqlite3", tmp_path / FILE_NAME)
    board = Board(tmp_path)
    try:
        plan = board.ask("show", {"id": 1, "revision": 0})
        history = board.ask("history", plan)
        assert [entry["label"].split()[0] for entry in reversed(history)] == [
            *["Loaded", "Planned", "Cancelled", "Added", "Marked", "Closed", "Opened", "Pinned"]
        ]
        stored = board.schedule()
        assert (len(stored.problem.surgeries), orsched.check(stored)) == (12, [])
        assert [id_ for id_, placed in plan["placed"].items() if "pinned" in placed] == ["E1"]
        plan = board.ask("accept", plan, token=board.load({}, plan)["proposal"]["token"])
        assert stored.problem.surgeries[0].uncertainty.shared == 3.13
        # Reading again waives the emergency's notice, and learns the spreads by today's method.
        *listed, emergency = stored.problem.surgeries
        learned = Uncertainty(93.6, 10.41, skew=0.28, shared=7.68)
        expected = [replace(s, uncertainty=learned) for s in listed]
        spread = Uncertainty(60, 60 * (10.41 / 93.6))
        expected += [replace(emergency, readiness=Readiness(short_notice=True), uncertainty=spread)]
        assert board.schedule().problem == replace(stored.problem, surgeries=expected)
        assert board.schedule().problem.queue == stored.problem.queue == "priority"
        for entry in history:
            plan = board.ask("restore", plan, version=entry["id"])
            assert plan["breakCount"] == 0
    finally:
        board.close()
