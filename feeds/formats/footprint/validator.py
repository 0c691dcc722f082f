"""Checks a feed against Footprint's schema (errors) and the rules that only its text states (warnings)."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Any

from lxml import etree

from core.exchange.formats import Reading
from core.hours.recurrence import parse_rule
from core.reading.errors import Unreadable
from core.reading.xml_stream import Element, read_xml
from feeds.formats.footprint import elements
from feeds.formats.footprint.elements import FEED, STRINGS, ZONE, ElementSpec, ElementType
from feeds.formats.footprint.reader import feed_file
from feeds.timing.values import parse_zone

XML_SPACE = " \t\r\n"
_SCHEMA_HINTS = {
    f"{{http://www.w3.org/2001/XMLSchema-instance}}{name}" for name in ("schemaLocation", "noNamespaceSchemaLocation")
}
_WORDS = {ElementType.YES_NO: ("Yes", "No"), ElementType.SEX: ("Female", "Male", "Neither")}
# XML Schema's built-in type for each kind, and how to ask for it.
_TYPES = {
    ElementType.INTEGER: ("integer", "a whole number"),
    ElementType.DECIMAL: ("decimal", "a number"),
    ElementType.DATE: ("date", "a date such as 2030-04-19"),
    ElementType.DURATION: ("duration", "a duration such as P6M"),
    ElementType.CLOCK: ("time", "a time such as 14:00:00, with no Z"),
    ElementType.STAMP: ("dateTime", "a date and time such as 2030-04-19T14:00:00, with no Z"),
}
_REFERENCES = {
    "sponsoringOrganizationID": elements.ORGANIZATION,
    "volunteerHubOrganizationID": elements.ORGANIZATION,
    "organizationID": elements.ORGANIZATION,
    "volunteerOpportunityID": elements.OPPORTUNITY,
}


def validate(reading: Reading) -> None:
    _Checker(reading).run()


@cache
def _built_in_types() -> Any:
    declarations = "".join(f'<element name="{name}" type="{name}"/>' for name, _ in _TYPES.values())
    return etree.XMLSchema(etree.XML(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{declarations}</schema>'))


def _is_of_type(text: str, kind: ElementType) -> bool:
    probe = etree.Element(_TYPES[kind][0])
    probe.text = text.strip(XML_SPACE)
    return _built_in_types().validate(probe) and not (
        kind in (ElementType.CLOCK, ElementType.STAMP) and probe.text.endswith("Z")
    )


class _Checker:
    def __init__(self, reading: Reading) -> None:
        self.report, self.member = reading.report, feed_file(reading.bundle)
        self.ids: set[tuple[ElementSpec, str]] = set()
        # The first line and element that name each id.
        self.references: dict[tuple[ElementSpec, str], tuple[int, str]] = {}
        # The root and the wrapper that are open, each with the children that it has had.
        self.open: list[tuple[ElementSpec | None, set[str]]] = []

    def run(self) -> None:
        for record in read_xml(self.member, elements.RECORDS, self.report.error, outside=self._outside):
            if spec := self._enter(record):
                self._check(record, spec)
        for (spec, key), (line, name) in self.references.items():
            if (spec, key) not in self.ids:
                self.report.warn(f"No {spec.name} has this id.", file=self.member.name, row=line, field=name, value=key)

    def _outside(self, event: str, element: Element) -> None:
        """Records are dropped once read, so what holds them is checked as it goes by."""
        if event == "start":
            spec = self._enter(element)
            self.open.append((spec, set()))
            if spec:
                self._check_attributes(element, spec)
        else:
            spec, seen = self.open.pop()
            if spec:
                self._check_loose_text(element, element[-1].tail if len(element) else element.text)
                self._check_required(element, spec, seen)

    def _enter(self, element: Element) -> ElementSpec | None:
        if not self.open:
            if element.tag != FEED.name:
                self._error(element, f"The root element must be {FEED.name}, in no namespace.")
            return FEED if element.tag == FEED.name else None
        (parent, seen), before = self.open[-1], element.getprevious()
        if not parent:
            return None
        self._check_loose_text(element.getparent(), element.getparent().text if before is None else before.tail)
        return self._child(element, parent, seen)

    def _child(self, element: Element, parent: ElementSpec, seen: set[str]) -> ElementSpec | None:
        spec = next((child for child in parent.children if child.name == element.tag), None)
        if not spec:
            self._error(element, f"{parent.name} has no element of this name. Names are case-sensitive.")
        elif spec.name in seen and parent.kind is ElementType.GROUP:
            self._error(element, f"The element may appear only once in {parent.name}.")
        seen.add(element.tag)
        return spec

    def _check(self, element: Element, spec: ElementSpec) -> None:
        self._check_attributes(element, spec)
        if spec.kind not in (ElementType.GROUP, ElementType.LIST):
            self._check_value(element, spec)
            return
        seen: set[str] = set()
        self._check_loose_text(element, "".join(filter(None, [element.text, *(child.tail for child in element)])))
        for child in element:
            if known := self._child(child, spec, seen):
                self._check(child, known)
                self._note_id(child, known, spec)
        self._check_required(element, spec, seen)
        if spec is elements.REVIEW and not seen & _REFERENCES.keys():
            self._warn(element, "A review must name an organization or an opportunity.")

    def _check_required(self, element: Element, spec: ElementSpec, seen: set[str]) -> None:
        for child in spec.children:
            if child.required and child.name not in seen:
                self._error(element, f"The required element {child.name} is missing.")

    def _check_loose_text(self, element: Element, text: str | None) -> None:
        if text and text.strip(XML_SPACE):
            self._error(element, "The element may hold only other elements, and no text.", text.strip())

    def _check_attributes(self, element: Element, spec: ElementSpec) -> None:
        allowed = (
            {"schemaVersion"}
            if spec is FEED
            else {ZONE}
            if spec.kind in (ElementType.CLOCK, ElementType.STAMP)
            else set()
        )
        for name in sorted(set(element.keys()) - allowed - _SCHEMA_HINTS):
            self._error(element, "The element has no attribute of this name.", name)
        if spec is FEED and _number(element.get("schemaVersion", "")) != Decimal(elements.VERSION):
            self._error(element, f"schemaVersion must be {elements.VERSION}.", element.get("schemaVersion"))

    def _check_value(self, element: Element, spec: ElementSpec) -> None:
        text = element.text or ""
        if len(element):
            self._error(element, "The element may hold only text. HTML must be escaped.")
        elif spec.kind in _WORDS and text not in _WORDS[spec.kind]:
            self._error(element, f"The value must be exactly {' or '.join(_WORDS[spec.kind])}.", text)
        elif spec.kind in _TYPES and not _is_of_type(text, spec.kind):
            self._error(element, f"The value must be {_TYPES[spec.kind][1]}.", text)
        else:
            for message, value in _faults_by_the_text(element, spec):
                self._warn(element, message, value)

    def _note_id(self, element: Element, spec: ElementSpec, parent: ElementSpec) -> None:
        key = (element.text or "").strip()
        if spec.column == "id":
            if (parent, key) in self.ids:
                self._warn(element, "An earlier record has this id.", key)
            self.ids.add((parent, key))
        elif spec.name in _REFERENCES and spec.kind in STRINGS:
            self.references.setdefault((_REFERENCES[spec.name], key), (element.sourceline, spec.name))

    def _error(self, element: Element, message: str, value: Any = "") -> None:
        self.report.error(message, file=self.member.name, row=element.sourceline, field=element.tag, value=value)

    def _warn(self, element: Element, message: str, value: Any = "") -> None:
        self.report.warn(message, file=self.member.name, row=element.sourceline, field=element.tag, value=value)


def _faults_by_the_text(element: Element, spec: ElementSpec) -> Iterator[tuple[str, str]]:
    text = (element.text or "").strip()
    for value, parse in ((element.get(ZONE), parse_zone), (text if spec.column == "recurrence" else "", parse_rule)):
        try:
            if value:
                parse(value)
        except Unreadable as error:
            yield f"The value {error}.", value
    codes = {"volunteers_needed": (-999, -8888), "rsvp_count": (-8888,)}.get(spec.column)
    if codes and (number := _number(text) or 0) < 0 and number not in codes:
        yield "The value is below zero, and is not one of Footprint's codes.", text


def _number(text: str) -> Decimal | None:
    try:
        return Decimal(text) if _is_of_type(text, ElementType.DECIMAL) else None
    except InvalidOperation:
        return None
