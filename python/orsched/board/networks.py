"""Listening on an address, and telling where a connection comes from."""

from __future__ import annotations

import socket
from ipaddress import IPv4Network, IPv6Network, ip_address

from orsched.errors import InputError


def listening_socket(host: str, port: int, remedy: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        found = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        why = getattr(error, "strerror", error)
        raise InputError(f"cannot use port {port} of {host} ({why}): {remedy}") from None
    found.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return found


def is_within(address: str, network: IPv4Network | IPv6Network) -> bool:
    try:
        own = ip_address(address)
    except ValueError:
        return False
    return (getattr(own, "ipv4_mapped", None) or own) in network
