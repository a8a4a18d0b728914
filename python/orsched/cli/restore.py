"""Puts a backup in place of the board's store. Close the board first.

The store that it replaces is kept beside it. Its accounts and its audit are carried over.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from orsched.cli.data_folder import add_data, data_folder
from orsched.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="BACKUP", help="a file from `orsched backup`")
    add_data(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    from orsched.board.backups import restore

    found = restore(args.file, folder := data_folder(args))
    print(f"Restored {counted(found.plans, 'plan')} into {folder}.")
    if found.replaced:
        print(f"The store that was there is now {found.replaced}. Delete it when you are sure.")
    if found.has_kept_accounts:
        print("Its accounts and its audit were carried over. Everybody must sign in again.")
    else:
        print("Any accounts are as they were at the backup: check them with `orsched users list`.")
    if found.was_linked:
        print("No plan is linked to the hospital's system now. Bring it up to date, then link it.")
    return 0
