"""Runs the board: for one person on the loopback address, or for a team."""

from __future__ import annotations

import asyncio
import socket
from collections.abc import Callable, Coroutine, Sequence
from typing import TYPE_CHECKING, Any

import uvicorn
from starlette.types import ASGIApp

from orsched.board.guard import Guard
from orsched.board.networks import listening_socket
from orsched.board.plans import Plans
from orsched.board.routes import application
from orsched.board.team.address import LOOPBACK
from orsched.board.team.guard import TeamGuard
from orsched.engine.interrupts import on_termination

if TYPE_CHECKING:  # It needs an extra.
    from orsched.board.team.signing_in import SigningIn

Task = Callable[[], Coroutine[Any, Any, None]]
"""It runs beside the board until that closes."""


class Server(uvicorn.Server):
    """`port` 0 takes any that is free. `when_ready` is given the page's address."""

    def __init__(
        self,
        plans: Plans,
        port: int,
        when_ready: Callable[[str], object],
        team: SigningIn | None = None,
        tasks: Sequence[Task] = (),
    ) -> None:
        self.application = application(plans, team)
        guard: ASGIApp
        if team is None:
            self._socket = listening_socket(
                LOOPBACK, port, "choose another with --port, or leave that out"
            )
            port, tls = self._socket.getsockname()[1], None
            guard = own = Guard(self.application, port)
            self.address = f"http://{LOOPBACK}:{port}/{own.key}/"
        else:
            self._socket = listening_socket(
                team.address.host, team.address.port, "check --host and --port"
            )
            guard, tls = TeamGuard(self.application, team.address), team.address.tls
            self.address = team.address.url
        self._plans, self._when_ready, self._tasks = plans, when_ready, tasks
        self._running: list[asyncio.Task[None]] = []
        # uvicorn's log of requests would hold the key, or the names of files.
        config = uvicorn.Config(
            guard,
            lifespan="off",
            ws="none",
            access_log=False,
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=5,
            ssl_certfile=tls and tls[0],
            ssl_keyfile=tls and tls[1],
            ssl_ciphers="ECDHE+AESGCM:ECDHE+CHACHA20",
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._running = [asyncio.create_task(task()) for task in self._tasks]
        self._when_ready(self.address)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for task in self._running:
            task.cancel()
        self._plans.announce()  # The pages that wait for news would hold it up.
        await super().shutdown(sockets)

    def serve_until_stopped(self) -> None:
        """Until Ctrl-C, SIGTERM or SIGHUP. The best plan of a running search is then stored."""
        # uvicorn does not know SIGHUP, and raises SIGTERM again before the plans are stored.
        with on_termination(self._close):
            try:
                self.run([self._socket])
            finally:
                self._plans.stop_searches()

    def _close(self) -> None:
        self.should_exit = True
