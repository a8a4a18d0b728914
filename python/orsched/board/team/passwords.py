"""Passwords are stored as Argon2id hashes, with the library's current parameters."""

from __future__ import annotations

import secrets
import threading
import unicodedata
from functools import cache

from orsched.errors import InputError, MissingExtraError

try:
    from argon2 import PasswordHasher
    from argon2.exceptions import InvalidHashError, VerificationError
except ImportError:
    raise MissingExtraError.for_extra("A shared board", "team") from None

SHORTEST, _LONGEST, _FEWEST_DIFFERENT = 12, 1_000, 5
_HASHER = PasswordHasher()
# Each takes 64 MB, and anybody can ask for one.
_AT_ONCE = threading.Semaphore(2)


def hashed(password: str, name: str) -> str:
    if not SHORTEST <= len(password) <= _LONGEST:
        raise InputError(f"a password must have from {SHORTEST} to {_LONGEST:,} characters")
    if len({*password.casefold().replace(name.casefold(), "")}) < _FEWEST_DIFFERENT:
        raise InputError("that password is too easy to guess: try a few unrelated words")
    with _AT_ONCE:
        return _HASHER.hash(_as_bytes(password))


def matches(stored: str | None, password: str) -> bool:
    """It takes as long without an account, so that the time does not tell which names exist."""
    try:
        with _AT_ONCE:
            return _HASHER.verify(stored or _of_nobody(), _as_bytes(password))
    except (VerificationError, InvalidHashError):
        return False


@cache
def _of_nobody() -> str:
    return _HASHER.hash(secrets.token_bytes())


def _as_bytes(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
