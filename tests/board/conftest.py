import pytest

from boards import Board
from orsched.board import searching


@pytest.fixture
def board(tmp_path, monkeypatch):
    """Its search has a first plan soon, and then runs until it is stopped."""
    monkeypatch.setattr(searching, "ROUNDS", (0.3, 600))
    running = Board(tmp_path / "data")
    yield running
    running.close()
