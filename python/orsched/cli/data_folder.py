"""The flag of every command that uses the board's store."""

from __future__ import annotations

import argparse
from pathlib import Path

from orsched.cli.flags import Add


def add_data(add: Add) -> None:
    add("--data", type=Path, metavar="DIR", help="where plans are kept (default: your data folder)")


def data_folder(args: argparse.Namespace) -> Path:
    from platformdirs import user_data_path

    folder: Path = args.data or user_data_path("orsched", appauthor=False)
    return folder
