"""Where a shared board listens and is reached. A set-up that would expose patients is refused."""

from __future__ import annotations

import re
import ssl
from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from pathlib import Path
from urllib.parse import urlsplit

from orsched.errors import InputError

LOOPBACK = "127.0.0.1"
_USUAL_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class TeamAddress:
    """`authority` is what a browser sends as the host. `path` is empty, or like `/theatres`."""

    host: str
    port: int
    scheme: str
    authority: str
    path: str
    tls: tuple[Path, Path] | None
    proxies: Sequence[IPv4Network | IPv6Network]

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.authority}"

    @property
    def url(self) -> str:
        return f"{self.origin}{self.path}/"

    @classmethod
    def checked(
        cls,
        url: str,
        host: str | None = None,
        port: int = 0,
        certificate: Path | None = None,
        key: Path | None = None,
        proxies: Sequence[str] = (),
    ) -> TeamAddress:
        scheme, name, public_port, path = _parts(url)
        host, tls = host or LOOPBACK, _tls(certificate, key)
        if not (tls or proxies) and not (scheme == "http" and is_local(host) and is_local(name)):
            raise InputError(
                "a board that other computers can reach needs TLS: give --certificate and --key, "
                "or name the proxy that has them with --trusted-proxy"
            )
        if (tls or proxies) and scheme != "https":
            raise InputError("with a certificate or a proxy, --url must begin with https://")
        if proxies and not port:
            raise InputError("give the --port to which the proxy sends its requests")
        authority = f"[{name}]" if ":" in name else name
        authority += f":{public_port}" * (public_port != _USUAL_PORTS[scheme])
        return cls(
            host, port or public_port, scheme, authority, path, tls, [*map(_network, proxies)]
        )


def is_local(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _parts(url: str) -> tuple[str, str, int, str]:
    try:
        parts = urlsplit(url)
        is_plain = not (parts.query or parts.fragment or "@" in parts.netloc)
        if (
            parts.scheme in _USUAL_PORTS
            and parts.hostname
            and is_plain
            and re.fullmatch(r"(/[\w.~-]+)*/?", parts.path, re.ASCII)
        ):
            name = parts.hostname.encode("idna").decode()
            return (
                parts.scheme,
                name,
                parts.port or _USUAL_PORTS[parts.scheme],
                parts.path.rstrip("/"),
            )
    except ValueError:
        pass
    raise InputError(f'--url must be the address that users open, like https://NAME/, not "{url}"')


def _tls(certificate: Path | None, key: Path | None) -> tuple[Path, Path] | None:
    if certificate is None:
        if key is not None:
            raise InputError("--key needs its --certificate")
        return None
    key = key or certificate
    try:
        # With a password, a key that is encrypted fails here and does not ask the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, "")
    except ssl.SSLError:
        raise InputError(
            f"{certificate} and {key} are not a certificate and its key: both must be PEM, and "
            "the key must have no password"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {certificate} or {key}: {error.strerror}") from None
    return certificate, key


def _network(text: str) -> IPv4Network | IPv6Network:
    try:
        network = ip_network(text)
    except ValueError:
        raise InputError(
            f'--trusted-proxy must be an IP address or a network, not "{text}"'
        ) from None
    if network.prefixlen == 0:
        raise InputError(f"--trusted-proxy {text} would trust every computer: name the proxy")
    return network
