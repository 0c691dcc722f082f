"""One request, to an address that the guard has passed, directly or through the operator's proxy."""

import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote
from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]

import urllib3
from urllib3.exceptions import NewConnectionError, ProxyError
from urllib3.util import Url

from core.exchange.fetching.addresses import parse_address, port_of
from core.exchange.fetching.guard import allowed_addresses, is_listed
from core.reading.errors import Refused


@contextmanager
def open_url(address: Url, headers: Mapping[str, str], timeout: urllib3.Timeout) -> Iterator[urllib3.BaseHTTPResponse]:
    host, port = (address.host or "").strip("[]"), port_of(address)
    proxy = _proxy_for(address)
    options: dict[str, Any] = {"timeout": timeout}
    if address.scheme == "https":
        options |= {"server_hostname": host, "assert_hostname": host}
    candidates = _candidates(host, port, proxy)
    for candidate in candidates:
        target = address._replace(auth=None, fragment=None, host=f"[{candidate}]" if ":" in candidate else candidate)
        # A proxy is sent the whole address of a plain request, and opens a tunnel for a secure one.
        path = address.request_uri
        if proxy and address.scheme == "http":
            path = f"http://{target.netloc}{path}"
        with _manager(proxy).connection_from_host(target.host, port, address.scheme, options) as pool:
            try:
                response = pool.urlopen(
                    "GET", path, headers=headers,
                    redirect=False, retries=False, preload_content=False, assert_same_host=False,
                )  # fmt: skip
            except (NewConnectionError, ProxyError):
                if candidate == candidates[-1]:
                    raise
                continue
            with response:
                yield response
            return


def _candidates(host: str, port: int, proxy: Url | None) -> list[str]:
    """A proxy that was given the name would look it up again, and could get a private address."""
    if proxy and is_listed(host, port):
        return [host]
    try:
        return allowed_addresses(host, port)
    except socket.gaierror as error:
        if not proxy:
            raise
        raise Refused(
            f"No server called {host} could be found. If only the proxy can look it up, an operator must list it in "
            "WAYPOST_ALLOW_HOSTS."
        ) from error


def _proxy_for(address: Url) -> Url | None:
    proxies = getproxies_environment()
    proxy = proxies.get(address.scheme or "", "")
    names = (f"{address.host}:{port_of(address)}", (address.host or "").strip("[]"))
    if not proxy or any(proxy_bypass_environment(name, proxies) for name in names):
        return None
    try:
        return parse_address(proxy if "://" in proxy else f"http://{proxy}")
    except Refused:
        variable = f"{address.scheme}_proxy".upper()
        raise Refused(f"{variable} must be an address that starts with http:// or https://.") from None


def _manager(proxy: Url | None) -> urllib3.PoolManager:
    if not proxy:
        return urllib3.PoolManager()
    login = urllib3.make_headers(proxy_basic_auth=unquote(proxy.auth or "") or None, proxy_basic_auth_encoding="utf-8")
    return urllib3.ProxyManager(proxy._replace(auth=None).url, proxy_headers=login)
