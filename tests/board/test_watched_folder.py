import os
import sys

import pytest

from boards import CASES, FILES, READY, Board, Refused
from orsched.board import links, watched_folder
from orsched.errors import InputError
from orsched.formats.example.workbook import render
from orsched.formats.readers.planner.mapping import parse_mapping

NEXT = READY.replace("C12,", "C13,")


@pytest.fixture
def board(tmp_path, monkeypatch):
    """It looks only when a test says how many seconds have passed."""
    now, own = [0.0], Board(tmp_path / "data")
    monkeypatch.setattr(watched_folder, "monotonic", lambda: now[0])
    own.folder = tmp_path / "exports"
    own.folder.mkdir()
    links.watching(own.plans, own.folder)

    def after(seconds):
        own.plans.watched.look()
        now[0] += seconds
        own.plans.watched.look()
        return {found["name"]: found["finding"] for found in own.ask("exports")}

    own.after = after
    yield own
    own.close()


def review(board, plan):
    draft = board.ask("new_draft", plan, exports=[own["digest"] for own in board.ask("exports")])
    assert board.ask("read_draft", **draft)["errors"] == []
    return board.ask("use_draft", plan, **draft)


def ids(plan):
    return {own["id"] for own in plan["cases"]}


def test_an_export_is_read_as_the_last_one_was_and_waits_until_it_is_accepted(board):
    plan = board.load(FILES | {"cases.csv": CASES}, columns={"duration": "Slot"})
    (board.folder / "week 2.csv").write_text(CASES.replace("C12,", "C13,"))
    assert board.after(9) == {}
    assert board.after(1)["week 2.csv"].startswith("12 cases")
    token = review(board, plan)["proposal"]["token"]
    shown = board.ask("show", plan)
    assert ("C13" in ids(shown), shown["notices"]["exports"]) == (False, 1)
    shown = board.ask("accept", plan, token=token)
    assert ("C13" in ids(shown), shown["notices"]["exports"]) == (True, 0)
    links.watching(board.plans, board.folder)
    assert board.after(10) == {}
    assert [own.name for own in board.folder.iterdir()] == ["week 2.csv"]


def test_a_mapping_file_reads_the_first_export(board):
    mapping = board.read(FILES | {"cases.csv": CASES}, columns={"duration": "Slot"})[1]["mapping"]
    (board.folder / "cases.csv").write_text(CASES)
    assert "error" in board.after(10)["cases.csv"]
    links.watching(board.plans, board.folder, parse_mapping(mapping, "the mapping"))
    assert board.after(10)["cases.csv"].startswith("12 cases")
    assert len(review(board, None)["cases"]) == 12
    assert board.ask("exports") == []


def test_a_file_that_is_half_written_is_not_read(board):
    board.load()
    workbook = render(long=False)
    files = {"a.csv": NEXT.encode()[:-9], "b.xlsx": workbook[:-200], "c.csv": b""}
    files |= dict.fromkeys(("d.csv.part", "~$e.xlsx", ".f.csv"), NEXT.encode())
    for name, data in files.items():
        (board.folder / name).write_bytes(data)
    for row in NEXT.splitlines(True):
        with (board.folder / "growing.csv").open("a") as file:
            file.write(row)
        assert board.after(6) == {}
    (board.folder / "b.xlsx").write_bytes(workbook)
    assert board.after(10).keys() == {"b.xlsx", "growing.csv"}
    assert "may have been cut off" in board.after(120)["a.csv"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_file_that_is_still_open_for_writing_is_not_read(board):
    with (board.folder / "a.csv").open("w") as file:
        print(NEXT, file=file, flush=True)
        assert board.after(1000) == {}
    assert list(board.after(1)) == ["a.csv"]


def test_an_export_that_grows_after_it_was_read_cannot_be_accepted(board):
    plan, path = board.load(), board.folder / "a.csv"
    path.write_text("".join(NEXT.splitlines(True)[:5]))
    board.after(10)
    token = review(board, plan)["proposal"]["token"]
    path.write_text(NEXT)
    with pytest.raises(Refused, match="has changed or gone since it was read"):
        board.ask("accept", plan, token=token)
    assert (board.after(0), len(ids(board.ask("show", plan)))) == ({}, 12)


def test_a_dismissed_export_comes_back_only_if_it_is_written_again(board):
    (board.folder / "a.csv").write_text(NEXT)
    board.after(10)
    assert board.ask("dismiss_export", export=board.ask("exports")[0]["digest"]) == []
    assert board.after(10) == {}
    os.utime(board.folder / "a.csv", (1, 1))
    assert list(board.after(10)) == ["a.csv"]


def test_a_folder_that_cannot_be_read_is_an_error_at_first_and_a_notice_later(board):
    board.folder.rmdir()
    board.after(0)
    assert "cannot read the folder" in board.ask("plans")["notices"]["folderFault"]
    with pytest.raises(InputError, match="cannot read the folder"):
        links.watching(board.plans, board.folder)
