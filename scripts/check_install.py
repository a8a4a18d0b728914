"""Installs orsched as a user would, outside the checkout, and makes a first plan with it.

Run it from the environment that scripts/test.py made. The ways to install are `wheel` (with no
Rust on the PATH), `sdist` and `git`. Where qemu-x86_64 is installed, the wheel is also run on a
processor without AVX2.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOLVE = ("-m", "orsched", "solve", "list.xlsx", "--evaluations", "300", "--threads", "1", "--json")
PLAN = ("-m", "orsched", "plan", "long.xlsx", "--evaluations", "300", "--json")


def build(way: str, folder: Path) -> str:
    """What to give pip."""
    if way == "git":
        # Older versions of pip refuse a URL without a host.
        return f"orsched[bounds] @ git+{ROOT.as_uri().replace('///', '//localhost/', 1)}"
    command = ["build", "--release", "--auditwheel", "check"] if way == "wheel" else ["sdist"]
    maturin = [sys.executable, "-m", "maturin", *command, "--out", str(folder / "dist")]
    subprocess.run(maturin, cwd=ROOT, check=True)
    (built,) = (folder / "dist").iterdir()
    if way == "wheel":
        check_contents(built)
    return f"{built}[bounds]"


def check_contents(wheel: Path) -> None:
    assert "abi3" in wheel.name, wheel.name
    assert sys.platform != "linux" or "manylinux" in wheel.name, wheel.name
    source = ROOT / "python"
    wanted = [p for kind in ("html", "css", "js", "pyi") for p in source.rglob(f"*.{kind}")]
    names = {"orsched/py.typed", *(path.relative_to(source).as_posix() for path in wanted)}
    with zipfile.ZipFile(wheel) as archive:
        missing = names - set(archive.namelist())
    assert not missing, f"the wheel lacks {missing}"


def try_out(way: str, folder: Path) -> None:
    requirement = build(way, folder)
    venv.create(folder / "venv", with_pip=True, symlinks=os.name != "nt")
    python = str(folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python")
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    if way == "wheel":
        environment["PATH"] = str(Path(python).parent)

    def run(*command: str) -> str:
        return subprocess.check_output(command, cwd=folder, env=environment, text=True)

    run(python, "-m", "pip", "install", "--quiet", requirement)
    run(python, "-m", "orsched", "example", "list.xlsx")
    plan = json.loads(run(python, *SOLVE, "--out", "plan.html", "--out", "plan.csv"))
    run(python, "-m", "orsched", "check", "list.xlsx", "--plan", "plan.csv")
    run(python, "-m", "orsched", "example", "long.xlsx", "--long")
    planned = json.loads(run(python, *PLAN, "--out", "long.html"))
    assert 0 < planned["cost_bound"] <= planned["cost"]
    print(run(python, str(ROOT / "scripts" / "smoke_test.py")), end="")
    bound = json.loads(run(python, "-m", "orsched", "bound", "list.xlsx", "--json"))
    assert "operating_rooms" in bound["bounds"], bound
    assert 0 < bound["lower_bound"] <= plan["makespan"]
    assert "<script" in (folder / "plan.html").read_text(encoding="utf-8")
    print(f"{way}: makespan {plan['makespan']}, lower bound {bound['lower_bound']}")

    qemu = shutil.which("qemu-x86_64")
    if way == "wheel" and qemu and platform.machine() == "x86_64":
        # A core type that was set for the host would make NumPy run AVX2 on the emulated processor.
        old = (qemu, "-cpu", "Nehalem", "-U", "OPENBLAS_CORETYPE", python)
        kernels = run(*old, "-c", "import orsched; print(*orsched.Decoder.kernels())")
        assert kernels.split() == ["portable"], kernels
        assert json.loads(run(*old, *SOLVE))["makespan"] == plan["makespan"]
        print("wheel: the same makespan without AVX2")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="+", choices=["wheel", "sdist", "git"])
    for each in parser.parse_args().ways:
        with tempfile.TemporaryDirectory() as temporary:
            try_out(each, Path(temporary))
