from random import Random

import pytest

from boards import Refused, in_bays, on_wards


def put_together(board, held, answer):
    """As the page does."""
    view = {name: part for name, part in answer.items() if name not in ("patches", "awaited")}
    for name, patch in answer["patches"].items():
        part = view[name] = held[name].copy() if patch else held[name]
        for key, item in patch.get("new", {}).items():
            part[int(key) if isinstance(part, list) else key] = item
        for key in patch.get("gone", ()):
            del part[key]
    figures = board.ask("figures", view)
    assert list(figures) == answer["awaited"]
    return view | figures


@pytest.mark.parametrize("make", [lambda board: board.planned(spread="25%"), on_wards, in_bays])
def test_the_answers_add_up_to_a_fresh_view(board, make):
    view, draw = board.ask("show", make(board), holds=None), Random(2)
    for _ in range(30):
        id_ = draw.choice(view["cases"])["id"]
        session = draw.choice([None, *range(len(view["sessions"]))])
        choices = [("move", {"case": id_, "session": session, "anyway": True})] * 3
        choices += [(action, {}) for action in ("undo", "redo") if view[action]]
        choices += [("pin", {"cases": [id_], "what": id_, "pinned": True})] * (
            id_ in view["placed"]
        )
        action, fields = draw.choice(choices)
        view = put_together(board, view, board.ask(action, view, holds=view["stamp"], **fields))
        assert view == board.ask("show", view) | {"stamp": view["stamp"]}


def test_a_move_is_answered_with_only_its_list_and_its_card(board):
    plan = board.ask("show", board.ask("move", board.load(), case="C1", session=0), holds=None)
    answer = board.ask("move", plan, holds=plan["stamp"], case="C2", session=1)
    changed = {name: list(patch["new"]) for name, patch in answer.pop("patches").items() if patch}
    assert (changed["sessions"], changed["placed"]) == (["1"], ["C2"])
    assert "cases" not in changed
    assert answer.keys() == {
        "id",
        "name",
        "revision",
        "current",
        "undo",
        "redo",
        "search",
        "stamp",
        "awaited",
    }
    with pytest.raises(Refused, match="409"):
        board.ask("figures", plan)


def test_a_view_that_the_board_does_not_know_is_answered_whole(board):
    other, plan = (board.ask("show", board.load(), holds=None) for _ in range(2))
    answer = board.ask("move", plan, holds=other["stamp"], case="C1", session=0)
    assert answer == board.ask("show", plan) | {"stamp": answer["stamp"]}
