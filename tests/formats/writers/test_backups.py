import os
import stat
import struct
import warnings
from pathlib import Path

import openpyxl
import pytest

import orsched
from orsched import Problem, Schedule
from orsched.formats.writers import permissions
from plans import MONDAY, every_rule_plan, in_a_row, priced_plan

FORMATS = ["csv", "json", "xlsx", "ics", "html"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["with hard links", "without hard links"])
def any_disk(request, monkeypatch):
    def refuse(*_):
        raise OSError(1, "Operation not permitted")

    if request.param == "without hard links":
        monkeypatch.setattr(os, "link", refuse)


def assert_kept_on_writing(name, what=None):
    path, backup = Path(name), Path(name).with_stem(f"{Path(name).stem}.old-1")
    before = path.read_bytes()
    with pytest.warns(UserWarning, match=f"kept as {backup}") as caught:
        (what or in_a_row("xyz")).write(name)
    assert [warning.filename for warning in caught] == [__file__]
    assert backup.read_bytes() == before != path.read_bytes()


@pytest.mark.parametrize("extension", FORMATS)
def test_a_plan_or_an_empty_file_is_replaced_without_a_backup(extension):
    path = Path(f"plan.{extension}")
    path.touch()
    empty = Schedule(Problem([], [], clock=MONDAY), [])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for plan in (every_rule_plan(), priced_plan(), in_a_row(["é", "=1"], due=0), empty, empty):
            plan.write(path)
    assert list(Path().iterdir()) == [path]


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(
    "contents",
    [
        b"ID,Duration\nA,60\n",
        b'{"format": "orsched-problem", "version": 2}',
        b"BEGIN:VCALENDAR\r\nPRODID:-//Leave//EN\r\nEND:VCALENDAR\r\n",
        b"<!doctype html><title>Surgery plan</title>",
        b"PK\x03\x04 cut short",
        b"\xff\x00,\x01",
    ],
)
def test_any_other_file_is_kept(extension, contents):
    Path(f"mine.{extension}").write_bytes(contents)
    assert_kept_on_writing(f"mine.{extension}")


@pytest.mark.parametrize("sheet", ["My notes", "Surgeons", "Summary", "Plan"])
def test_a_workbook_with_a_plan_and_a_planners_own_work_is_kept(sheet):
    in_a_row().write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    (book[sheet] if sheet in book else book.create_sheet(sheet))["P1"] = "Ring the ward"
    book.save("plan.xlsx")
    assert_kept_on_writing("plan.xlsx")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("plan.csv", b",plan\r\n", b",plan,Phoned\r\n"),
        ("plan.csv", b"\r\nb,", b",ring first\r\nb,"),
        ("plan.csv", b"\r\nb,", b"\r\nAsk about Friday\r\nb,"),
        ("plan.ics", b"END:VCAL", b"BEGIN:VEVENT\r\nSUMMARY:Audit\r\nEND:VEVENT\r\nEND:VCAL"),
    ],
)
def test_a_plan_with_additions_is_kept(name, old, new):
    in_a_row().write(name)
    Path(name).write_bytes(Path(name).read_bytes().replace(old, new))
    assert_kept_on_writing(name)


def test_a_problem_replaces_only_itself_without_a_backup():
    for _ in range(2):
        in_a_row().problem.write("list.json")
    assert list(Path().iterdir()) == [Path("list.json")]
    assert_kept_on_writing("list.json", in_a_row("c").problem)


@pytest.mark.filterwarnings("ignore:.*is kept as")
def test_no_backup_is_ever_lost(any_disk):
    for text in ("first", "second"):
        Path("a.csv").write_text(text)
        in_a_row().write("a.csv")
    assert [Path(f"a.old-{n}.csv").read_text() for n in (1, 2)] == ["first", "second"]
    Path("a.csv").rename("a.old-3.csv")
    assert_kept_on_writing("a.old-3.csv")


@posix
def test_a_backup_does_not_follow_edits_under_another_name():
    Path("a.csv").write_text("mine")
    os.link("a.csv", "b.csv")
    assert_kept_on_writing("a.csv")
    Path("b.csv").write_text("edited")
    assert Path("a.old-1.csv").read_text() == "mine"


@posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666], ids=oct)
def test_a_backup_has_the_permissions_of_its_file_and_never_more(any_disk, monkeypatch, mode):
    def watched(*arguments):
        file = real(*arguments)
        at_birth.append(stat.S_IMODE(os.fstat(file).st_mode))
        return file

    real, at_birth = os.open, []
    Path("a.csv").write_text("mine")
    Path("a.csv").chmod(mode)
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", watched)
        patch.setattr(
            "orsched.formats.writers.require_writable", lambda _: None
        )  # Its file stays empty.
        assert_kept_on_writing("a.csv")
    assert set(at_birth) == {0o600}
    assert {stat.S_IMODE(path.stat().st_mode) for path in Path().iterdir()} == {mode}


@posix
@pytest.mark.parametrize("may_change_group", [True, False])
def test_no_other_group_gains_access(monkeypatch, may_change_group):
    model = Path("model")
    model.touch()
    model.chmod(0o640)
    own = model.stat().st_gid
    try:
        os.chown(model, -1, next((g for g in os.getgroups() if g != own), own + 1))
    except OSError:
        pytest.skip("needs a second group")
    if not may_change_group:
        monkeypatch.setattr(os, "fchown", lambda *_: None)
    permissions.create_like(Path("copy"), model).close()
    made = Path("copy").stat()
    wanted = (model.stat().st_gid, 0o640) if may_change_group else (own, 0o600)
    assert (made.st_gid, stat.S_IMODE(made.st_mode)) == wanted


def test_an_access_list_is_copied():
    # The owner, user 1234, the group, the mask and all others.
    entries = [(1, 6, -1), (2, 4, 1234), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    Path("model").touch()
    try:
        os.setxattr("model", "system.posix_acl_access", listed)
    except (AttributeError, OSError):
        pytest.skip("needs access control lists")
    permissions.create_like(Path("copy"), Path("model")).close()
    assert os.getxattr("copy", "system.posix_acl_access") == listed


def test_the_example_workbook_is_kept():
    orsched.write_example("list.xlsx")
    assert_kept_on_writing("list.xlsx")
