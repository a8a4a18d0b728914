"""Tries the orsched that is installed: it solves, plans, and makes a plan on the board.

It needs nothing but the plain install, and writes only into a temporary folder.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path
from typing import Any

ORSCHED = (sys.executable, "-m", "orsched")


def try_commands(folder: Path) -> None:
    def run(*words: str) -> None:
        done = subprocess.run([*ORSCHED, *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, (words, done.stdout, done.stderr)

    for command, flags in (("solve", []), ("plan", ["--long"])):
        run("example", f"{command}.xlsx", *flags)
        run(command, f"{command}.xlsx", "--time-limit=1", "--out=out.html", "--out=out.xlsx")
        run("check", f"{command}.xlsx", "--plan", "out.xlsx")


def try_board(folder: Path) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(path: str, data: bytes | None = None) -> bytes:
        with direct.open(address + path, data, timeout=120) as response:
            return response.read()

    def ask(action: str, **fields: Any) -> Any:
        return json.loads(fetch(f"do/{action}", json.dumps(fields).encode()))

    command = [*ORSCHED, "board", "--no-browser", "--data", "board"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as board:
        try:
            address = board.stdout.readline().split()[-1]
            assert b"board.js" in fetch("") and fetch("board.js") and fetch("board.css")
            draft = ask("new_draft", example=True)
            assert ask("read_draft", **draft)["errors"] == []
            plan = ask("use_draft", **draft)
            for action in ("start_search", "stop_search"):
                plan = ask(action, plan=plan["id"], revision=plan["revision"])
            assert plan["placed"] and not plan["breakCount"]
            assert fetch(f"plans/{plan['id']}.xlsx").startswith(b"PK")
            print(f"solve and plan work, and the board planned {len(plan['placed'])} cases")
        finally:
            board.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        try_commands(Path(temporary))
        try_board(Path(temporary))
