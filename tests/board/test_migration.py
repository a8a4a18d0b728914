import json
import os
import shutil
import signal
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from boards import Board, stored_text
from orsched.board import links
from orsched.board.store import Store
from orsched.board.store_file import FILE_NAME, VERSION, StoreError
from orsched.board.team.provider_settings import load_provider_settings
from orsched.formats.hl7.settings import Settings, load_settings
from teams import TeamBoard

COPY_NAME = "board-version-1.sqlite3"
OLD = Path(__file__).parents[1] / "fixtures" / "board-v1.sqlite3"
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals and permissions")

# Migrates in a child for each point at which it could die, and prints how each child ended.
KILLING = """
import itertools, json, os, resource, shutil, signal, sys
from pathlib import Path
from orsched.board import store_file

def die_at_line(count):
    lines = itertools.count()
    def trace(frame, event, _):
        if frame.f_code.co_filename != store_file.__file__:
            return None
        if event == "line" and next(lines) == count:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace
    sys.settrace(trace)

def die_at_byte(count):
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (count, count))

old, root, how, step = sys.argv[1:]
for count in itertools.count(0, int(step)):
    folder = Path(root, str(count))
    folder.mkdir()
    shutil.copy(old, folder / store_file.FILE_NAME)
    if not (child := os.fork()):
        globals()[how](count)
        store_file.StoreFile(folder)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    print(json.dumps([str(folder), status]), flush=True)
    if status >= 0:
        break
"""


def contents(path):
    """Its version, and all that a store of version 1 holds."""
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        tables = ("plans", "versions", "documents", "sqlite_sequence")
        rows = [[row[:8] for row in db.execute(f"SELECT * FROM {name}")] for name in tables]
        return db.execute("PRAGMA user_version").fetchone()[0], rows


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def folder(tmp_path):
    own = tmp_path / "plans #1 100%?"[: None if os.name == "posix" else -1]
    own.mkdir()
    shutil.copy(OLD, own / FILE_NAME)
    return own


def test_every_row_stays_and_a_copy_is_kept_once(folder):
    Store(folder).rename(1, Store(folder).head(1).revision, "Renamed")
    assert contents(folder / COPY_NAME) == contents(OLD)
    version, rows = contents(Store(folder).path)
    assert (version, rows[1:]) == (VERSION, contents(OLD)[1][1:])
    assert names(folder) == [COPY_NAME, FILE_NAME]


def test_a_new_store_has_no_copy(tmp_path):
    Store(tmp_path)
    assert names(tmp_path) == [FILE_NAME]


@posix_only
@pytest.mark.parametrize(
    ("how", "step", "cause"), [("die_at_line", 1, "SIGKILL"), ("die_at_byte", 2048, "SIGXFSZ")]
)
def test_death_at_any_point_loses_nothing(tmp_path, how, step, cause):
    """A limit on the size of files ends a child in the middle of SQLite's own writing."""
    command = [sys.executable, "-c", KILLING, OLD, tmp_path, how, str(step)]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    ends, left = dict(map(json.loads, printed.splitlines())), set()
    assert list(ends.values()) == [-signal.Signals[cause]] * (len(ends) - 1) + [0]
    for own in map(Path, ends):
        left.update(names(own))
        for copy in own.glob("board-version-1.*"):
            assert stat.S_IMODE(copy.stat().st_mode) == 0o600
            assert copy.name != COPY_NAME or contents(copy) == contents(OLD)
        assert len(Store(own).history(1)) == 8
        assert contents(own / FILE_NAME) == (VERSION, contents(OLD)[1])
        assert contents(own / COPY_NAME) == contents(OLD)
        assert names(own) == [COPY_NAME, FILE_NAME]
    assert left >= {"board-version-1.part", f"{FILE_NAME}-journal"}


