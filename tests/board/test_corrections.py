import pytest

import orsched
from boards import HOURS, Refused

EXPORT = """\
Ref,Patient name,Mins,Band,Zq
A,SECRET,4,Gold,2031-03-04
B,SECRET,6,Tin,
"""


def corrected(board):
    """A plan whose export needed its duration, its unit and its priorities explained."""
    draft, found = board.read({"week1.csv": EXPORT, "hours.csv": HOURS})
    assert '"Zq"' in " ".join(found["warnings"])
    for change in (
        {"header": "Mins", "unit": "15 min"},
        {"header": "Band", "field": "priority"},
        {"header": "Band", "word": "Gold", "meaning": "1"},
        {"header": "Band", "word": "Tin", "meaning": "2"},
        {"header": "Zq", "field": "earliest"},
    ):
        found = board.ask("read_draft", draft=draft, correction={"sheet": 0, **change})
    assert (found["errors"], found["warnings"]) == ([], [])
    return board.ask("use_draft", draft=draft), found


def as_read(problem):
    return [(s.operating_minutes, s.priority, s.release // 1440) for s in problem.surgeries]


RIGHT = [(60, 1, 1), (90, 2, 0)]


def test_the_menus_edit_the_mapping_that_the_command_line_takes(board, tmp_path):
    _, found = corrected(board)
    assert as_read(board.schedule().problem) == RIGHT
    assert b"SECRET" not in board.stored_text()
    for name, text in {"m.toml": found["mapping"], "new.csv": EXPORT, "h.csv": HOURS}.items():
        (tmp_path / name).write_text(text)
    problem = orsched.read(tmp_path / "new.csv", tmp_path / "h.csv", mapping=tmp_path / "m.toml")
    assert as_read(problem) == RIGHT


def test_the_next_export_and_the_kept_tables_are_read_in_the_same_way(board):
    plan, _ = corrected(board)
    for files in ({}, {"week2.csv": EXPORT}):
        draft, found = board.read(files, plan)
        assert (found["errors"], found["warnings"]) == ([], [])
        assert as_read(board.plans.draft(draft).problem) == RIGHT
    _, found = board.read({"week2.csv": EXPORT.replace("Tin", "Lead")}, plan)
    assert 'does not say what "Lead" means' in found["errors"][0]
    _, found = board.read({"week2.csv": EXPORT.replace("Zq", "Zr")}, plan)
    assert 'the header "Zr" is not in the mapping' in found["errors"][0]
    assert "--" not in " ".join(found["errors"])


def test_a_new_plan_is_offered_the_mapping_of_the_same_headers(board):
    corrected(board)
    assert board.read({"other.csv": EXPORT.replace("Zq", "Zr")})[1]["sheets"][0]["offer"] is None
    draft, found = board.read({"other.csv": EXPORT, "hours.csv": HOURS})
    assert [sheet["offer"] for sheet in found["sheets"]] == ["week1", None]
    assert found["warnings"]
    board.ask("read_draft", draft=draft, correction={"sheet": 0, "accept": True})
    assert as_read(board.plans.draft(draft).problem) == RIGHT
    assert board.ask("read_draft", draft=draft, correction={"sheet": 0})["warnings"]


def test_a_saved_mapping_can_be_dropped_with_the_files(board):
    mapping = corrected(board)[1]["mapping"]
    draft, found = board.read({"other.csv": EXPORT, "hours.csv": HOURS, "mapping.toml": mapping})
    assert found["files"] == ["other.csv", "hours.csv"]
    assert as_read(board.plans.draft(draft).problem) == RIGHT


def test_a_warning_names_menus_and_brings_its_remedies(board):
    draft, found = board.read({"a.csv": "ID,Duration,Zq\n1,60,2031-03-04", "hours.csv": HOURS})
    [warning] = found["warnings"]
    assert "--" not in warning
    assert "the column's menu" in warning
    use, dismiss = found["remedies"][warning]
    assert (use["field"], dismiss["field"]) == ("earliest", "unused")
    assert board.ask("read_draft", draft=draft, correction=dismiss)["warnings"] == []
    with pytest.raises(Refused, match="no such table"):
        board.ask("read_draft", draft=draft, correction={"sheet": 7})
