import shutil

import pytest
from playwright.sync_api import sync_playwright

from boards import Board
from orsched.board import searching
from tabs import Tab
from teams import TeamBoard


@pytest.fixture
def board(tmp_path, monkeypatch):
    """Its search has a first plan soon, and then runs until it is stopped."""
    monkeypatch.setattr(searching, "ROUNDS", (0.3, 600))
    running = Board(tmp_path / "data")
    yield running
    running.close()


@pytest.fixture
def team(tmp_path, monkeypatch):
    monkeypatch.setattr(searching, "ROUNDS", (0.3, 600))
    with TeamBoard(tmp_path / "data") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def open_tab(browser, board):
    """Afterwards, no tab may have met an error or a breach of its policy, or asked elsewhere."""
    faults, contexts = [], []

    def open_(plan=None, **options):
        options = {"viewport": {"width": 1366, "height": 768}, **options}
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda m: "status of 4" in m.text or faults.append(m.text))
        page.on("request", lambda r: r.url.startswith(board.address) or faults.append(r.url))
        page.goto(board.address + (f"#plan={plan['id']}" if plan else ""))
        return Tab(page, board)

    yield open_
    for context in contexts:
        context.close()
    assert faults == []
