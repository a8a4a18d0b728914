"""Keeps the accounts of a shared board. Each change counts at once, also while the board runs.

A password is asked for on the terminal, or else read as one line from standard input.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from getpass import getpass

from orsched.board.accounts import Accounts
from orsched.board.store import Store
from orsched.board.store_file import FILE_NAME
from orsched.board.users import ROLES, VIEWER, User
from orsched.cli.data_folder import add_data, data_folder
from orsched.cli.notes import warn
from orsched.errors import InputError
from orsched.wording import counted, series

_ACTIONS = {
    "add": "add an account with a password",
    "list": "list the accounts",
    "change": "give an account another role, in place of all that it has",
    "password": "set a new password, and end the account's sessions",
    "sign-out": "end all of an account's sessions",
    "remove": "shut an account out, also one that signs in at the provider",
    "reinstate": "let a removed account in again",
}


def configure(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, summary in _ACTIONS.items():
        add = steps.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        ).add_argument
        if name != "list":
            add("name", metavar="NAME")
        if name in ("add", "change"):
            add("--role", choices=ROLES, required=True)
            add(
                "--specialty",
                action="append",
                default=[],
                metavar="NAME",
                help="only for this specialty; may repeat (default: for all)",
            )
            add("--names", action="store_true", help="let a viewer see names, as other roles do")
        add_data(add)


def run(args: argparse.Namespace) -> int:
    folder = data_folder(args)
    if args.action != "add" and not (folder / FILE_NAME).exists():
        raise InputError(f"there is no store in {folder}: name the board's folder with --data")
    accounts = Accounts(store := Store(folder))
    for said in store.recovery:
        warn(said)
    if args.action == "list":
        print(*_lines(accounts) or [f"{store.path} has no accounts."], sep="\n")
    elif args.action == "add":
        accounts.require_free(args.name)
        user = accounts.add(_with_role(User(args.name, args.role), args), _new_password(args.name))
        print(f"Added {user.name} to {store.path}, as {user.standing}.")
    else:
        print(_changed(accounts, accounts.user(args.name), args))
    if getattr(args, "specialty", None):
        _check_specialties(store, args.specialty)
    return 0


def _check_specialties(store: Store, given: list[str]) -> None:
    from orsched.board.plans import Plans

    for head, _ in store.plans()[:1]:
        surgeries = Plans(store).open(head.id).current()[1].problem.surgeries
        known = sorted({own.specialty for own in surgeries if own.specialty})
        for own in (own for own in given if own.strip().casefold() not in map(str.casefold, known)):
            has = series(known, 20) if known else "no specialties"
            warn(f'no case of the plan {head.name} is of "{own}": it has {has}')


def _changed(accounts: Accounts, user: User, args: argparse.Namespace) -> str:
    if args.action in ("change", "password") and not user.has_password:
        raise InputError(
            f"{user.name} signs in at the provider, which keeps their role and password"
        )
    if args.action == "change":
        accounts.change(user := _with_role(user, args))
        return f"{user.name} is now {user.standing}."
    if args.action == "password":
        accounts.set_password(user.name, _new_password(user.name))
        return f"{user.name} has a new password, and must sign in again."
    step, said = {
        "sign-out": (accounts.sign_out, "must sign in again"),
        "remove": (accounts.remove, "is signed out, and cannot sign in again"),
        "reinstate": (accounts.reinstate, "can sign in again"),
    }[args.action]
    step(user.name)
    return f"{user.name} {said}."


def _with_role(user: User, args: argparse.Namespace) -> User:
    specialties = tuple(dict.fromkeys(own.strip() for own in args.specialty))
    if not all(specialties):
        raise InputError("--specialty needs a name, as the waiting list writes it")
    return replace(
        user,
        role=args.role,
        specialties=specialties,
        viewer_sees_names=args.names and args.role == VIEWER,
    )


def _new_password(name: str) -> str:
    from orsched.board.team import passwords

    if not (sys.stdin and sys.stdin.isatty()):
        return passwords.hashed(sys.stdin.readline().rstrip("\r\n") if sys.stdin else "", name)
    try:
        password = getpass(f"Password for {name}, of {passwords.SHORTEST} characters or more: ")
        found = passwords.hashed(password, name)
        if getpass("The same again: ") == password:
            return found
    except EOFError:
        raise InputError("no password was given") from None
    raise InputError("the two passwords differ")


def _lines(accounts: Accounts) -> list[str]:
    return [
        f"{own.user.name}: {own.user.standing}"
        + "; signs in at the provider" * (not own.user.has_password)
        + ("; removed" if own.is_removed else f"; {counted(own.sessions, 'session')}")
        for own in accounts.all()
    ]
