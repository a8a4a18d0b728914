"""The addresses at which users sign in and out, and the cookie that says who they are."""

from __future__ import annotations

from html import escape
from string import Template
from urllib.parse import parse_qsl

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from orsched.board import fields
from orsched.board.accounts import Accounts
from orsched.board.guard import POLICY
from orsched.board.store import Store
from orsched.board.team import passwords
from orsched.board.team.address import TeamAddress
from orsched.board.team.provider_settings import ProviderSettings
from orsched.board.team.sign_ins import SignIns
from orsched.board.team.throttle import TooManyAttemptsError
from orsched.board.users import Need, NotAllowedError, User
from orsched.board.web import Endpoint, body_of, fields_of, json_response, page_files
from orsched.errors import InputError
from orsched.formats.writers.page.names import capitalised

SIGN_IN = "sign-in"
_BEGIN, _RETURN = "sign-in-at-provider", "signed-in"
_SECONDS_AT_THE_PROVIDER, _LONGEST_FORM = 600, 20_000


class SigningIn:
    def __init__(
        self,
        store: Store,
        address: TeamAddress,
        sign_ins: SignIns,
        provider: ProviderSettings | None = None,
    ) -> None:
        self._store, self.address, self.sign_ins, self._provider = store, address, sign_ins, None
        if provider is not None:
            from orsched.board.team.provider import Provider

            self._provider = Provider(provider, address.url + _RETURN)
        elif not self._has_local_accounts():
            raise InputError(
                f"nobody could sign in, as {store.path} has no accounts: add one with `orsched "
                "users add NAME --role admin` and the same --data, or give --oidc"
            )
        self._page = Template(page_files(["sign-in.html"]))
        # With the prefix, no other site of the hospital's domain can set it.
        prefix = "__Host-" if address.scheme == "https" else ""
        place = "".join(filter(str.isalnum, address.authority.partition(":")[2] + address.path))
        self._cookie = f"{prefix}orsched{place}"
        self._pending = f"{self._cookie}-pending"

    def routes(self) -> list[tuple[str, str, Need, Endpoint]]:
        return [
            ("GET", f"/{SIGN_IN}", Need.NOTHING, lambda *_: self._form()),
            ("POST", f"/{SIGN_IN}", Need.NOTHING, self._with_password),
            ("GET", f"/{_BEGIN}", Need.NOTHING, self._to_provider),
            ("GET", f"/{_RETURN}", Need.NOTHING, self._from_provider),
            ("POST", "/sign-out", Need.LOOKING, self._sign_out),
            ("POST", "/password", Need.LOOKING, self._change_password),
        ]

    async def identify(self, request: Request) -> User:
        token, is_active = request.cookies.get(self._cookie), "idle" not in request.query_params
        return await run_in_threadpool(self.sign_ins.user, token, is_active=is_active)

    def _has_local_accounts(self) -> bool:
        return any(
            own.user.has_password and not own.is_removed for own in Accounts(self._store).all()
        )

    def _form(self, failure: str = "", status: int = 200, name: str = "") -> Response:
        text = self._page.substitute(
            failure=failure and escape(f"{capitalised(failure)}."),
            name=escape(name),
            provider="" if self._provider else "hidden",
            local="" if self._has_local_accounts() else "hidden",
        )
        policy = POLICY.replace("form-action 'none'", "form-action 'self'")
        return HTMLResponse(text, status, {"Content-Security-Policy": policy})

    async def _with_password(self, request: Request, _: User) -> Response:
        form = dict(parse_qsl((await body_of(request, _LONGEST_FORM)).decode(errors="replace")))

        def sign_in(name: str, password: str) -> Response:
            try:
                if own := self.sign_ins.verified(name, password, _address_of(request)):
                    return self._admit(request, own, RedirectResponse(self.address.url, 303))
            except TooManyAttemptsError as error:
                return self._form(str(error), 429, name)
            return self._form("the name or the password is wrong", 401, name)

        return await run_in_threadpool(sign_in, form.get("name", ""), form.get("password", ""))

    async def _to_provider(self, _: Request, __: User) -> Response:
        if self._provider is None:
            return RedirectResponse(self.address.url + SIGN_IN, 303)
        try:
            url, pending = await self._provider.begin()
        except NotAllowedError as error:
            return await run_in_threadpool(self._form, str(error), 502)
        return self._with_cookie(
            RedirectResponse(url, 303), self._pending, pending, _SECONDS_AT_THE_PROVIDER
        )

    async def _from_provider(self, request: Request, _: User) -> Response:
        if self._provider is None:
            return RedirectResponse(self.address.url + SIGN_IN, 303)
        try:
            pending = request.cookies.get(self._pending, "")
            subject, user = await self._provider.finish(pending, request.query_params)
            name = await run_in_threadpool(
                Accounts(self._store, "(the provider)").of_provider, subject, user
            )
            home = RedirectResponse(self.address.url, 303)
            response = await run_in_threadpool(self._admit, request, name, home)
        except (NotAllowedError, InputError) as error:
            remedy = "" if isinstance(error, NotAllowedError) else ". Ask your IT staff"
            response = await run_in_threadpool(self._form, f"{error}{remedy}", 403)
        return self._with_cookie(response, self._pending, "", 0)

    def _admit(self, request: Request, name: str, response: Response) -> Response:
        request.scope["user_name"] = name
        return self._with_cookie(
            response, self._cookie, self.sign_ins.begin(name, _address_of(request))
        )

    def _sign_out(self, request: Request, user: User) -> Response:
        self.sign_ins.end(request.cookies.get(self._cookie), user.name)
        return self._with_cookie(json_response({}), self._cookie, "", 0)

    async def _change_password(self, request: Request, user: User) -> Response:
        """It ends the user's other sessions."""
        given = await fields_of(request)
        old, new = fields.text(given, "present password"), fields.text(given, "new password")

        def change() -> Response:
            if not self.sign_ins.verified(user.name, old, _address_of(request)):
                raise InputError("the present password is wrong")
            Accounts(self._store, user.name).set_password(
                user.name, passwords.hashed(new, user.name)
            )
            return self._admit(request, user.name, json_response({}))

        return await run_in_threadpool(change)

    def _with_cookie(
        self, response: Response, name: str, value: str, seconds: int | None = None
    ) -> Response:
        """It is lax, as the way back from the provider begins at another site."""
        is_secure = self.address.scheme == "https"
        response.set_cookie(name, value, seconds, secure=is_secure, httponly=True, samesite="lax")
        return response


def _address_of(request: Request) -> str:
    return request.client.host if request.client else "-"
