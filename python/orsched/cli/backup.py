"""Copies the board's store to one file, as it is at one moment. The board may be running.

The file holds every plan with its patients, the accounts and the audit. Only you can read it.
"""

from __future__ import annotations

import argparse
from datetime import datetime
from pathlib import Path

from orsched.cli.data_folder import add_data, data_folder


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a new file, or a folder in which it is named by the time"
    parser.add_argument("file", type=Path, metavar="BACKUP", help=about)
    add_data(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    from orsched.board.backups import back_up

    name = f"board-{datetime.now():%Y-%m-%d-%H%M%S}.sqlite3"
    target = args.file / name if args.file.is_dir() else args.file
    back_up(data_folder(args), target)
    print(f"Wrote {target}, and found it whole.")
    return 0