def test_without_a_copy_nothing_is_migrated(folder):
    (folder / COPY_NAME).mkdir()
    with pytest.raises(StoreError, match=f"nothing was changed.*could not be written.*{COPY_NAME}"):
        Store(folder)
    assert (folder / FILE_NAME).read_bytes() == OLD.read_bytes()
    assert names(folder) == [COPY_NAME, FILE_NAME]


def test_a_deleted_plan_leaves_the_copy_which_goes_with_its_last(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as db, db:
        db.execute("INSERT INTO plans VALUES (2, 'Other', 1, 99)")
        db.execute("INSERT INTO versions VALUES (99, 2, NULL, '', 'Loaded', '', '', '')")
    store = Store(folder)
    assert b"Hernia" in stored_text(folder / COPY_NAME)
    store.delete(1, store.head(1).revision)
    assert contents(folder / COPY_NAME)[1][0] == [(2, "Other", 1, 99)]
    for text in (stored_text(folder / COPY_NAME), stored_text(store.path)):
        assert not any(word in text for word in (b"Hernia", b"Pinned"))
        assert not any(data[:40] in text for *_, data in contents(OLD)[1][2])
    store.delete(2, 1)
    assert names(folder) == [FILE_NAME]


def test_the_copy_of_an_earlier_store_keeps_its_plan_of_the_same_number(folder):
    Store(folder).path.unlink()
    board = Board(folder)
    try:
        board.ask("delete", board.load())
    finally:
        board.close()
    assert contents(folder / COPY_NAME) == contents(OLD)


def test_a_store_of_version_3_opens_whole(tmp_path):
    shutil.copy(OLD.with_name("board-v3.sqlite3"), tmp_path / FILE_NAME)
    with TeamBoard(tmp_path, linking=lambda plans: links.messaging(plans, Settings())) as team:
        clerk, admin = team.member("clerk"), team.member("admin")
        assert clerk.ask("plans")["user"]["standing"] == "booker of General"
        plan = clerk.ask("show", {"id": 1, "revision": 0})
        assert (plan["undo"], plan["redo"]) == ("Confirmed C01", "Added a note to C01")
        assert "Confirmed C01" in [own["what"] for own in admin.ask("audit", case="C01")["entries"]]
        assert team.plans.store.handed_out("calendars", 1, '["General"]').startswith(
            b"BEGIN:VCALENDAR"
        )
        assert (team.plans.outbox.linked_plan(), team.plans.outbox.told("C01").own) == (1, "C01-1")
        assert b"SIU^S12" in team.plans.outbox.take_next().message


def test_a_store_of_version_4_opens_whole(tmp_path):
    shutil.copy(OLD.with_name("board-v4.sqlite3"), tmp_path / FILE_NAME)
    board = Board(tmp_path)
    try:
        plan = board.ask("show", {"id": 1, "revision": 0})
        assert (plan["breaks"], plan["placed"]["C1"]["inRoom"]) == ([], True)
        assert "Hale stays on" in [own["reason"] for own in plan["exceptions"]]
        assert "E1 (Hernia, Emergency) added" in str(board.ask("history", plan))
        assert b"Replaces version 1" in board.send("plans/1.lists.html")
        again = board.load(plan=plan)
        assert {"E1", "U1"} <= {own["id"] for own in again["cases"]}
        assert [own.get("surgeon") for own in again["sessions"]] == [None, None, None, "Ito"]
        assert next(own["minutes"] for own in again["cases"] if own["id"] == "C9") == 75
    finally:
        board.close()


def test_settings_of_version_1_open(tmp_path):
    (tmp_path / "oidc-secret").write_text("secret")
    provider = load_provider_settings(Path(shutil.copy(OLD.with_name("oidc-v1.toml"), tmp_path)))
    assert provider.user("x", ["urology-bookers"]).standing == "booker of Urology"
    site = load_settings(OLD.with_name("hl7-v1.toml"))
    assert (site.send_to, site.senders[0].application) == (("engine.example.org", 2575), "PAS")
