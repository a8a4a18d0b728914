import os
import stat

import pytest

from orsched import InputError
from orsched.formats.writers.files import replace_atomically, require_writable

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"plan\.csv: No space left"):
        replace_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_asking_whether_a_path_is_writable_changes_nothing(tmp_path):
    old = tmp_path / "old.csv"
    old.write_bytes(b"old")
    require_writable(old)
    require_writable(tmp_path / "new.csv")
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("nowhere/plan.csv", "there is no folder"), (".", "it is a folder"), ("x" * 300, "")],
    ids=["no folder", "a folder", "a long name"],
)
def test_an_unwritable_path_is_refused_with_the_cause(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"cannot write .*: {cause}"):
        require_writable(tmp_path / name)


@posix
def test_a_new_file_gets_the_usual_permissions_and_an_old_one_keeps_its_own(tmp_path):
    usual, path = tmp_path / "usual", tmp_path / "plan.csv"
    usual.touch()
    replace_atomically(path, b"one")
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o640)
    replace_atomically(path, b"two")
    assert (stat.S_IMODE(path.stat().st_mode), path.read_bytes()) == (0o640, b"two")


@posix
def test_a_link_is_written_through(tmp_path):
    link, target = tmp_path / "link.csv", tmp_path / "target.csv"
    link.symlink_to(target)
    replace_atomically(link, b"new")
    assert link.is_symlink()
    assert target.read_bytes() == b"new"
