"""Signing in at a hospital's OpenID Connect provider: the code flow, with PKCE."""

from __future__ import annotations

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from orsched.board.log import LOG
from orsched.board.team.provider_settings import ProviderSettings, is_safe
from orsched.board.users import NotAllowedError, User
from orsched.errors import MissingExtraError

try:
    from authlib.common.errors import AuthlibBaseError
    from authlib.integrations.starlette_client import OAuth
    from httpx2 import HTTPError
    from joserfc.errors import JoseError
except ImportError:
    raise MissingExtraError.for_extra("OpenID Connect", "team") from None

_SECONDS_OF_CLOCK_DIFFERENCE, _SECONDS_FOR_AN_ANSWER = 60, 15
_PENDING = ("state", "nonce", "code_verifier")


class Provider:
    """It is first asked when somebody signs in, so the board starts while it is down."""

    def __init__(self, settings: ProviderSettings, return_to: str) -> None:
        self._settings, self._return_to = settings, return_to
        self._client: Any = OAuth().register(
            "provider",
            issuer=settings.issuer,
            client_id=settings.client_id,
            client_secret=settings.client_secret,
            server_metadata_url=f"{settings.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": " ".join(settings.scopes),
                "code_challenge_method": "S256",
                "verify": settings.trusted,
                "timeout": _SECONDS_FOR_AN_ANSWER,
            },
        )

    async def begin(self) -> tuple[str, str]:
        """The provider's page, and what the browser must bring back in a cookie."""
        with _refusing():
            await self._require_tls()
            found = await self._client.create_authorization_url(self._return_to)
        return found["url"], ".".join(found[name] for name in _PENDING)

    async def finish(self, pending: str, answer: Mapping[str, str]) -> tuple[str, User]:
        """The subject, which never changes, and the user."""
        own = self._settings
        state, nonce, verifier = [*pending.split("."), "", ""][:3]
        if not (
            state
            and nonce
            and secrets.compare_digest(state.encode(), answer.get("state", "").encode())
        ):
            raise NotAllowedError(
                "that sign-in was not begun in this browser, or took too long: try again"
            )
        with _refusing():
            if "code" not in answer:
                raise ValueError(f"it answered {answer.get('error', 'without a code')!r:.60}")
            if answer.get("iss", own.issuer) != own.issuer:
                raise ValueError("the answer is from another issuer")
            await self._require_tls()
            token = await self._client.fetch_access_token(
                self._return_to, code=answer["code"], code_verifier=verifier
            )
            expected = {"iss": own.issuer, "aud": own.client_id}
            options = {
                name: {"essential": True, "values": [value]} for name, value in expected.items()
            }
            claims = await self._client.parse_id_token(
                token, nonce, options, leeway=_SECONDS_OF_CLOCK_DIFFERENCE
            )
            if claims is None:
                raise ValueError("it gave no ID token")
            lacks = not (_values(claims, own.role_claim) and _values(claims, own.name_claim))
            if lacks and "userinfo_endpoint" in self._client.server_metadata:
                claims = {
                    **await self._client.userinfo(token={**token, "userinfo": claims}),
                    **claims,
                }
            if not (names := _values(claims, own.name_claim)):
                raise ValueError(f"it gave no claim {own.name_claim}")
        if (user := own.user(names[0], _values(claims, own.role_claim))) is None:
            LOG.warning(
                "%r has no value in the claim %s that gives a role", names[0], own.role_claim
            )
            raise NotAllowedError(
                f"{names[0]} has no role on this board: ask your IT staff for one"
            )
        return json.dumps([own.issuer, claims["sub"]]), user

    async def _require_tls(self) -> None:
        found = await self._client.load_server_metadata()
        names = ("authorization_endpoint", "token_endpoint", "jwks_uri")
        if not all(is_safe(found.get(name, "")) for name in names):
            raise ValueError("it lacks an https address for signing in, for tokens or for its keys")


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, JoseError, HTTPError, ValueError) as error:
        LOG.warning("a sign-in at the provider failed: %s %r", type(error).__name__, str(error))
        raise NotAllowedError(
            "signing in with the hospital's account failed: try again, or ask your IT staff to "
            "look at the board's log"
        ) from None


def _values(claims: Mapping[str, Any], name: str) -> list[str]:
    """A name with dots may lead into a claim, as in `realm_access.roles`."""
    found: Any = claims
    for part in [name] if name in claims else name.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    return [
        own
        for own in (found if isinstance(found, list) else [found])
        if own and isinstance(own, str)
    ]
