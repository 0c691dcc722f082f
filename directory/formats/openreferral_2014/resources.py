"""internet_resource.csv, whose rows are a record's own e-mail and website, or else further ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import REASON_COLUMN, Row
from core.reading.disk_dict import DiskDict
from core.reading.errors import Unreadable
from core.reading.values import clean_text, parse_email, parse_url
from directory.formats.hsds_legacy.extra_files import OWNERS
from directory.formats.hsds_legacy.sheets import Sheet
from directory.formats.openreferral_2014.cells import keep_own_links
from directory.formats.openreferral_2014.standard import APPLICATION_LABEL

WEBSITE_COLUMNS = {"organization": "website", "location": "url", "service": "url"}


class Resources:
    def __init__(self, sheet: Sheet | None, keys: Mapping[str, Set[str]], report: Report) -> None:
        self._keys, self._report = keys, report
        self._is_whole = bool(sheet and not sheet.is_of_rejected_rows)
        # By table and column, and then by id.
        self._values: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        self._extra: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
        self._left: DiskDict[int | None, Row] = DiskDict()
        if sheet:
            for row in sheet.rows():
                self._read(sheet, row)

    def left(self) -> Iterator[Row]:
        """Those that are rows of their own: links, and contacts that are only an e-mail address."""
        return (row for _, rows in self._left.items() for row in rows)

    def attach(self, row: Row) -> None:
        for column in ("email", WEBSITE_COLUMNS[row.table]):
            if (resource := self._values[row.table, column].get(row.key, "")) or self._is_whole:
                row.values[column] = resource
        row.extra = (row.extra or {}) | self._extra.get((row.table, row.key), {})

    def _read(self, sheet: Sheet, row: Row) -> None:
        keep_own_links(sheet, row)
        resource, label = clean_text(row.values["url"]), clean_text(row.values.get("label"))
        kind = sheet.take(row, "resource_type")
        is_email = _parses(parse_email, resource)
        if not label and kind.lower() not in ("", "email", "e-mail", "website", "url", "web"):
            label = row.values["label"] = APPLICATION_LABEL if kind.lower() == "application" else kind
        named = ((table, clean_text(row.values.get(f"{table}_id"))) for table in OWNERS)
        owner = next((each for each in named if each[1] in self._keys[each[0]]), None)
        if owner and not label and (is_email or _parses(parse_url, resource)):
            column = "email" if is_email else WEBSITE_COLUMNS[owner[0]]
            if self._values[owner[0], column].setdefault(owner[1], resource) == resource:
                added = {name: value for name, value in (row.extra or {}).items() if value and name != REASON_COLUMN}
                for name, value in added.items():
                    self._extra[owner][f"{column}_{name}"] = value
                self._report.note(f"The row became its {owner[0]}'s {column}.", file=row.file, row=row.number)
                return
        if is_email:
            row.table, row.headers = "contact", {**row.headers, "email": row.headers["url"]}
            row.values |= {"email": row.values.pop("url"), "department": row.values.pop("label", "")}
        elif place := clean_text(row.values.pop("location_id", "")):
            if owner and owner[0] == "location":
                # A location has one web page and no list of links.
                others = self._extra[owner].get("other_websites")
                self._extra[owner]["other_websites"] = f"{others} {resource}" if others else resource
                message = "A location has one web page. This one is kept as other_websites."
                self._report.warn(message, file=row.file, row=row.number, field=row.headers["url"], value=resource)
                return
            if not owner:
                row.extra = (row.extra or {}) | {"location_id_as_given": place}
        self._left.add(row.number, row)


def _parses(parse: Any, text: str) -> bool:
    try:
        return bool(text and parse(text))
    except Unreadable:
        return False
