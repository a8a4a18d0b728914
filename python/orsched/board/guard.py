"""Lets in only the requests of the page that was opened from the printed address."""

from __future__ import annotations

import secrets
from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "frame-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def with_headers(send: Send, more: Mapping[str, str]) -> Send:
    async def send_with_headers(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in {**_HEADERS, **more}.items():
                headers.setdefault(name, value)
        await send(message)

    return send_with_headers


class Guard:
    """The key is the first part of every path. A cookie would reach this computer's other ports."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self.key = app, secrets.token_urlsafe(24)
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        send_with_headers = with_headers(send, {})
        if self._admits(scope):
            await self._app({**scope, "root_path": f"/{self.key}"}, receive, send_with_headers)
        else:
            refusal = "Open the board with the address that `orsched board` printed.\n"
            await PlainTextResponse(refusal, 403)(scope, receive, send_with_headers)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host, key = headers.get("host"), scope["path"][1:].partition("/")[0]
        return (
            secrets.compare_digest(key.encode(errors="replace"), self.key.encode())
            and host in self._hosts
            and headers.get("origin") in (None, f"http://{host}")
        )
