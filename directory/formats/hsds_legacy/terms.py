"""A table of terms as a tree: their lists, codes and parents."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.values import clean_text
from directory.formats.hsds_legacy.sheets import Sheet

# As in AIRS (BD-1800.2000-620) and early Open Eligibility (101-02-01).
_CODE = re.compile(r"[A-Z]{1,2}(?:-\d{4}(?:[.-]\d{2,4}){0,4})?|\d{3}(?:-\d\d){0,8}")
_OF_PEOPLE = re.compile(r"(?i)targets?|target (?:population|group)s?|(?:service )?eligibility|(?:human )?situations")


class Terms:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._list_names: dict[str, str] = {}
        # The ids of terms that say whom a service is for, and not what it is.
        self.of_people: set[str] = set()

    def add_list(self, row: Row) -> Row:
        self._list_names[row.key] = clean_text(row.values.get("name"))
        return row

    def rows(self, sheet: Sheet, given: Iterable[Row]) -> Iterator[Row]:
        rows = list(given)
        terms: dict[str, Row] = {}
        named: dict[str, list[str]] = defaultdict(list)
        for row in rows:
            row.key = clean_text(row.key)
            if row.key and terms.setdefault(row.key, row) is row:
                named[_name(row).casefold()].append(row.key)
        codes = [key for key in terms if _CODE.fullmatch(key)]
        are_codes = len(codes) * 2 > len(terms) and any("-" in code for code in codes)
        for row in rows:
            yield from self._file_under_list(row)
            self._find_parent(sheet, row, terms, named)
            if are_codes and _CODE.fullmatch(row.key):
                row.values["code"] = row.values.get("code") or row.key
                self._prefer_nearer_parent(row, terms)
        self._walk(sheet, terms)
        yield from rows

    def _file_under_list(self, row: Row) -> Iterator[Row]:
        key = clean_text(row.values.get("taxonomy_name"))
        if key and key not in self._list_names:
            yield self.add_list(Row("taxonomy", key, {"name": key}, row.file, row.number))
        if key:
            row.values |= {"taxonomy_id": key, "taxonomy_name": self._list_names[key]}

    def _find_parent(self, sheet: Sheet, row: Row, terms: dict[str, Row], named: dict[str, list[str]]) -> None:
        """Either column may hold an id, a list of ids or a name."""
        by_id = clean_text(row.values.get("parent_id"))
        given = by_id or sheet.peek(row, "parent_name")
        if given == "0" and given not in terms:
            row.values["parent_id"] = ""
            return
        by_name = [key for key in named.get(given.casefold(), ()) if key != row.key] if given else []
        listed = [key for key in (given, *map(str.strip, given.split(","))) if key in terms]
        parent = listed[0] if listed else by_name[0] if len(by_name) == 1 else by_id
        if "parent_id" in row.values or sheet.has("parent_name"):
            row.values["parent_id"] = parent
        if given and not parent:
            self._warn(row, "The parent's name is not that of exactly one other category, so it has no parent.", given)
        elif listed and parent != given:
            row.extra = (row.extra or {}) | {"parent_id_as_given": given}
            self._warn(row, "A category has one parent. The first was used; all are kept as parent_id_as_given.", given)
        if parent in terms and sheet.peek(row, "parent_name") in (parent, _name(terms[parent])):
            sheet.take(row, "parent_name")

    def _prefer_nearer_parent(self, row: Row, terms: dict[str, Row]) -> None:
        """Some files hang every term on the top of its branch. A parent outside the branch is respected."""
        stated = row.values.get("parent_id")
        ancestors = [code for code in ancestor_codes(row.key) if code in terms]
        if ancestors and stated != ancestors[0] and (not stated or stated in ancestors):
            row.values["parent_id"] = ancestors[0]
            message = "The category was put under its nearest ancestor by code."
            self._report.note(message, file=row.file, row=row.number, field="parent_id", value=row.key)

    def _walk(self, sheet: Sheet, terms: dict[str, Row]) -> None:
        """Breaks circles, and hands down whether a branch is of people."""
        done: set[str] = set()
        for start in terms:
            path: dict[str, Row] = {}
            key = start
            while key in terms and key not in done:
                row = path[key] = terms[key]
                key = row.values.get("parent_id", "")
                if key in path:
                    self._warn(row, "The category would be a part of itself, so it has no parent.", key)
                    row.extra = (row.extra or {}) | {"parent_id_as_given": key}
                    key = row.values["parent_id"] = ""
            for key, row in reversed(path.items()):
                parent = row.values.get("parent_id")
                signs = [sheet.peek(row, "facet"), row.values.get("taxonomy_name", ""), "" if parent else _name(row)]
                if parent in self.of_people or any(map(_OF_PEOPLE.fullmatch, signs)) or re.match(r"Y[A-Z]-\d{4}", key):
                    self.of_people.add(key)
            done.update(path)

    def _warn(self, row: Row, message: str, value: str) -> None:
        self._report.warn(message, file=row.file, row=row.number, field="parent_id", value=value)


def _name(row: Row) -> str:
    return clean_text(row.values.get("name"))


def ancestor_codes(code: str) -> Iterator[str]:
    while cut := re.fullmatch(r"(.+)[.-]\d+|([A-Z])[A-Z]", code):
        code = cut[1] or cut[2]
        yield code
