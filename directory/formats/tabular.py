"""What the packages of CSV tables share: finding their files, and turning one table into rows."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from core.exchange.report import Report
from core.exchange.rows import Original, Row
from core.reading.bundle import Bundle, Member
from core.reading.errors import Refused, Warn, ignore
from core.reading.json_stream import load_json
from core.reading.member import normalise_stem
from core.reading.tables import Table, read_tables
from core.schema import tables

_LEAVES_PACKAGE = re.compile(r"^(?:[A-Za-z][A-Za-z0-9+.-]*:|/|~/)|(?:^|/)\.\.(?:/|$)")


@dataclass(frozen=True)
class Layout:
    """How a file's columns map to one of our tables. Columns with the standard's names need no alias."""

    table: str
    # From a normalised header to our column, or to "id". Of several headers for one column, the standard's
    # own wins and then the first listed; the others are kept as extension fields.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Our columns without which the file is refused.
    required: tuple[str, ...] = ()
    # Normalised headers that are not kept as extension fields, because the caller reads them itself.
    passed_over: frozenset[str] = frozenset()

    @cached_property
    def columns(self) -> dict[str, str]:
        standard = {"id": "id", **tables()[self.table].columns}
        standard.pop("is_stand_in", None)
        return {**standard, **self.aliases}

    @cached_property
    def known(self) -> frozenset[str]:
        """For `read_tables`."""
        return frozenset(self.columns) | self.passed_over


class Package(NamedTuple):
    # By the names given to `find_package`, in their order.
    members: dict[str, Member]
    # The descriptor's entry for each member that has one, by the same names.
    resources: dict[str, dict[str, Any]]
    descriptor: dict[str, Any]
    unread: list[Member]


def find_package(bundle: Bundle, names: Mapping[str, Iterable[str]], warn: Warn = ignore) -> Package:
    """`names` gives, for each table that the caller knows, the names that its file or resource may have.

    A descriptor may give a file any name. Its paths are often wrong, so only their last part has to match.
    """
    candidates = [member for member in bundle.members if member.kind in ("table", "workbook") or not member.size]
    candidates.sort(key=lambda member: (not member.name.lower().endswith(".csv"), member.path.count("/")))
    descriptor_file = find_descriptor(bundle)
    descriptor = _read_descriptor(descriptor_file, warn)
    described = {_plain(str(each.get("name", ""))): each for each in descriptor.get("resources", ())}
    members: dict[str, Member] = {}
    resources: dict[str, dict[str, Any]] = {}
    for name, spellings in names.items():
        stems = [_plain(spelling) for spelling in spellings]
        resource: dict[str, Any] = next((described[stem] for stem in stems if stem in described), {})
        paths = _paths(resource)
        free = [member for member in candidates if member not in members.values()]
        found = [member for member in free if member.path in paths]
        found += [member for stem in (*map(_plain, paths), *stems) for member in free if _plain(member.name) == stem]
        if found:
            members[name] = found[0]
            if resource:
                resources[name] = resource
    unread = [member for member in bundle.members if member not in (descriptor_file, *members.values())]
    return Package(members, resources, descriptor, unread)


def find_descriptor(bundle: Bundle) -> Member | None:
    found = [member for member in bundle.members if _plain(member.name) == "datapackage"]
    found = [member for member in found if member.kind == "json" or member.name.lower().endswith(".json")]
    return min(found, key=lambda member: member.path.count("/"), default=None)


def warn_unread(members: Iterable[Member], report: Report) -> None:
    for member in members:
        if member.kind == "other" or re.match(r"(?i)readme|licen[cs]e|changelog", member.name):
            report.note("The file holds no table, and was not read.", file=member.path)
        else:
            report.warn("The file is not one of this format's tables, and was not read.", file=member.path)


def open_table(member: Member, layout: Layout, warn: Warn = ignore) -> Table | None:
    """A file's table, or a workbook's first. None if it is empty."""
    sheets = read_tables(member, warn, layout.known)
    first = next(sheets, None)
    for other in sheets:
        warn("Only the first sheet of this workbook was read.", file=other.name)
    return first


def map_columns(sheet: Table, layout: Layout) -> dict[str, int]:
    """The position of each of our columns that the table has, "id" among them."""
    positions = {name: position for position, name in enumerate(sheet.columns)}
    mapped: dict[str, int] = {}
    for name, column in layout.columns.items():
        if name in positions:
            mapped.setdefault(column, positions[name])
    return mapped


def check_required(sheet: Table, layout: Layout) -> None:
    mapped = map_columns(sheet, layout)
    names = tables()[layout.table].standard_names
    if absent := [names.get(column, column) for column in layout.required if column not in mapped]:
        raggedness = sheet.raggedness()
        if raggedness or sheet.sample(1):
            also = f", and {raggedness}" if raggedness else ""
            raise Refused(f"{sheet.name} has no “{'” or “'.join(absent)}” column{also}.")


def table_rows(sheet: Table, layout: Layout, brings: tuple[str, ...] = ()) -> Iterator[Row]:
    """One Row for each of the table's. `row.original.cells` lines up with `sheet.columns`."""
    check_required(sheet, layout)
    mapped = map_columns(sheet, layout)
    headers = {column: sheet.headers[position] for column, position in mapped.items()}
    unknown = [
        (header, position)
        for position, header in enumerate(sheet.headers)
        if position not in mapped.values() and sheet.columns[position] not in layout.passed_over
    ]
    key = mapped.pop("id", None)
    switches = [column for column in tables()[layout.table].model.when_unreadable if column in mapped]
    width = len(sheet.headers)
    for number, cells in sheet.rows():
        values: dict[str, Any] = {column: cells[position] for column, position in mapped.items()}
        for column in switches:
            # It takes a word to make public what is withheld.
            if not values[column].strip():
                del values[column]
        extra: dict[str, Any] = {header: cells[position] for header, position in unknown}
        if len(cells) > width:
            extra |= {f"Column {count}": cell for count, cell in enumerate(cells[width:], width + 1) if cell.strip()}
        yield Row(
            layout.table,
            "" if key is None else cells[key],
            values,
            sheet.name,
            number,
            extra,
            brings,
            headers,
            Original(sheet.headers, cells),
        )


