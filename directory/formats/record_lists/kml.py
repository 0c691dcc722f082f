"""The placemarks of a KML file as rows."""

import re
from collections import Counter
from collections.abc import Iterator, Set
from typing import Any

from core.reading.errors import Refused, Warn, ignore
from core.reading.headers import normalise_header
from core.reading.labelled_text import split_labelled
from core.reading.member import Member
from core.reading.xml_stream import Element, local_name, read_xml
from directory.formats.record_lists.flattening import FOLDER, Cells, Tell, add_point

_ROOT = re.compile(r"<(?:\w+:)?kml[\s>]|xmlns(?::\w+)?=.https?://(?:www\.opengis\.net|earth\.google\.com)/kml", re.I)
_OWN_ELEMENTS = {"name": "name", "address": "address", "phonenumber": "phone", "snippet": "snippet"}
_SHAPES = {"point": "Point", "linestring": "LineString", "polygon": "Polygon"}
# What programs call a placemark whose name is among its data.
_NO_NAME = re.compile(r"(?i)(?:kml|id|point|feature|(?:untitled )?placemark)?[ _]?\d*")
# In a longer file, a label that only one placemark has is part of a sentence.
_FEW_PLACEMARKS = 10


def is_kml(member: Member) -> bool:
    return member.kind == "xml" and bool(_ROOT.search(member.head(4096)))


class Placemarks:
    def __init__(self, member: Member, known: Set[str]) -> None:
        self._member, self._known = member, known
        self._folders: list[str] = []
        # By a field's name in the file's schemas, the name that people see.
        self._labels: dict[str, str] = {}
        self._links: list[str] = []

    def rows(self, warn: Warn, tell: Tell) -> Iterator[Cells]:
        uses: Counter[str] = Counter()
        count = 0
        for count, placemark in enumerate(self._placemarks(ignore), 1):  # noqa: B007
            uses.update(map(normalise_header, split_labelled(_text(placemark, "description"))[0]))
        if self._links and not count:
            raise Refused(
                f"{self._member.name} holds no places, only a link to a map that is kept elsewhere. Export the map "
                f"again with its data, or import from the link's address: {self._links[0][:300]}"
            )
        for link in self._links:
            warn("A link to another map was not followed.", file=self._member.name, value=link)
        rare = {label for label, times in uses.items() if times == 1 and count > _FEW_PLACEMARKS} - self._known
        for placemark in self._placemarks(warn):
            yield self._cells(placemark, rare, tell)

    def _placemarks(self, warn: Warn) -> Iterator[Element]:
        def unless_outside(message: str, **detail: Any) -> None:
            # Styles and titles lie outside placemarks in every file.
            if not detail.get("field"):
                warn(message, **detail)

        self._folders, self._links = [], []
        return read_xml(self._member, ["placemark"], unless_outside, self._outside)

    def _outside(self, event: str, element: Element) -> None:
        name = local_name(element)
        if name == "folder" and event == "start":
            self._folders.append("")
        elif name == "folder":
            self._folders.pop()
        elif event == "end" and (parent := element.getparent()) is not None:
            text, holder = (element.text or "").strip(), local_name(parent)
            if (name, holder) == ("name", "folder"):
                self._folders[-1] = text
            elif (name, holder) == ("displayname", "simplefield"):
                self._labels[parent.get("name", "")] = _without_markup(text)
            elif name == "href" and holder in ("link", "url"):
                self._links.append(text)

    def _cells(self, placemark: Element, rare: Set[str], tell: Tell) -> Cells:
        cells = {header: text for name, header in _OWN_ELEMENTS.items() if (text := _text(placemark, name))}
        shapes, data = [], []
        for element in placemark.iter():
            name = local_name(element)
            if name == "data":
                label = _without_markup(_text(element, "displayname"))
                data.append((label or element.get("name", ""), _text(element, "value")))
            elif name == "simpledata":
                field = element.get("name", "")
                data.append((self._labels.get(field) or field, (element.text or "").strip()))
            elif name in _SHAPES:
                shapes.append(_shape(_SHAPES[name], element))
        # Google My Maps repeats the data in the description, and joins some of it into the address.
        labels = {normalise_header(label) for label, _ in data}
        words = f"_{normalise_header(' '.join(f'{label} {text}' for label, text in data))}_"

        def is_in_data(line: str) -> bool:
            return normalise_header(line.partition(":")[0]) in labels or f"_{normalise_header(line)}_" in words

        labelled, prose = split_labelled(_text(placemark, "description"), rare, is_in_data if data else None)
        if "address" in labels and set(normalise_header(cells.get("address", "")).split("_")) <= set(words.split("_")):
            cells.pop("address", None)
        # ArcGIS heads its table with one of the values.
        if prose not in ("", cells.get("name"), *labelled.values()):
            cells["description"] = prose
        if (data or labelled) and _NO_NAME.fullmatch(cells.get("name", "-")):
            cells["placemark"] = cells.pop("name")
        for label, text in (*data, *labelled.items()):
            _add(cells, label, text)
        if folder := " / ".join(filter(None, self._folders)):
            _add(cells, FOLDER, folder)
        add_point(cells, {"type": "GeometryCollection", "geometries": shapes}, "", tell)
        return cells


def _add(cells: Cells, label: str, text: str) -> None:
    """A field that repeats the placemark's own name or address needs no second column."""
    own = label.lower()
    if own in ("name", "address", "phone", "description") and cells.get(own, "") in ("", text):
        cells[own] = text
    elif cells.get(label, text) == text:
        cells[label] = text
    elif text:
        cells[f"{label} (2)"] = "\n".join(filter(None, [cells.get(f"{label} (2)"), text]))


def _text(parent: Element, name: str) -> str:
    for child in parent:
        if local_name(child) == name:
            # Some programs write a description's HTML as elements, and not as text.
            return _inner_markup(child).strip()
    return ""


def _inner_markup(element: Element) -> str:
    parts = [element.text or ""]
    for child in element:
        name = local_name(child)
        parts += ["<br>" if name == "br" else f"<{name}>{_inner_markup(child)}</{name}>", child.tail or ""]
    return "".join(parts)


def _without_markup(text: str) -> str:
    return re.sub(r"<[^<>]*>", "", text).strip()


def _shape(kind: str, element: Element) -> dict[str, Any]:
    """As a GeoJSON geometry, with its numbers left as text."""
    lines = [
        [position.split(",") for position in re.sub(r" ?, ?", ",", " ".join((part.text or "").split())).split()]
        for part in element.iter()
        if local_name(part) == "coordinates"
    ]
    lines = [line for line in lines if line]
    coordinates = lines if kind == "Polygon" or not lines else lines[0][0] if kind == "Point" else lines[0]
    return {"type": kind, "coordinates": coordinates}
