"""The one HTTP client: guarded at every hop, limited in time and size, and patient with a busy server."""

import socket
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import unquote, urljoin

import urllib3
from django.conf import settings
from django.utils import timezone
from urllib3.exceptions import HTTPError, LocationParseError, NewConnectionError, SSLError
from urllib3.util import Url, parse_url

from core.exchange.fetching.guard import allowed_addresses
from core.reading.errors import Refused
from core.reading.limits import describe_size

MOST_REDIRECTS = 5
# Seconds before the second and the third try.
PAUSES = (1.0, 3.0)
# A longer Retry-After is left to the schedule, so that no worker sits idle.
LONGEST_PAUSE = 30
TIMEOUT = urllib3.Timeout(connect=10, read=60)
PASSING_FAULTS = {408, 425, 429, 500, 502, 503, 504}


class Unavailable(Refused):
    """A fault that may pass."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


@dataclass(frozen=True)
class Fetched:
    # After redirects.
    url: str
    is_unchanged: bool = False
    etag: str = ""
    last_modified: str = ""


class Client:
    """Its limits hold for all that it fetches together, such as the pages of an API."""

    def __init__(self, on_progress: Callable[[float], None] = lambda share: None) -> None:
        self._on_progress = on_progress
        self._deadline = time.monotonic() + settings.MAX_FETCH_SECONDS
        self._bytes_left = settings.MAX_FILE_BYTES

    def fetch(self, url: str, path: Path, *, etag: str = "", last_modified: str = "") -> Fetched:
        conditions = {"If-None-Match": etag, "If-Modified-Since": last_modified}
        headers = {name: value for name, value in conditions.items() if value}
        for pause in PAUSES:
            try:
                return self._follow(url, path, headers)
            except Unavailable as fault:
                if fault.retry_after > LONGEST_PAUSE:
                    raise
                self._wait(max(pause, fault.retry_after))
        return self._follow(url, path, headers)

    def _follow(self, url: str, path: Path, headers: Mapping[str, str]) -> Fetched:
        for _ in range(MOST_REDIRECTS + 1):
            address = _parse(url)
            with _request(address, headers) as response:
                if location := response.get_redirect_location():
                    url = _join(url, location)
                    continue
                if response.status == 304 and headers:
                    return Fetched(url, is_unchanged=True)
                if response.status != 200:
                    raise _fault(address, response)
                self._save(response, path)
                return Fetched(url, False, response.headers.get("ETag", ""), response.headers.get("Last-Modified", ""))
        raise Refused(f"The address redirects more than {MOST_REDIRECTS} times.")

    def _save(self, response: urllib3.BaseHTTPResponse, path: Path) -> None:
        expected, size = response.length_remaining or 0, 0
        with path.open("wb") as file:
            # read1 returns what has come, so that a server which drips bytes still meets the deadline.
            while max(expected, size) <= self._bytes_left and (chunk := response.read1(2**16, decode_content=True)):
                size += file.write(chunk)
                self._check_time(size / expected if expected else 0)
        if max(expected, size) > self._bytes_left:
            raise Refused(f"The download is larger than the limit of {describe_size(settings.MAX_FILE_BYTES)}.")
        self._bytes_left -= size

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._check_time(0)
            time.sleep(min(left, 0.5))

    def _check_time(self, share: float) -> None:
        self._on_progress(share)
        if time.monotonic() > self._deadline:
            raise Refused(f"The download took longer than the limit of {settings.MAX_FETCH_SECONDS:,} seconds.")


def _parse(url: str) -> Url:
    try:
        address = parse_url(url.strip())
    except LocationParseError:
        raise Refused("The address is malformed.") from None
    if address.scheme not in ("http", "https") or not address.host:
        raise Refused("Only an address that starts with http:// or https:// can be fetched.")
    return address


def _join(url: str, location: str) -> str:
    try:
        return urljoin(url, location)
    except ValueError:
        raise Refused("The server redirects to a malformed address.") from None


@contextmanager
def _request(address: Url, headers: Mapping[str, str]) -> Iterator[urllib3.BaseHTTPResponse]:
    """Messages name only the host: the rest of an address may hold a password or key."""
    host = (address.host or "").strip("[]")
    port = address.port or (443 if address.scheme == "https" else 80)
    sent = urllib3.make_headers(
        accept_encoding="gzip",
        user_agent=f"Waypost (+{settings.SITE_URL})",
        basic_auth=unquote(address.auth) if address.auth else None,
        basic_auth_encoding="utf-8",
    )
    sent |= {"Host": address.netloc or host, "Accept": "*/*", **headers}
    try:
        candidates = allowed_addresses(host, port)
        for candidate in candidates:
            with _pool(address.scheme == "https", candidate, port, host) as pool:
                try:
                    response = pool.urlopen(
                        "GET", address.request_uri, headers=sent, redirect=False, retries=False, preload_content=False
                    )
                except NewConnectionError:
                    if candidate == candidates[-1]:
                        raise
                    continue
                with response:
                    yield response
                return
    except SSLError as error:
        raise Refused(f"No secure connection to {host} could be made: {error}") from error
    except (socket.gaierror, UnicodeError) as error:
        raise Unavailable(f"No server called {host} could be found.") from error
    except NewConnectionError as error:
        raise Unavailable(f"{host} could not be reached.") from error
    except urllib3.exceptions.TimeoutError as error:
        raise Unavailable(f"{host} did not answer in time.") from error
    except HTTPError as error:
        raise Unavailable(f"The answer from {host} was cut off.") from error


def _pool(is_secure: bool, ip: str, port: int, host: str) -> urllib3.HTTPConnectionPool:
    if is_secure:
        return urllib3.HTTPSConnectionPool(ip, port, timeout=TIMEOUT, server_hostname=host, assert_hostname=host)
    return urllib3.HTTPConnectionPool(ip, port, timeout=TIMEOUT)


def _fault(address: Url, response: urllib3.BaseHTTPResponse) -> Refused:
    message = f"{address.host} answered with HTTP status {response.status}."
    if response.status not in PASSING_FAULTS:
        return Refused(message)
    return Unavailable(message, _seconds(response.headers.get("Retry-After", "").strip()))


def _seconds(retry_after: str) -> float:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return max(0, (moment.replace(tzinfo=moment.tzinfo or UTC) - timezone.now()).total_seconds())
