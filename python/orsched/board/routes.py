"""The addresses of the board, each with the role that it needs."""

from __future__ import annotations

from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.convertors import StringConvertor, register_url_convertor
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from orsched.board import actions, downloads, fields
from orsched.board.actions.asking import Asking
from orsched.board.actions.links import notices
from orsched.board.actions.showing import show
from orsched.board.log import log_failure
from orsched.board.plans import Plans
from orsched.board.store import NoSuchPlanError, OutOfDateError
from orsched.board.store_file import StoreError
from orsched.board.team.throttle import TooManyAttemptsError
from orsched.board.users import OWNER, Need, NotAllowedError, NotSignedInError, User
from orsched.board.web import (
    BoardRoute,
    Endpoint,
    Identify,
    asset,
    body_of,
    fields_of,
    file_response,
    json_response,
)
from orsched.board.wording import in_the_boards_words
from orsched.errors import InfeasibleError, InputError, OrschedError
from orsched.formats.readers.text import MAX_FILE_BYTES
from orsched.garbage import collecting_seldom
from orsched.planning.booking.office import ShortNoticeError

if TYPE_CHECKING:  # It needs an extra.
    from orsched.board.team.signing_in import SigningIn

# They run as one module, so each comes after those that it needs when it loads.
_SCRIPTS = (
    *("../formats/writers/page/dom.js", "state.js", "updates.js", "cards.js", "wards.js"),
    *("bays.js", "grid.js", "keyboard.js", "figures.js", "waiting.js", "details.js"),
    *("moving.js", "dragging.js"),
    *("searching.js", "changes.js", "history.js", "mapping.js", "data.js", "home.js"),
    *("forecast.js", "booking.js", "office.js", "following.js", "team.js", "links.js"),
    *("choices.js", "today.js", "exceptions.js", "editing.js", "printing.js", "main.js"),
)
_STYLES = (
    *("../formats/writers/page/page.css", "frame.css", "lists.css"),
    *("wards.css", "bays.css", "side.css", "forms.css", "forecast.css", "booking.css", "team.css"),
    "day.css",
)
_STATUSES: dict[type, int] = {
    InputError: 400,
    ShortNoticeError: 400,
    InfeasibleError: 400,
    NotSignedInError: 401,
    NotAllowedError: 403,
    OutOfDateError: 409,
    NoSuchPlanError: 410,
    TooManyAttemptsError: 429,
}
# Less than proxies wait for an answer.
_SECONDS_FOR_NEWS = 25
_SECONDS_BETWEEN_CHECKS_OF_A_SESSION = 1


class _Digits(StringConvertor):
    """Starlette's own `int` fails on thousands of digits."""

    regex = "[0-9]+"


register_url_convertor("digits", _Digits())


def application(plans: Plans, team: SigningIn | None = None) -> Starlette:
    identify = team.identify if team else _the_owner

    def download(make: downloads.Download) -> Endpoint:
        def send(request: Request, user: User) -> Response:
            given = {**request.query_params, **request.path_params, "method": request.method}
            if "plan" in request.path_params:
                given["plan"] = fields.digits(request.path_params["plan"], "plan")
            return file_response(request, *make(Asking(plans, user, given)))

        return send

    async def upload(request: Request, user: User) -> Response:
        name = fields.typed_name(request.query_params, "name")
        draft = plans.draft(request.path_params["draft"], user)
        room = draft.room_left + len(draft.files.get(name, b""))
        too_large = f"{name} takes the files past the limit of {MAX_FILE_BYTES >> 20} MB"
        draft.add_file(name, await body_of(request, room, too_large))
        return json_response({})

    def health(_: Request, __: User) -> Response:
        try:
            plans.store.plans()
        except StoreError as error:
            log_failure(error)
            return json_response({"status": "failing"}, 503)
        return json_response({"status": "ok", **(plans.outbox.health() if plans.outbox else {})})

    named = actions.BY_NAME | (actions.OF_A_TEAM if team else {})
    table: list[tuple[str, str, Need, Endpoint]] = [
        ("GET", "/", Need.LOOKING, asset(["board.html"], "text/html")),
        ("GET", "/board.js", Need.LOOKING, asset(_SCRIPTS, "text/javascript")),
        ("GET", "/browser.js", Need.LOOKING, asset(["browser.js"], "text/javascript")),
        ("GET", "/board.css", Need.NOTHING, asset(_STYLES, "text/css")),
        ("GET", "/health", Need.NOTHING, health),
        ("GET", "/example.xlsx", Need.LOOKING, download(downloads.example)),
        ("GET", "/plans/{plan:digits}.{format}", Need.LOOKING, download(downloads.plan)),
        ("GET", "/forecasts/{plan:digits}.{format}", Need.PLANNING, download(downloads.forecast)),
        ("PUT", "/drafts/{draft}", Need.PLANNING, upload),
        ("POST", "/changes", Need.LOOKING, _following(plans, identify)),
        *(("POST", f"/do/{name}", own.need, _acting(plans, own)) for name, own in named.items()),
    ]
    if team:
        table += [
            ("GET", "/audit.csv", Need.AUDITING, download(downloads.audit_table)),
            *team.routes(),
        ]
    return Starlette(
        routes=[BoardRoute(*row, identify) for row in table],
        exception_handlers={OrschedError: _refusal, 404: _no_such_address},
    )


async def _the_owner(_: Request) -> User:
    return OWNER


def _acting(plans: Plans, action: actions.Action) -> Endpoint:
    async def act(request: Request, user: User) -> Response:
        asking = Asking(plans, user, await fields_of(request))
        # Otherwise about every fifth move would wait for a collection of all the garbage.
        answer = collecting_seldom()(lambda: json_response(actions.answer(action, asking)))
        return await run_in_threadpool(answer)

    return act


def _following(plans: Plans, identify: Identify) -> Endpoint:
    """Answers when there is news since the page's `mark`: with its plan, if it names one."""

    def answer(asking: Asking) -> Response:
        mark, has_plan = plans.news.mark, asking.fields.get("plan") is not None
        return json_response((show(asking) if has_plan else notices(asking)) | {"mark": mark})

    async def follow(request: Request, user: User) -> Response:
        asking, began = Asking(plans, user, await fields_of(request)), monotonic()
        mark = asking.fields.get("mark")
        while mark == plans.news.mark and monotonic() - began < _SECONDS_FOR_NEWS:
            await plans.news.wait(mark, _SECONDS_BETWEEN_CHECKS_OF_A_SESSION)
            if (now := await identify(request)) != user:
                asking = replace(asking, user=now)
                break
        return await run_in_threadpool(answer, asking)

    return follow


def _refusal(request: Request, error: Exception) -> Response:
    status = _STATUSES.get(type(error), 500)
    if status == 401 and request.scope["route_name"] == "/":
        return RedirectResponse("sign-in", 303)
    if status == 500 and request.scope.get("user_name"):
        log_failure(error)
    messages = error.messages if isinstance(error, InputError) else str(error).split("\n")
    remedy = {"remedy": "short notice"} if isinstance(error, ShortNoticeError) else {}
    return json_response({"errors": [*map(in_the_boards_words, messages)], **remedy}, status)


def _no_such_address(_: Request, __: Exception) -> Response:
    return json_response({"errors": ["there is no such action or address"]}, 404)
