"""Decides where the site may connect, so that an address in a form cannot reach the private network."""

import socket
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from django.conf import settings

from core.reading.errors import Refused

_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")


def resolve(host: str, port: int) -> list[str]:
    return list(dict.fromkeys(str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)))


def is_listed(host: str, port: int) -> bool:
    listed = {each.strip().lower() for each in settings.FETCH_ALLOW_HOSTS}
    return not listed.isdisjoint({host.lower(), f"{host.lower()}:{port}"})


def allowed_addresses(host: str, port: int) -> list[str]:
    """The caller must connect to these and not look the name up again, which could give another answer."""
    addresses = resolve(host, port)
    if not is_listed(host, port) and not all(map(is_public, addresses)):
        raise Refused(
            f"{host} is a private or local address. To fetch from it, an operator must list it in WAYPOST_ALLOW_HOSTS."
        )
    return addresses


def is_public(text: str) -> bool:
    address = ip_address(text)
    if isinstance(address, IPv6Address):
        inner = (
            IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else address.ipv4_mapped or address.sixtofour
        )
        if inner is None:
            return address in _GLOBAL_UNICAST and address.is_global
        address = inner
    return address.is_global and not address.is_multicast
