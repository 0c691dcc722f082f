"""One record's elements as values by column, however loosely the feed follows the format."""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC
from decimal import Decimal
from typing import Any
from xml.sax.saxutils import escape

from ftfy.badness import is_bad
from lxml import etree

from core.exchange.report import Report
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Unreadable
from core.reading.values import clean_text, repair_text
from core.reading.xml_stream import Element, local_name
from feeds.formats.footprint.elements import STRINGS, ZONE, ElementSpec, ElementType
from feeds.timing.values import PACIFIC, parse_zone

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_ZONED_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)")
_WORDS = {ElementType.YES_NO: ("Yes", "No"), ElementType.SEX: ("Female", "Male", "Neither")}


@dataclass
class ParsedElement:
    """`values` has every column of its kind. A group's value is a ParsedElement, and a list's is a list."""

    line: int
    values: dict[str, Any]
    extra: dict[str, Any] = field(default_factory=dict)


class Parser:
    def __init__(self, report: Report, file: str, country: str) -> None:
        self._report, self._file, self._country = report, file, country
        # Our own exports need no mending, and their text must come back exactly.
        self.mends_text = True

    def record(self, element: Element, spec: ElementSpec) -> ParsedElement:
        self._check_case(element, spec)
        return self._group(element, spec, element.sourceline)

    def warn(self, element: Element, name: str, message: str, value: Any = "") -> None:
        self._report.warn(message, file=self._file, row=element.sourceline, field=name, value=value)

    def _group(self, children: Iterable[Element], spec: ElementSpec, line: int) -> ParsedElement:
        parsed = ParsedElement(line, dict.fromkeys(spec.headers))
        parsed.values |= {child.column: [] for child in spec.children if child.kind is ElementType.LIST}
        unknown = []
        for child in children:
            known = spec.by_name.get(local_name(child))
            if known and known.kind is ElementType.LIST:
                parsed.values[known.column] += self._items(child, known)
            elif known and parsed.values[known.column] is None:
                self._check_case(child, known)
                self._take(child, known, parsed)
            else:
                unknown.append(child)
        for child in self._adopt_strays(unknown, spec, parsed):
            if text := _inner_text(child):
                name = etree.QName(child).localname
                parsed.extra[name] = f"{parsed.extra[name]}\n{text}" if name in parsed.extra else text
                self.warn(child, name, "The element is unknown or repeated. It is kept as an extension field.", text)
        return parsed

    def _adopt_strays(self, unknown: list[Element], spec: ElementSpec, parsed: ParsedElement) -> list[Element]:
        """Dates or an address that lie loose in an opportunity are its one schedule or location."""
        for each in spec.children if unknown else ():
            is_lacking = each.kind is ElementType.LIST and not parsed.values[each.column]
            if is_lacking and (strays := [child for child in unknown if local_name(child) in each.item.by_name]):
                self._missing_wrapper(strays[0], each.item)
                parsed.values[each.column].append(self._group(strays, each.item, strays[0].sourceline))
                unknown = [child for child in unknown if local_name(child) not in each.item.by_name]
        return unknown

    def _items(self, element: Element, spec: ElementSpec) -> Iterator[Any]:
        item, is_wrapper = spec.item, local_name(element) == spec.name.lower()
        inner = [child for child in element if local_name(child) == item.name.lower()]
        if is_wrapper:
            self._check_case(element, spec)
        else:
            self._missing_wrapper(element, spec)
        for child in inner:
            self._check_case(child, item)
        if item.kind is ElementType.GROUP:
            yield from (self._group(child, item, child.sourceline) for child in inner)
            if (loose := [child for child in element if child not in inner]) or not (inner or is_wrapper):
                if is_wrapper:
                    self._missing_wrapper(loose[0], item)
                yield self._group(loose, item, element.sourceline)
        else:
            texts = (self._text(child, item) for child in list(element) or [element])
            yield from filter(None, texts)

    def _take(self, element: Element, spec: ElementSpec, parsed: ParsedElement) -> None:
        if spec.kind is ElementType.GROUP:
            parsed.values[spec.column] = self._group(element, spec, element.sourceline)
            return
        value: Any = self._text(element, spec)
        if not value:
            if spec.kind not in STRINGS:
                self.warn(
                    element, spec.name, "The element is empty, which its type does not allow. It was passed over."
                )
            return
        if spec.kind in (ElementType.INTEGER, ElementType.DECIMAL) and _DECIMAL.fullmatch(value):
            value = Decimal(value)
        elif spec.kind is ElementType.DATE and (zoned := _ZONED_DATE.fullmatch(value)):
            value = zoned[1]
        elif spec.kind in _WORDS and value not in _WORDS[spec.kind]:
            self.warn(element, spec.name, f"The value should be exactly {' or '.join(_WORDS[spec.kind])}.", value)
        elif spec.kind in (ElementType.CLOCK, ElementType.STAMP):
            zone = next((text.strip() for name, text in element.items() if name.lower() == ZONE.lower()), "")
            if spec.zone_column:
                parsed.values[spec.zone_column] = zone or (PACIFIC.key if spec.kind is ElementType.STAMP else "")
            if spec.kind is ElementType.STAMP:
                value = self._stamp(value, zone)
        parsed.values[spec.column] = value

    def _stamp(self, text: str, zone_name: str) -> Any:
        try:
            zone = parse_zone(zone_name) if zone_name else PACIFIC
        except Unreadable:
            zone = PACIFIC
        try:
            return ColumnFormats(self._country, zone).datetime(text, None).astimezone(UTC)
        except Unreadable:
            # The loader fails in the same way, says why and keeps the original.
            return text

    def _text(self, element: Element, spec: ElementSpec) -> str:
        text = _inner_text(element)
        if text and self.mends_text and spec.kind in (ElementType.LINE, ElementType.TEXT, ElementType.URL):
            return mend(text, spec.kind, lambda message: self.warn(element, spec.name, message, text))
        return text

    def _check_case(self, element: Element, spec: ElementSpec) -> None:
        if element.tag != spec.name:
            self.warn(element, spec.name, "The element's name is in another case or a namespace.", element.tag)

    def _missing_wrapper(self, element: Element, wrapper: ElementSpec) -> None:
        self.warn(
            element, etree.QName(element).localname, f"The element is not inside <{wrapper.name}>. It was read anyway."
        )


