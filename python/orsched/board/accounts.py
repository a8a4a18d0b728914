"""The accounts of a shared board. Each change is in the audit, and counts from the next request."""

from __future__ import annotations

import json
import re
import sqlite3
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import time
from typing import Any, NamedTuple

from orsched.board import audit
from orsched.board.store import Store
from orsched.board.users import NotAllowedError, User
from orsched.errors import InputError

USER_COLUMNS = "name, role, specialties, sees_names, password IS NOT NULL"
# The audit's names for the server's own commands and for other systems have brackets.
_NAME = re.compile(r"\w[\w .@'+\\-]{0,99}")


class Account(NamedTuple):
    user: User
    is_removed: bool
    sessions: int


def stored_user(row: tuple[Any, ...]) -> User:
    """Of the `USER_COLUMNS`."""
    return User(row[0], row[1], tuple(json.loads(row[2])), bool(row[3]), bool(row[4]))


def plain_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


class Accounts:
    """`by` makes the changes. Without, it is somebody on the server."""

    def __init__(self, store: Store, by: str = "") -> None:
        self._store, self._by = store, by

    def all(self) -> list[Account]:
        count = "SELECT count(*) FROM sign_ins WHERE user = name AND ? < min(ends, idle_after)"
        query = f"SELECT {USER_COLUMNS}, is_removed, ({count}) FROM users ORDER BY name"
        with self._store.transaction(writing=False) as db:
            rows = db.execute(query, (time(),)).fetchall()
        return [Account(stored_user(row), bool(row[5]), row[6]) for row in rows]

    def user(self, name: str) -> User:
        with self._store.transaction(writing=False) as db:
            return _user(db, name)

    def password_of(self, name: str) -> tuple[str, str] | None:
        """The name as it is stored, and the hash, of a local account that can sign in."""
        query = "SELECT name, password FROM users WHERE name = ? "
        query += "AND password IS NOT NULL AND NOT is_removed"
        with self._store.transaction(writing=False) as db:
            return next(iter(db.execute(query, (plain_name(name),)).fetchall()), None)

    def require_free(self, name: str) -> None:
        name = plain_name(name)
        if not _NAME.fullmatch(name):
            raise InputError(
                f'"{name}" cannot be a name: use up to 100 letters, digits, spaces and . @ \' + - _'
            )
        for own in self.all():
            if own.user.name.casefold() == name.casefold():
                remedy = (
                    "reinstate it, or choose another name"
                    if own.is_removed
                    else "choose another name"
                )
                raise InputError(
                    f"there is {'a removed' if own.is_removed else 'an'} account "
                    f"{own.user.name} already: {remedy}"
                )

    def add(self, user: User, password_hash: str | None, subject: str | None = None) -> User:
        self.require_free(user.name)
        user = replace(user, name=plain_name(user.name))
        with self._store.transaction() as db:
            row = user.name, *_rights(user), password_hash, subject
            db.execute("INSERT INTO users VALUES (?, ?, ?, ?, ?, ?, 0)", row)
            self._note(db, f"Added {user.name} as {user.standing}")
        return user

    def change(self, user: User) -> None:
        with self._changing(user.name, "Made {} " + user.standing, signs_out=False) as (db, own):
            query = "UPDATE users SET role = ?, specialties = ?, sees_names = ? WHERE name = ?"
            db.execute(query, (*_rights(user), own))

    def set_password(self, name: str, password_hash: str) -> None:
        with self._changing(name, "Changed the password of {}") as (db, own):
            db.execute("UPDATE users SET password = ? WHERE name = ?", (password_hash, own))

    def remove(self, name: str) -> None:
        """The row stays, so that the name never means another person in the audit."""
        with self._changing(name, "Removed {}") as (db, own):
            db.execute("UPDATE users SET is_removed = 1 WHERE name = ?", (own,))

    def reinstate(self, name: str) -> None:
        with self._changing(name, "Reinstated {}") as (db, own):
            db.execute("UPDATE users SET is_removed = 0 WHERE name = ?", (own,))

    def sign_out(self, name: str) -> None:
        with self._changing(name, "Ended the sessions of {}"):
            pass

    def of_provider(self, subject: str, given: User) -> str:
        """The name of the account for the provider's `subject`, which now has the `given` role."""
        with self._store.transaction(writing=False) as db:
            query = f"SELECT {USER_COLUMNS}, is_removed FROM users WHERE subject = ?"
            row = db.execute(query, (subject,)).fetchone()
        if row is None:
            # A name that is taken is refused: whoever can choose theirs could take over an account.
            return self.add(given, None, subject).name
        if row[5]:
            raise NotAllowedError(f"the account {row[0]} has been removed from this board")
        if _rights(stored_user(row)) != _rights(given):
            self.change(replace(given, name=row[0]))
        return str(row[0])

    @contextmanager
    def _changing(
        self, name: str, what: str, *, signs_out: bool = True
    ) -> Iterator[tuple[sqlite3.Connection, str]]:
        with self._store.transaction() as db:
            own = _user(db, name).name
            yield db, own
            if signs_out:
                db.execute("DELETE FROM sign_ins WHERE user = ?", (own,))
            self._note(db, what.replace("{}", own, 1))

    def _note(self, db: sqlite3.Connection, what: str) -> None:
        audit.entry(self._by, audit.ACCOUNT, what)(db, None)


def _user(db: sqlite3.Connection, name: str) -> User:
    row = db.execute(
        f"SELECT {USER_COLUMNS} FROM users WHERE name = ?", (plain_name(name),)
    ).fetchone()
    if row is None:
        raise InputError(f"there is no account {name}")
    return stored_user(row)


def _rights(user: User) -> tuple[str, str, bool]:
    return user.role, json.dumps(user.specialties), user.viewer_sees_names
