"""Web addresses: reading them, following a link from one, and changing its query."""

import re
from urllib.parse import parse_qsl, quote, unquote_plus, urlencode, urljoin, urlsplit

from urllib3.exceptions import LocationParseError
from urllib3.util import Url, parse_url

from core.reading.errors import Refused

_LINK = re.compile(r'<([^<>]*)>((?:"[^"]*"|[^<"])*)')
_RELATION = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]*))', re.I)


def parse_address(url: str) -> Url:
    try:
        address = parse_url(url.strip())
    except LocationParseError:
        raise Refused("The address is malformed.") from None
    if address.scheme not in ("http", "https") or not address.host:
        raise Refused("Only an address that starts with http:// or https:// can be fetched.")
    return address


def port_of(address: Url) -> int:
    return address.port or (443 if address.scheme == "https" else 80)


def follow_link(url: str, link: str) -> str:
    """A user name and password go along only to the same scheme, host and port."""
    try:
        here, there = parse_address(url), parse_address(urljoin(url, link))
    except ValueError:
        raise Refused("The server leads to a malformed address.") from None
    if not there.auth and (here.scheme, here.host, port_of(here)) == (there.scheme, there.host, port_of(there)):
        there = there._replace(auth=here.auth)
    return there.url


def link_in_header(value: str) -> str:
    """Headers arrive read as Latin-1, whatever their bytes were."""
    try:
        return value.encode("latin-1").decode()
    except UnicodeError:
        return re.sub("[\x80-\xff]", lambda found: quote(found[0], encoding="latin-1"), value)


def next_link(header: str) -> str:
    """The target of rel="next" in a Link header, or ""."""
    for target, parameters in _LINK.findall(header):
        if (relation := _RELATION.search(parameters)) and "next" in (relation[1] or relation[2] or "").lower().split():
            return link_in_header(target)
    return ""


def query_of(url: str) -> dict[str, str]:
    return dict(parse_qsl(urlsplit(url).query))


def with_query(url: str, **changes: object) -> str:
    """None removes a parameter. The others stay exactly as they were written."""
    address = urlsplit(url)
    kept = [part for part in address.query.split("&") if part and unquote_plus(part.partition("=")[0]) not in changes]
    added = [urlencode({name: value}) for name, value in changes.items() if value is not None]
    return address._replace(query="&".join(kept + added)).geturl()


def with_segment(url: str, segment: str) -> str:
    address = urlsplit(url)
    return address._replace(path=f"{address.path.rstrip('/')}/{quote(segment, safe='')}").geturl()
