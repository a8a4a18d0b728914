"""Lets in only requests for the board's own address, by the right way, and logs them."""

from __future__ import annotations

import re
from time import monotonic

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from orsched.board.guard import with_headers
from orsched.board.log import LOG, log_failure
from orsched.board.networks import is_within
from orsched.board.team.address import TeamAddress

HEALTH = "/health"
# Each page asks for these all the time.
_NOT_LOGGED = (HEALTH, "/changes", "/do/figures", "/do/search")


class TeamGuard:
    def __init__(self, app: ASGIApp, address: TeamAddress) -> None:
        self._app, self._address = app, address
        is_secure = address.scheme == "https"
        self._headers = {"Strict-Transport-Security": "max-age=31536000"} if is_secure else {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        own, began, status = self._address, monotonic(), 0

        async def send_noting_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        headers, peer = Headers(scope=scope), scope["client"][0]
        is_proxy = any(is_within(peer, network) for network in own.proxies)
        # Only the last entry is the proxy's own. The others are whatever the browser sent.
        last = ",".join(headers.getlist("x-forwarded-for")).rpartition(",")[2].strip()
        client = last if is_proxy and re.fullmatch(r"[\w.:\[\]]{2,50}", last) else peer
        scope = {**scope, "root_path": own.path, "client": (client, 0)}
        app, refusal = self._app, None
        # A monitor may ask from anywhere and by any name, and learns nothing about the plans.
        if scope["path"] != own.path + HEALTH and (
            refusal := self._refusal(scope, headers, is_proxy)
        ):
            app = PlainTextResponse(f"{refusal}\n", 403)
        elif scope["path"] == own.path:
            app = RedirectResponse(own.url)
        try:
            await app(scope, receive, with_headers(send_noting_status, self._headers))
        except Exception as error:
            log_failure(error)
        # The route's pattern, as a path or a query may hold the name of a file or a case.
        route, user = scope.get("route_name", "-"), scope.get("user_name", "-")
        if status >= 400 or route not in _NOT_LOGGED:
            line = client, user, scope["method"], route, status, 1_000 * (monotonic() - began)
            LOG.info("%s %s %s %s %d %.0f ms%s", *line, f": {refusal}" if refusal else "")

    def _refusal(self, scope: Scope, headers: Headers, is_proxy: bool) -> str | None:
        own = self._address
        if own.proxies and not is_proxy:
            return f"This request did not come through the trusted proxy. The board is at {own.url}"
        if own.proxies and headers.getlist("x-forwarded-proto") != ["https"]:
            return "The proxy must serve https, and say so in X-Forwarded-Proto."
        host = headers.get("host", "").lower().removesuffix(":443" * (own.scheme == "https"))
        if host != own.authority or not f"{scope['path']}/".startswith(f"{own.path}/"):
            return f"The board is at {own.url}" + " A proxy must pass on the Host." * is_proxy
        if headers.get("origin") not in (None, own.origin):
            return "This request comes from another site's page."
        return None
