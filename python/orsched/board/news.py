"""Wakes the pages that wait for something to change."""

from __future__ import annotations

import asyncio
import secrets
from contextlib import suppress


class News:
    """`mark` is another after each announcement, which any thread may make."""

    def __init__(self) -> None:
        self.mark = secrets.token_hex(8)
        self._waiting: set[asyncio.Future[None]] = set()

    def announce(self) -> None:
        self.mark = secrets.token_hex(8)
        for own in self._waiting.copy():
            with suppress(RuntimeError):  # Its loop has closed.
                own.get_loop().call_soon_threadsafe(_wake, own)

    async def wait(self, mark: object, seconds: float) -> None:
        """Returns at once unless `mark` is the present one."""
        own = asyncio.get_running_loop().create_future()
        self._waiting.add(own)
        try:
            if mark == self.mark:
                await asyncio.wait([own], timeout=seconds)
        finally:
            self._waiting.discard(own)


def _wake(own: asyncio.Future[None]) -> None:
    if not own.done():
        own.set_result(None)
