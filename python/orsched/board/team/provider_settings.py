"""The file that says which OpenID Connect provider to use, and which claim gives which role."""

from __future__ import annotations

import ssl
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from orsched.board.team.address import is_local
from orsched.board.users import ROLES, VIEWER, User
from orsched.formats.readers.text import read_bytes
from orsched.formats.readers.toml_file import Section

FORMAT, VERSION = "orsched-oidc", 1
_KEYS = (
    *("format", "version", "issuer", "client_id", "client_secret_file", "scopes", "name_claim"),
    *("role_claim", "authority_certificate", "roles"),
)


@dataclass(frozen=True)
class ProviderSettings:
    """`roles` has, for each value of the `role_claim`, a user without a name."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    scopes: Sequence[str]
    name_claim: str
    role_claim: str
    trusted: ssl.SSLContext
    roles: Mapping[str, User]

    def user(self, name: str, values: Iterable[str]) -> User | None:
        """With the highest of their roles, for all the specialties that have that role."""
        given = [self.roles[value] for value in values if value in self.roles]
        if not given:
            return None
        role = max((own.role for own in given), key=ROLES.index)
        given = [own for own in given if own.role == role]
        with_names = [own for own in given if own.viewer_sees_names]
        specialties = _specialties(given)
        return User(
            name, role, specialties, bool(with_names) and _specialties(with_names) == specialties
        )


def _specialties(given: Sequence[User]) -> tuple[str, ...]:
    is_for_all = not all(own.specialties for own in given)
    return () if is_for_all else tuple(sorted({each for own in given for each in own.specialties}))


def is_safe(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return bool(parts.hostname) and parts.scheme in (
        "https",
        "http" if is_local(parts.hostname or "") else "https",
    )


def load_provider_settings(path: Path) -> ProviderSettings:
    """The files that it names are looked for beside it."""
    top = Section.of_file(path, _KEYS)
    top.require_format(FORMAT, VERSION)
    issuer, roles = top.required("issuer", str), top.part("roles", None)
    if not is_safe(issuer):
        raise top.fault("issuer must begin with https://")
    if not roles.stored:
        raise roles.fault("nobody could sign in", 'add a line like "GROUP" = { role = "admin" }')
    secret = read_bytes(path.parent / top.required("client_secret_file", str))
    authority = top.get("authority_certificate", str)
    try:
        trusted = ssl.create_default_context(cafile=authority and path.parent / authority)
    except OSError as error:
        raise top.fault(f"{authority} cannot be read as a certificate: {error.strerror}") from None
    return ProviderSettings(
        issuer,
        top.required("client_id", str),
        secret.decode("utf-8-sig", "replace").strip(),
        [
            *dict.fromkeys(
                ["openid", *(top.texts("scopes") if "scopes" in top.stored else ["profile"])]
            )
        ],
        top.get("name_claim", str) or "preferred_username",
        top.required("role_claim", str),
        trusted,
        {
            value: _role(roles.part(value, ("role", "specialties", "names")))
            for value in roles.stored
        },
    )


def _role(section: Section) -> User:
    role, names = (
        section.check(section.required("role", str), ROLES, "role"),
        section.get("names", bool),
    )
    if names is False and role != VIEWER:
        raise section.fault("only a viewer can be kept from seeing names")
    if section.stored.get("specialties") == []:
        raise section.fault("specialties is empty", "leave it out for all specialties")
    specialties = tuple(own.strip() for own in section.texts("specialties"))
    return User("", role, specialties, bool(names) and role == VIEWER)
