"""The commands with which IT staff run a shared board."""

import io
import os
import shutil
import sqlite3
import stat
import threading
from contextlib import closing
from pathlib import Path

import pytest

from orsched.board.store import Store
from orsched.board.store_lock import using
from orsched.cli import main
from teams import PASSWORD, TeamBoard, eventually, free_port


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    def run_(*words, status=0, typed=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
        assert main([*map(str, words), "--data", str(tmp_path / "data")]) == status
        return "".join(capsys.readouterr())

    return run_


def test_accounts_are_added_changed_and_removed_while_the_board_runs(run, tmp_path):
    assert "there is no store" in run("users", "list", status=2)
    assert "as admin." in run("users", "add", "admin", "--role", "admin")
    with TeamBoard(tmp_path / "data") as team:
        run(
            "users",
            "add",
            "Ward 7",
            "--role=viewer",
            "--names",
            "--specialty=Eyes",
            "--specialty=ENT",
        )
        ward = team.member("Ward 7")
        assert (
            run("users", "list").splitlines()[1]
            == "Ward 7: viewer of Eyes and ENT, with names; 1 session"
        )
        run("users", "change", "ward 7", "--role", "booker")
        assert ward.ask("plans")["user"]["standing"] == "booker"
        run("users", "remove", "Ward 7")
        assert ward.web.post("do/plans").status_code == ward.sign_in("Ward 7").status_code == 401
        assert "reinstate it" in run("users", "add", "Ward 7", "--role", "admin", status=2)
        run("users", "reinstate", "Ward 7")
        run("users", "password", "Ward 7", typed="another long one")
        assert ward.sign_in("Ward 7", "another long one").status_code == 303
        run("users", "sign-out", "Ward 7")
        assert ward.web.post("do/plans").status_code == 401
        assert len(list(team.plans.audit.search(user="(on the server)"))) == 7
    assert "from 12 to" in run("users", "add", "x", "--role", "admin", typed="short", status=2)
    assert "cannot be a name" in run("users", "add", "(x)", "--role", "admin", status=2)
    assert "there is no account x" in run("users", "remove", "x", status=2)


def test_the_board_refuses_a_team_without_accounts_tls_or_an_address(run):
    local = f"http://127.0.0.1:{free_port()}/"
    assert "has no accounts" in run("board", "--url", local, status=2)
    run("users", "add", "admin", "--role", "admin")
    assert "give the --url" in run("board", "--host", "0.0.0.0", status=2)
    assert "needs TLS" in run("board", "--host", "0.0.0.0", "--url", local, status=2)
    assert "--idle-minutes" in run("board", "--url", local, "--idle-minutes", "0", status=2)
    run("users", "remove", "admin")
    assert "has no accounts" in run("board", "--url", local, status=2)


def test_a_shared_board_and_a_restore_need_the_store_to_themselves(run, tmp_path):
    run("users", "add", "admin", "--role", "admin")
    run("backup", tmp_path / "backup")
    with using(tmp_path / "data", alone=False), using(tmp_path / "data", alone=False):
        assert "another board is using" in run("restore", tmp_path / "backup", status=2)
        assert "another board is using" in run("board", "--url", "http://localhost:1", status=2)
    with using(tmp_path / "data", alone=True):
        assert "another board is using" in run("board", "--no-browser", status=2)


def test_a_backup_taken_during_work_restores_one_moment_of_it(run, tmp_path):
    with TeamBoard(tmp_path / "data") as team:
        clerk, by_revision, stop = team.member("clerk"), {}, threading.Event()

        def work(plan):
            while not stop.is_set():
                plan = clerk.book(plan, "note", "C01", note=f"Note {plan['revision']}")
                by_revision[plan["revision"]] = clerk.send("plans/1.json")

        worker = threading.Thread(target=work, args=[team.loaded()])
        worker.start()
        eventually(lambda: len(by_revision) > 2)
        assert "found it whole" in run("backup", tmp_path / "backup")
        done = len(by_revision)
        eventually(lambda: len(by_revision) > done + 2)
        stop.set()
        worker.join()
        team.loaded()
        team.accounts.remove("clerk")
        audit, cookies = list(team.plans.audit.search()), dict(team.member("admin").web.cookies)
    assert os.name != "posix" or stat.S_IMODE((tmp_path / "backup").stat().st_mode) == 0o600
    before = (tmp_path / "data" / "board.sqlite3").read_bytes()
    assert "Restored 1 plan" in run("restore", tmp_path / "backup")
    assert [own.read_bytes() for own in (tmp_path / "data").glob("board-replaced-*")] == [before]
    with TeamBoard(tmp_path / "data", team.team.address) as team:
        assert [own.what for own in team.plans.audit.search()][2:] == [own.what for own in audit]
        assert team.stranger(cookies=cookies).web.post("do/plans").status_code == 401
        assert team.stranger().sign_in("clerk").status_code == 401
        revision = team.plans.store.head(1).revision
        assert revision < max(by_revision)
        assert team.member("admin").send("plans/1.json") == by_revision[revision]
        assert team.loaded()["id"] == 3


def test_a_restore_mends_a_ruined_store_and_holds_back_old_messages(run, tmp_path):
    with TeamBoard(tmp_path / "data") as team:
        team.loaded()
        with team.plans.store.transaction() as db:
            db.execute("INSERT INTO outbox VALUES (1, 1, '', 'C01', 'S13', '', '', '', NULL, NULL)")
    (tmp_path / "backups").mkdir()
    run("backup", tmp_path / "backups")
    team.plans.store.path.write_bytes(b"ruined")
    assert "as they were at the backup" in run("restore", *(tmp_path / "backups").iterdir())
    with closing(sqlite3.connect(team.plans.store.path)) as db:
        assert "may have been sent" in db.execute("SELECT rejection FROM outbox").fetchone()[0]
    assert run("users", "list").startswith("admin: admin")


def test_a_store_of_an_earlier_version_can_be_restored(run, tmp_path):
    old = shutil.copy(Path(__file__).parents[1] / "fixtures" / "board-v1.sqlite3", tmp_path)
    run("restore", old)
    assert len(Store(tmp_path / "data").history(1)) == 8
    assert sorted(own.name for own in (tmp_path / "data").iterdir()) == [
        "board.lock",
        "board.sqlite3",
    ]


def test_nothing_is_overwritten_by_a_backup_or_by_a_bad_one(run, tmp_path):
    assert "there is no store" in run("backup", tmp_path / "backup", status=2)
    store, backup = Store(tmp_path / "data").path, tmp_path / "backup"
    run("backup", backup)
    assert "is there already" in run("backup", backup, status=2)
    assert "cannot copy" in run("backup", tmp_path / "no" / "folder", status=2)
    before = store.read_bytes()
    for data in (backup.read_bytes()[:-5000], b"", b"text"):
        backup.write_bytes(data)
        assert str(backup) in run("restore", backup, status=2)
    assert store.read_bytes() == before


def test_a_specialty_that_the_latest_plan_lacks_gets_a_warning(run, tmp_path):
    with TeamBoard(tmp_path / "data") as team:
        team.loaded()
    said = run("users", "add", "clerk", "--role=booker", "--specialty=eyes", "--specialty=Eye")
    assert said.count("warning") == said.count('is of "Eye": it has Eyes and General') == 1
