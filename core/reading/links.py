"""Web addresses, other URIs and e-mail addresses."""

import re
from ipaddress import IPv6Address
from typing import Any
from urllib.parse import quote, unquote

from core.reading.errors import Unreadable
from core.reading.text import clean_text

_LONGEST = 8000
_ORDINARY_URL = re.compile(r"https?://[a-z0-9-]+(?:\.[a-z0-9-]+)+(?:/[\w./~?=&+-]*+)?(?<!\.)", re.A)
_WEB_SCHEME = re.compile(r"(?:(https?|s?ftps?)(?::[/\\]{0,3}|;?//) ?)+", re.I | re.A)
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_AUTHORITY = re.compile(r"(?:([^/?#]*)@)?(\[[^\]/]*\]|[^/\\?#:]*)(:[0-9]{0,5})?(?=[/\\?#]|\Z)")
_HOST = re.compile(r"[\w-]+(?:\.[\w-]+)*\.?", re.A)
_DOMAIN = re.compile(r"(?:[a-z0-9](?:[a-z0-9-]*[a-z0-9])?\.)+(?:[a-z]{2,}|xn--[a-z0-9-]+)", re.I | re.A)
_FILE_ENDINGS = (
    ".pdf",
    ".doc",
    ".docx",
    ".xls",
    ".xlsx",
    ".csv",
    ".htm",
    ".html",
    ".php",
    ".jpg",
    ".png",
    ".json",
    ".xml",
    ".txt",
)
_MAILBOX = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*", re.A)
_SUB_DELIMITERS = "!$&'()*+,;="
_SCRIPT_SCHEMES = ("javascript:", "vbscript:", "data:")


def parse_url(value: Any) -> str:
    """A web or FTP address that is a valid URI. With no scheme it gets http, which every site answers."""
    text = _link_text(value, "a web address")
    if _ORDINARY_URL.fullmatch(text):
        return text
    if re.search(r"(?<!//)\s(?:https?://|www\.)|[,;|]https?://", text.partition("?")[0], re.I):
        raise Unreadable("is not one web address")
    scheme = _WEB_SCHEME.match(text)
    rest = text[scheme.end() :] if scheme else text.removeprefix("//")
    authority = _AUTHORITY.match(rest)
    if authority and authority[1] and not scheme:
        raise Unreadable("is an e-mail address, not a web address")
    if not authority or "\n" in rest:
        raise Unreadable("is not a web address")
    host = _host(authority[2].rstrip(".,;") if authority.end(2) == len(rest) else authority[2])
    if not host or not (scheme or (" " not in rest and _is_domain(host))):
        raise Unreadable("is not a web address")
    path = re.sub(r"\A\\", "/", rest[authority.end() :])
    return f"{scheme[1].lower() if scheme else 'http'}://{_join(authority, host)}{_escape_path(path)}"


def parse_uri(value: Any) -> str:
    """Any absolute URI, such as a URN, or else a web address."""
    text = _link_text(value, "a URI")
    scheme = _SCHEME.match(text)
    if not scheme or _WEB_SCHEME.match(text) or re.match(r"[\w-]+\.[\w.-]+:\d", text):
        return parse_url(text)
    rest, start = text[scheme.end() :], scheme[0]
    if not rest or len(start) == 2 or re.search(r"\s", rest) or start.lower() in _SCRIPT_SCHEMES:
        raise Unreadable("is not a URI")
    if rest.startswith("//"):
        authority = _AUTHORITY.match(rest, 2)
        host = _host(authority[2]) if authority else ""
        if not authority or (authority[2] and not host) or rest.startswith("\\", authority.end()):
            raise Unreadable("is not a URI")
        start, rest = f"{start}//{_join(authority, host)}", rest[authority.end() :]
    return start + _escape_path(rest)


def parse_email(value: Any) -> str:
    """One address, from forms such as `mailto:a@example.org` and `Name <a@example.org>`."""
    text = _link_text(value, "an e-mail address")
    if text.count("@") > 1:
        raise Unreadable("holds more than one e-mail address")
    if named := re.fullmatch(r"[^<>@]*<([^<>]+)>", text):
        text = named[1].strip()
    if link := re.match(r"mailto:/{0,2}\s*([^?]*)", text, re.I):
        text = unquote(link[1])
    mailbox, _, domain = text.strip('.,; []"').rpartition("@")
    domain = _host(domain)
    if not _MAILBOX.fullmatch(mailbox) or not _DOMAIN.fullmatch(domain) or len(mailbox + domain) > 253:
        is_url = _WEB_SCHEME.match(text) or text.lower().startswith("www.")
        raise Unreadable("is a web address, not an e-mail address" if is_url else "is not an e-mail address")
    return f"{mailbox}@{domain}"


def _link_text(value: Any, kind: str) -> str:
    text = clean_text(value)
    if len(text) > _LONGEST:
        raise Unreadable(f"is too long to be {kind}")
    return text[1:-1].strip() if text[:1] + text[-1:] in ("<>", '""', "''") else text


def _is_domain(host: str) -> bool:
    return bool(_DOMAIN.fullmatch(host.rstrip("."))) and not host.lower().endswith(_FILE_ENDINGS)


def _host(text: str) -> str:
    """The host in ASCII, or "" if it cannot be one."""
    try:
        if text.startswith("[") and text.endswith("]") and "%" not in text:
            IPv6Address(text[1:-1])
            return text
        if not text.isascii():
            # Python's codec follows the 2003 rules, which would turn these letters into another host.
            text = ".".join(
                "xn--" + label.lower().encode("punycode").decode()
                if re.search("[ßς]", label)
                else label.encode("idna").decode()
                for label in text.split(".")
            )
    except ValueError:
        return ""
    return text if _HOST.fullmatch(text) else ""


def _join(authority: re.Match[str], host: str) -> str:
    user = _escape(authority[1], ":") + "@" if authority[1] else ""
    return user + host + (authority[3] or "")


def _escape_path(text: str) -> str:
    path, mark, fragment = text.partition("#")
    return _escape(path, ":@/?") + mark + _escape(fragment, ":@/?")


def _escape(text: str, allowed: str) -> str:
    return quote(re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", text), safe=_SUB_DELIMITERS + allowed + "%")