def brought_by(table: str, present: Iterable[str]) -> tuple[str, ...]:
    """Of the tables that a package has, those whose rows are parts of this table's."""
    return tuple(
        name
        for name in dict.fromkeys(present)
        if any(link.target == table for link in tables()[name].owners)
        or (tables()[name].model.loose_owner and name != table)
    )


def zip_entry(name: str) -> zipfile.ZipInfo:
    """With no date or system of its own, so that the same data gives the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.create_system, entry.external_attr = zipfile.ZIP_DEFLATED, 3, 0o100644 << 16
    return entry


def _read_descriptor(member: Member | None, warn: Warn) -> dict[str, Any]:
    if member is None:
        return {}
    try:
        descriptor = load_json(member, warn)
    except Refused as refusal:
        warn("The descriptor cannot be read, so files were found by their names.", file=member.name, value=str(refusal))
        return {}
    if not isinstance(descriptor, dict) or not isinstance(descriptor.get("resources"), list):
        warn("The descriptor lists no resources, so files were found by their names.", file=member.name)
        return {}
    resources = [each for each in descriptor["resources"] if isinstance(each, dict)]
    for path in (path for resource in resources for path in _paths(resource)):
        if _LEAVES_PACKAGE.search(path):
            raise Refused(f"{member.name} names a file outside its package: {path[:200]}. Put the file in the package.")
    return descriptor | {"resources": resources}


def _paths(resource: dict[str, Any]) -> list[str]:
    given = resource.get("path") or resource.get("url")
    paths = given if isinstance(given, list) else [given]
    return [path.strip().replace("\\", "/").removeprefix("./") for path in paths if isinstance(path, str)]


def _plain(name: str) -> str:
    return normalise_stem(PurePosixPath(name).name).replace("_", "")
