"""Common Core 1.0 as a web page: each dataset is a block whose values are marked with RDFa `property`."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from catalog.formats.entries import DATASET_KEYS
from catalog.formats.rows import RowMaker
from catalog.models.settings import Version
from catalog.values.codes import NON_PUBLIC, PUBLIC
from core.exchange.formats import Reading
from core.exchange.rows import Row
from core.reading.bundle import Bundle
from core.reading.errors import Refused
from core.reading.member import Member

_TITLE = re.compile(r"""property=["'](dcterms|dct):title["']""")
_MARK = re.compile(r"""property=["'](dcat|pod):""")
_OTHER_NAMES = {"homepage": "landingPage"}
# The standard's own pages mark these with another field's property, so their labels decide.
_BY_LABEL = {"public": "accessLevel", "related documents": "references"}


def recognise_page(bundle: Bundle) -> float:
    return 0.8 if any(map(_is_catalog, bundle.members[:10])) else 0


def read_page(reading: Reading) -> Iterator[Row]:
    maker, members = RowMaker(reading), list(filter(_is_catalog, reading.bundle.members))
    if not members:
        raise Refused(f"{reading.bundle.name} is not a web page whose datasets are marked up with RDFa.")
    # A page that was cut short looks like a whole one.
    reading.is_partial = True
    for member in members:
        for number, entry in enumerate(_entries(member, reading), 1):
            yield from maker.rows(entry, Version.COMMON_CORE, member.name, number)


def _is_catalog(member: Member) -> bool:
    head = member.head() if member.kind in ("xml", "other") else ""
    return bool(_TITLE.search(head) and _MARK.search(head))


def _entries(member: Member, reading: Reading) -> Iterator[dict[str, Any]]:
    entry: dict[str, Any] = {}
    for key, value in _properties(member, reading):
        if key == "title" and "title" in entry:
            yield entry
            entry = {}
        if key == "accessLevel":
            value = {"true": PUBLIC, "false": NON_PUBLIC}.get(value.lower(), value)
        entry[key] = ", ".join(filter(None, (entry.get(key), value)))
    if entry:
        yield entry


def _properties(member: Member, reading: Reading) -> Iterator[tuple[str, str]]:
    parser = etree.HTMLPullParser(events=("end",), no_network=True)
    with member.open_text(reading.report.warn) as stream:
        while chunk := stream.read(65536):
            parser.feed(chunk.replace("\0", ""))
            yield from _marked(parser)
    parser.close()
    yield from _marked(parser)


def _marked(parser: Any) -> Iterator[tuple[str, str]]:
    for _, element in parser.read_events():
        if name := element.get("property", "").rpartition(":")[2]:
            before = element.getprevious()
            label = (before.text or "").strip(": \n").lower() if before is not None else ""
            value = element.get("content") or element.get("href") or "".join(element.itertext()).strip()
            name = _OTHER_NAMES.get(name, name)
            if not element.get("property").startswith(("og:", "twitter:")):
                yield _BY_LABEL.get(label) or DATASET_KEYS.key_for(name, {}) or name, value
            element.clear()
