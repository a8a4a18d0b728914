"""How requests and answers travel, and the kind of route that every address of the board is."""

from __future__ import annotations

import inspect
import json
from collections.abc import Awaitable, Callable, Sequence
from importlib.resources import files
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from orsched.board import fields
from orsched.board.users import Need, User
from orsched.errors import InputError

MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "ics": "text/calendar",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
NOBODY = User("-", "")
"""Whoever asks for a route that needs nothing."""
_MOST_BYTES_OF_JSON = 4 * 2**20

Endpoint = Callable[[Request, User], Response | Awaitable[Response]]
Identify = Callable[[Request], Awaitable[User]]


class BoardRoute(Route):
    """Its endpoint is reached only by a user who has what it needs."""

    def __init__(
        self, method: str, path: str, need: Need, endpoint: Endpoint, identify: Identify
    ) -> None:
        async def guarded(request: Request) -> Response:
            request.scope["route_name"], user = path, NOBODY
            if need is not Need.NOTHING:
                user = await identify(request)
                request.scope["user_name"] = user.name
                user.require(need)
            is_waiting = inspect.iscoroutinefunction(endpoint)
            found = (
                endpoint(request, user)
                if is_waiting
                else await run_in_threadpool(endpoint, request, user)
            )
            return found if isinstance(found, Response) else await found

        super().__init__(path, guarded, methods=[method])
        self.need = need


def page_files(names: Sequence[str]) -> str:
    folder = files("orsched.board")
    paths = (folder.joinpath(name if "/" in name else f"page/{name}") for name in names)
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def asset(names: Sequence[str], media_type: str) -> Endpoint:
    text = page_files(names)

    async def send(_: Request, __: User) -> Response:
        return Response(text, media_type=media_type)

    return send


def file_response(request: Request, name: str, data: bytes) -> Response:
    if "shown" in request.query_params:
        # The page has its own policy, which allows only its own script and style.
        headers = {"Content-Security-Policy": "frame-ancestors 'self'"}
    else:
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(data, 200, headers, MEDIA_TYPES[name.rpartition(".")[2].lower()])


async def body_of(request: Request, most: int, refusal: str = "the request is too long") -> bytes:
    body = bytearray()
    try:
        async for chunk in request.stream():
            if len(body) + len(chunk) > most:
                raise InputError(refusal)
            body += chunk
    except ClientDisconnect:
        raise InputError("the request was broken off") from None
    return bytes(body)


async def fields_of(request: Request) -> fields.Fields:
    try:
        given = json.loads(await body_of(request, _MOST_BYTES_OF_JSON))
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None
    return fields.part({"the request": given}, "the request")


def json_response(data: object, status: int = 200) -> Response:
    return Response(json.dumps(data, separators=(",", ":")), status, media_type="application/json")
