"""Runs orsched as a user would, and measures its memory where os.wait4 exists."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from typing import Any

ORSCHED = [sys.executable, "-m", "orsched"]


def start(*arguments: object) -> subprocess.Popen[bytes]:
    command = [*ORSCHED, *map(str, arguments), "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def finish(process: subprocess.Popen[bytes]) -> dict[str, Any]:
    printed = process.stdout.read()
    if not printed:
        raise RuntimeError(f"this command failed: {' '.join(process.args)}")
    answer = json.loads(printed)
    if hasattr(os, "wait4"):
        unit = 1 if sys.platform == "darwin" else 1024
        answer["megabytes"] = round(os.wait4(process.pid, 0)[2].ru_maxrss * unit / 1e6)
    return answer