def _inner_text(element: Element) -> str:
    if not len(element):
        return clean_text(element.text)
    if local_name(element) == f"{local_name(element[0])}s":
        # Such as <skills><skill>.
        return ", ".join(filter(None, map(_inner_text, element)))
    markup = (etree.tostring(child, encoding="unicode") for child in element)
    return clean_text(escape(element.text or "") + "".join(markup))


_ENTITY = re.compile(r"&(?:[a-zA-Z][a-zA-Z0-9]{1,8}|#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6});")
_ESCAPED_AMPERSAND = re.compile(r"&(?:amp;)+(?=#?\w{2,9};)")
_TAG = re.compile(
    r"</?(?:a|b|big|blockquote|br|center|div|em|font|h[1-6]|hr|i|img|li|ol|p|script|small|span|strong|style|su[bp]"
    r"|table|t[dhr]|u|ul)(?:\s[^<>]*)?/?>",
    re.I,
)
_MOST_ESCAPES = 5


def mend(text: str, kind: ElementType, warn: Callable[[str], None]) -> str:
    if "&" in text and (plain := _unescaped(text, kind)) != text:
        text = plain
        warn("The text was escaped twice, as in &amp;amp;. It was put right.")
    if kind is ElementType.URL:
        if not re.match(r"[a-zA-Z][\w+-]*:", text) and "." in text:
            warn("The address does not start with http:// or https://.")
        return text
    if ("\\n" in text or (not text.isascii() and is_bad(text))) and (repaired := repair_text(text)) != text:
        text = repaired
        warn("The text has \\n for line breaks, or garbled accents. It was put right.")
    if "<" in text and _TAG.search(text):
        if kind is ElementType.TEXT:
            warn("The text holds HTML. It is kept, and only its safe parts are shown.")
        else:
            warn("The value holds HTML, which was left out.")
            text = " ".join(_TAG.sub(" ", text).split())
    return text


def _unescaped(text: str, kind: ElementType) -> str:
    if kind is ElementType.URL:
        return re.sub("&(?:amp;)+", "&", text)
    for _ in range(_MOST_ESCAPES):
        if kind is ElementType.TEXT and _TAG.search(text):
            # In HTML, one level of escaping belongs.
            return _ESCAPED_AMPERSAND.sub("&", text)
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return text
