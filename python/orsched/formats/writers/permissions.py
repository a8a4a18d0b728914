"""Makes a file that nobody can read who cannot read another, not even for a moment."""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_ACCESS_LIST = "system.posix_acl_access"


def create_like(path: Path, model: Path) -> BinaryIO:
    """A new, open file with the permissions of `model`. Fails if `path` exists."""
    wanted = model.stat()
    # Private from the start: whoever opens a file can go on reading it after a change of mode.
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    file = os.fdopen(os.open(path, flags, 0o600), "wb")
    with suppress(OSError):  # Some network drives and memory sticks have no permissions.
        _copy_permissions(file.fileno(), model, wanted)
    return file


def _copy_permissions(file: int, model: Path, wanted: os.stat_result) -> None:
    if sys.platform == "win32":
        return
    for owner in (wanted.st_uid, -1):  # Only an administrator may give a file away.
        with suppress(OSError):
            os.fchown(file, owner, wanted.st_gid)
            break
    mode = stat.S_IMODE(wanted.st_mode)
    if os.fstat(file).st_gid == wanted.st_gid:
        _copy_access_list(file, model)
    else:
        mode &= ~stat.S_IRWXG | (mode << 3)  # Another group gets no more than everybody has.
    os.fchmod(file, mode)


def _copy_access_list(file: int, model: Path) -> None:
    if sys.platform != "linux":
        return
    try:
        entries = os.getxattr(model, _ACCESS_LIST)
    except OSError:
        with suppress(OSError):  # The folder may have handed one down.
            os.removexattr(file, _ACCESS_LIST)
    else:
        os.setxattr(file, _ACCESS_LIST, entries)
