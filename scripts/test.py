"""Installs orsched and its locked tools into .venv, then runs the Rust and the Python tests.

Arguments go to pytest.
"""

from __future__ import annotations

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def run(*command: str | Path) -> None:
    print("+", *command, flush=True)
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "VIRTUAL_ENV": str(VENV), "PATH": path}
    if status := subprocess.call(command, cwd=ROOT, env=environment):
        sys.exit(status)


if __name__ == "__main__":
    if not BIN.is_dir():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    install = (BIN / "python", "-m", "pip", "install", "--quiet")
    run(*install, "--requirement", "requirements.lock")
    run(*install, "--no-build-isolation", "--no-deps", "--editable", ".")
    run("cargo", "test", "--locked", "--package", "orsched-core")
    run(BIN / "python", "-m", "pytest", "--numprocesses=2", "--dist=worksteal", *sys.argv[1:])
