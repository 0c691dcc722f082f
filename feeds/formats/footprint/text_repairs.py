"""Undoes what providers' systems do to text on its way into a feed."""

import html
import re
from collections.abc import Callable

from ftfy.badness import is_bad

from core.reading.values import repair_text
from feeds.formats.footprint.elements import Kind

_ENTITY = re.compile(r"&(?:[a-zA-Z][a-zA-Z0-9]{1,8}|#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6});")
_ESCAPED_AMPERSAND = re.compile(r"&(?:amp;)+(?=#?\w{2,9};)")
_TAG = re.compile(
    r"</?(?:a|b|big|blockquote|br|center|div|em|font|h[1-6]|hr|i|img|li|ol|p|script|small|span|strong|style|su[bp]"
    r"|table|t[dhr]|u|ul)(?:\s[^<>]*)?/?>",
    re.I,
)
_MOST_ESCAPES = 5


def mend(text: str, kind: Kind, warn: Callable[[str], None]) -> str:
    if "&" in text and (plain := _unescaped(text, kind)) != text:
        text = plain
        warn("The text was escaped twice, as in &amp;amp;. It was put right.")
    if kind is Kind.URL:
        if not re.match(r"[a-zA-Z][\w+-]*:", text) and "." in text:
            warn("The address does not start with http:// or https://.")
        return text
    if ("\\n" in text or (not text.isascii() and is_bad(text))) and (repaired := repair_text(text)) != text:
        text = repaired
        warn("The text has \\n for line breaks, or garbled accents. It was put right.")
    if "<" in text and _TAG.search(text):
        if kind is Kind.TEXT:
            warn("The text holds HTML. It is kept, and only its safe parts are shown.")
        else:
            warn("The value holds HTML, which was left out.")
            text = " ".join(_TAG.sub(" ", text).split())
    return text


def _unescaped(text: str, kind: Kind) -> str:
    if kind is Kind.URL:
        return re.sub("&(?:amp;)+", "&", text)
    for _ in range(_MOST_ESCAPES):
        if kind is Kind.TEXT and _TAG.search(text):
            # In HTML, one level of escaping belongs.
            return _ESCAPED_AMPERSAND.sub("&", text)
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return text
