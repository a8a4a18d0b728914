import json
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from boards import Board
from orsched.board.plans import Plans
from orsched.board.store import Store
from orsched.board.store_file import FILE_NAME, StoreError, require_whole_store
from tabs import Tab
from weeks import FILES

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A store's bytes, and the lists that its plan had after each change."""
    folder = tmp_path_factory.mktemp("whole")
    with closing(Board(folder)) as board:
        plan = board.load(FILES)
        for number in range(1, 9):
            plan = board.ask(
                "move", plan, case=f"W{number}", session=number, anyway=True, reason="For a test"
            )
            plan = board.ask("book", plan, step="note", cases=[f"W{number}"], note="A note " * 40)
            event = {"kind": "absence", "person": "Quinn", "date": f"2031-03-1{number}"}
            plan = board.ask(
                "accept", plan, token=board.ask("propose", plan, event=event)["proposal"]["token"]
            )
        opened = board.plans.open(1)
        states = {entry.id: opened._load(entry).version.schedule for entry in opened.history()}
    return (folder / FILE_NAME).read_bytes(), states


def damaged(folder, data):
    folder.mkdir(exist_ok=True)
    (folder / FILE_NAME).write_bytes(data)
    (folder / FILE_NAME).chmod(0o600)
    return Store(folder)


@pytest.mark.parametrize("cut", [1, 100, 1_000, 3_000, 4_096, 9_000, 20_000, 40_000])
def test_with_its_end_cut_off_the_last_good_version_opens(tmp_path, stored, cut):
    data, states = stored
    store = damaged(tmp_path, data[:-cut])
    [kept] = tmp_path.glob("board-damaged-*.sqlite3")
    assert kept.read_bytes() == data[:-cut]
    assert kept.with_suffix(".txt").read_text(encoding="utf-8").splitlines() == store.recovery
    require_whole_store(store.path)
    assert store.path.stat().st_mode & 0o077 == kept.stat().st_mode & 0o077 == 0
    plan = Plans(store).open(1)
    head, version = plan.current()
    assert version.schedule == states[head.current]
    assert ("Lost:" in " ".join(store.recovery)) == (head.current != max(states))
    for entry in plan.history():
        assert plan._load(entry).version.schedule == states[entry.id]
    plan.restore(head.revision, plan.history()[0].id)
    assert plan.current()[0].current > max(states)
    assert Store(tmp_path).recovery == []


@pytest.mark.parametrize("page", range(3, 60, 4))
def test_a_page_of_zeros_never_gives_a_plan_that_was_not(tmp_path, stored, page):
    data, states = stored
    store = damaged(tmp_path, data[: page * 4096] + bytes(4096) + data[(page + 1) * 4096 :])
    if store.plans():
        head, version = Plans(store).open(1).current()
        assert version.schedule == states[head.current]
        assert head.current == max(states) or "Lost:" in " ".join(store.recovery)
    else:
        assert "is lost" in " ".join(store.recovery)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_releases_store_is_mended_and_then_brought_up_to_date(tmp_path, version):
    store = damaged(tmp_path, (FIXTURES / f"board-v{version}.sqlite3").read_bytes()[:-1000])
    assert store.recovery[0].startswith("The store was damaged")
    for head, _ in store.plans():
        assert Plans(store).open(head.id).current()[1].problem.surgeries


def test_an_empty_store_does_not_start_as_a_new_one(tmp_path):
    with pytest.raises(StoreError, match=r"is empty, so any plans that it had are gone.*restore"):
        damaged(tmp_path, b"")
    assert (tmp_path / FILE_NAME).stat().st_size == 0


def test_the_page_says_what_is_lost(tmp_path, stored, browser):
    (tmp_path / FILE_NAME).write_bytes(stored[0][:-1000])
    with closing(Board(tmp_path)) as board, browser.new_context() as context:
        assert json.loads(board.send("plans/1.json"))["placements"]
        tab = Tab(context.new_page(), board)
        tab.page.goto(board.address + "#plan=1")
        expect(tab.at("#recovery")).to_contain_text("its end is cut off")
        tab.press("History")
        expect(tab.at("#dialog")).to_contain_text("Loaded cases.csv")
