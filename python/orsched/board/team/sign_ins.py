"""Who is signed in. The store has only a digest of each session's token."""

from __future__ import annotations

import hashlib
import secrets
from collections.abc import Callable
from time import time

from orsched.board import audit
from orsched.board.accounts import USER_COLUMNS, Accounts, plain_name, stored_user
from orsched.board.store import Store
from orsched.board.team import passwords
from orsched.board.team.throttle import Throttle
from orsched.board.users import NotSignedInError, User

# Each use is not worth a write to the disk.
_SECONDS_BETWEEN_USES = 20
_SESSION = f"""SELECT {USER_COLUMNS}, idle_after FROM sign_ins JOIN users ON name = user
    WHERE digest = ? AND ? < min(ends, idle_after) AND NOT is_removed"""


class SignIns:
    def __init__(self, store: Store, idle_minutes: int, hours: int) -> None:
        self._store, self._idle, self._longest = store, 60 * idle_minutes, 3_600 * hours
        self.clock: Callable[[], float] = time
        self._throttle = Throttle(lambda: self.clock())

    def user(self, token: str | None, *, is_active: bool) -> User:
        """Only a request that the user has caused keeps the session from becoming idle."""
        now, digest = self.clock(), _digest(token or "")
        with self._store.transaction(writing=False) as db:
            row = db.execute(_SESSION, (digest, now)).fetchone()
        if row is None:
            raise NotSignedInError("sign in first")
        if is_active and row[-1] + _SECONDS_BETWEEN_USES < now + self._idle:
            with self._store.transaction() as db:
                query = "UPDATE sign_ins SET idle_after = ? WHERE digest = ?"
                db.execute(query, (now + self._idle, digest))
        return stored_user(row)

    def verified(self, name: str, password: str, address: str) -> str | None:
        """The account's name, if that is its password."""
        name = plain_name(name)
        self._throttle.attempt(name, address)
        own, stored = Accounts(self._store).password_of(name) or (None, None)
        if passwords.matches(stored, password):
            self._throttle.succeeded(name, address)
            return own
        # A name that is no account's may be a password, typed into the wrong field.
        if own is not None:
            with self._store.transaction() as db:
                audit.entry(own, audit.ACCOUNT, f"A wrong password was given from {address}")(
                    db, None
                )
        return None

    def begin(self, name: str, address: str) -> str:
        """Returns the token."""
        token, now = secrets.token_urlsafe(32), self.clock()
        with self._store.transaction() as db:
            db.execute("DELETE FROM sign_ins WHERE min(ends, idle_after) <= ?", (now,))
            row = _digest(token), name, now + self._longest, now + self._idle
            db.execute("INSERT INTO sign_ins VALUES (?, ?, ?, ?)", row)
            audit.entry(name, audit.ACCOUNT, f"Signed in from {address}")(db, None)
        return token

    def end(self, token: str | None, name: str) -> None:
        with self._store.transaction() as db:
            db.execute("DELETE FROM sign_ins WHERE digest = ?", (_digest(token or ""),))
            audit.entry(name, audit.ACCOUNT, "Signed out")(db, None)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
