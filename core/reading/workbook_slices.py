"""Cuts the long sheets of an XLSX workbook into several, since the parser holds a whole sheet in memory."""

import posixpath
import re
import shutil
import zipfile
from collections.abc import Iterator
from copy import copy
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import IO, Any
from uuid import uuid4

from lxml import etree

SLICE_BYTES = 2**22
_SHEETS, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_LARGEST_LIST = 2**22
_LONGEST_OPENING = 2**20
_ROWS_START = re.compile(rb"<((?:\w+:)?)sheetData\s*>")
# A row that does not state its number is placed by counting those before it, so no slice can start there.
_NUMBERED_ROW = re.compile(rb"""<(?:\w+:)?row\s(?:[^<>]*\s)?r=["']""")


def slice_workbook(workbook: Path, sliced: Path) -> dict[str, list[str]]:
    """By each long sheet's name, the sheets that continue it in `sliced`. With none, that file is not written."""
    with zipfile.ZipFile(workbook) as source:
        sheets, relations = _read_list(source, _SHEETS), _read_list(source, _RELATIONS)
        if sheets is None or relations is None or not (long := _long_sheets(source, sheets, relations)):
            return {}
        continued: dict[str, list[str]] = {}
        with zipfile.ZipFile(sliced, "w") as target:
            for part, (sheet, relation) in long.items():
                with source.open(part) as stream:
                    names = _write_slices(stream, target, part)
                continued[sheet.get("name", "")] = names
                for name in names:
                    _add_sheet(sheet, relation, name)
            target.writestr(_SHEETS, etree.tostring(sheets, encoding="utf-8"))
            target.writestr(_RELATIONS, etree.tostring(relations, encoding="utf-8"))
            for part in set(source.namelist()) - set(target.namelist()):
                with source.open(part) as stream, target.open(part, "w", force_zip64=True) as same:
                    shutil.copyfileobj(stream, same)
    return continued


def _read_list(archive: zipfile.ZipFile, part: str) -> Any:
    """None for anything unusual, which is left for the parser to read whole or refuse."""
    if part not in archive.namelist() or archive.getinfo(part).file_size > _LARGEST_LIST:
        return None
    try:
        root = etree.fromstring(archive.read(part), etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        return None
    return None if root.getroottree().docinfo.doctype else root


def _long_sheets(archive: zipfile.ZipFile, sheets: Any, relations: Any) -> dict[str, tuple[Any, Any]]:
    """By its part of the archive, each one's entries in the two lists."""
    long = {entry.filename for entry in archive.infolist() if entry.file_size > 2 * SLICE_BYTES}
    by_id = {relation.get("Id"): relation for relation in relations.iterfind("{*}Relationship")}
    found = {}
    for sheet in sheets.iterfind("{*}sheets/{*}sheet"):
        if (relation := by_id.get(sheet.get(_relation_attribute(sheet)))) is not None:
            part = posixpath.join("/xl", relation.get("Target", "")).lstrip("/")
            if part in found:
                return {}
            if part in long:
                found[part] = sheet, relation
    return found


def _relation_attribute(sheet: Any) -> str:
    return next((name for name in sheet.attrib if name.endswith("}id")), "id")


def _add_sheet(sheet: Any, relation: Any, name: str) -> None:
    for original, changes in (
        (sheet, {"name": name, _relation_attribute(sheet): name}),
        (relation, {"Id": name, "Target": f"worksheets/{name}.xml"}),
    ):
        added = copy(original)
        added.attrib.update(changes)
        original.getparent().append(added)


def _write_slices(stream: IO[bytes], target: zipfile.ZipFile, part: str) -> list[str]:
    """The first takes the sheet's place. Returns the names of the rest."""
    names = []
    for number, pieces in groupby(_pieces(stream), itemgetter(0)):
        if number:
            names.append(f"slice{uuid4().hex}")
        with target.open(f"xl/worksheets/{names[-1]}.xml" if number else part, "w", force_zip64=True) as written:
            written.writelines(piece for _, piece in pieces)
    return names


def _pieces(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """The bytes of each slice, with its number. Every slice is a whole document."""
    number, before = 0, stream.read(SLICE_BYTES)
    yield number, before
    rows = _ROWS_START.search(before)
    opening = before[: rows.end()] if rows and rows.end() < _LONGEST_OPENING else b""
    closing = b"</%ssheetData></%sworksheet>" % (rows[1], rows[1]) if rows else b""
    while chunk := stream.read(SLICE_BYTES):
        # In a comment or CDATA, what looks like a row is not one.
        if b"<!" in before + chunk:
            opening = b""
        if opening and (row := _NUMBERED_ROW.search(chunk)):
            yield number, chunk[: row.start()] + closing
            number += 1
            yield number, opening + chunk[row.start() :]
        else:
            yield number, chunk
        before = chunk[-1:]
