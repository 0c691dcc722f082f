"""One row of a sheet, with its cells sorted by target and put in the words of our own sheet."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import filterfalse
from typing import Any

from core.exchange.mapping import KEEP
from core.exchange.placeholder_ids import WARNING, PlaceholderIds
from core.exchange.report import Report
from core.exchange.rows import Original, Row
from core.identity import as_uuid
from core.reading.tables import normalise_header
from core.reading.values import clean_text, is_mangled_id, repair_text, split_list
from directory.formats.sheet import values
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.columns import EXTENSION_PREFIXES, FIELDS, LABELS, TRANSLATION
from directory.formats.sheet.content import is_prose
from directory.formats.sheet.places import settle_address, settle_point
from directory.formats.sheet.privacy import settle_flags, withhold_cells
from directory.formats.sheet.sheets import Sheet
from directory.formats.sheet.slipped_rows import put_back
from directory.formats.sheet.translations import settle_translations
from directory.models.conditions import CONDITION_FIELDS, SENTENCES

_UNDECIDED = re.compile(r"(?i)(?:pending|draft|unverified|proposed|rejected|duplicate|hidden|private|do not)\b")
_NOTHING = {"none", "na", "no", "-", "--", "?", "s/d", "unknown", "not available", "nan", "undefined"}
_SEVERAL_LINKS = {
    "email": re.compile(r"([^\s,;]+@[^\s,;]+)[\s,;]+(?:/ |or )?(\S*(?:@|www\.|://).*)", re.DOTALL),
    "website": re.compile(r"((?:https?://|www\.)\S+?)[,;]?\s+((?:https?://|www\.).*)", re.DOTALL),
}
_JOINED_BY = {"street_2": ", ", "description": "\n\n"}
# Each with its table, and the target that tells one of that table's records from another.
_IDS = (
    ("id", "service", "name"),
    ("organization_id", "organization", "organization"),
    ("location_id", "location", "street"),
)
_NAMES_OUR_IDS = ("id", "service_id")
_FOOTNOTE = re.compile(
    r"(?i)[*†‡#]|(?:please )?(?:notes?|notas?|n\.?b\.?|sources?|fuente|fonte|quelle|stand|hinweis|remarque|key|legend)"
    r" ?:|(?:last |list |data )?(?:updated|revised|compiled|current as of|as of|actualizado|mis à jour|atualizado)\b|©"
)
_TOTAL = re.compile(
    r"(?i)(?:grand |sub-? ?)?(?:total(?:s|es)?|totaux|totais|summe|gesamt|insgesamt)\b(?: (?:general|geral|number|"
    r"count|of|de|for)\b.*| \w+s)?[\W\d]*"
)
_FIGURES = re.compile(r"[\W\d]{1,6}|[\d,.$€£ %]+")
# The header of a yes/no column says what a ticked row has.
_LISTS = {
    "ticked_category": "categories",
    "ticked_language": "languages",
    "ticked_audience": "audience",
    "ticked_accessibility": "accessibility",
}
_STATUSES = {"closed_for_now": "temporarily closed", "closed": "inactive"}
_BEFORE = re.compile(r"\A(?:(?:is|has|offers?|provides?|serves?|accepts?|speaks?|for|services?|category|cat|type|"
                     r"languages?|lang|population|tags?|properties|fields)_)+")  # fmt: skip
_AFTER = re.compile(r"(?:_(?:flag|option|available|offered|provided|served|spoken|speaking|y_n|yn|yes_no))+\Z")


@dataclass
class SheetRow:
    sheet: Sheet
    number: int
    given: list[str]
    report: Report
    country: str
    # The cleaned cells, in the columns' order.
    texts: list[str] = field(default_factory=list)
    # Only the targets that the sheet speaks of.
    cells: Cells = field(default_factory=dict)
    # By table, its extension fields.
    extra: dict[str, Cells] = field(default_factory=lambda: {table: {} for table in EXTENSION_PREFIXES})
    # Each is a language, a cell of categories, and its translation.
    category_names: list[tuple[str, str, str]] = field(default_factory=list)
    # The address to store, where it is better than `cells`, from which the keys come.
    address: Cells = field(default_factory=dict)
    # By table, the key of the row's record. A row with no place has none for `location`.
    keys: dict[str, str] = field(default_factory=dict)
    had_slipped: bool = False

    def __getitem__(self, target: str) -> str:
        return self.cells.get(target, "")

    @property
    def our_id(self) -> str:
        return as_uuid(self["id"])

    def tell(self, level: str, target: str, message: str, value: str | None = None) -> None:
        shown = self[target] if value is None else value
        self.report.add(level, message, self.sheet.table.name, self.number, self.sheet.header(target), shown)

    def keep(self, target: str, text: str | None = None) -> None:
        """Set a cell that cannot be used aside, for staff."""
        name, extra = f"{target}_as_given", self.extra["service"]
        extra[name] = "; ".join(filter(None, [extra.get(name), self[target] if text is None else text]))

    def row(self, table: str, key: str, said: dict[str, Any], **options: Any) -> Row:
        return Row(
            table, key, said, self.sheet.table.name, self.number, headers=self.sheet.field_headers(table),
            original=Original(self.sheet.table.headers, self.given), **{"is_mention": True, **options},
        )  # fmt: skip

    def fields(self, table: str, said: Cells) -> dict[str, Any]:
        return {column: said[target] for target, column in FIELDS[table].items() if target in said}


def read_sheet_row(
    sheet: Sheet,
    number: int,
    given: list[str],
    report: Report,
    country: str,
    placeholders: PlaceholderIds | None = None,
) -> SheetRow:
    entry = SheetRow(sheet, number, given, report, country)
    entry.texts = [clean_text(cell if sheet.is_ours else repair_text(cell)) if cell else "" for cell in given]
    entry.had_slipped = sheet.mends_rows and not sheet.is_ours and put_back(entry)
    if sheet.cell_flags or sheet.withheld_cells:
        withhold_cells(entry)
    for position in sheet.typed:
        if entry.texts[position].lower() in _NOTHING:
            entry.texts[position] = ""
    for position in sheet.labelled:
        if text := entry.texts[position]:
            entry.texts[position] = (
                f"{sheet.table.headers[position].replace('_', ' ').strip(':* ').capitalize()}: {text}"
            )
    _sort_cells(entry, entry.texts)
    settle_flags(entry)
    settle_ticks(entry)
    if placeholders:
        _clear_placeholder_ids(entry, placeholders)
    _settle_id(entry)
    _settle_publication(entry)
    _settle_ages(entry)
    if sheet.translated_columns:
        settle_translations(entry)
    if not sheet.is_ours:
        _settle_links(entry)
    if not as_uuid(entry["location_id"]):
        settle_address(entry)
        settle_point(entry)
    if sheet.category:
        entry.cells["categories"] = values.join_list([sheet.category])
    elif sheet.is_one_of_several:
        entry.extra["service"].setdefault("Sheet", sheet.table.sheet)
    return entry


def _sort_cells(entry: SheetRow, texts: list[str]) -> None:
    headers = entry.sheet.table.headers
    has_prefixes = entry.sheet.headers.get("id") == LABELS["id"]
    for target, positions in entry.sheet.positions.items():
        if target in (KEEP, TRANSLATION):
            for position in filterfalse(entry.sheet.translated_columns.__contains__, positions):
                table, name = _extension(headers[position]) if has_prefixes else ("service", headers[position])
                entry.extra[table][name] = texts[position]
        elif len(positions) == 1:
            entry.cells[target] = texts[positions[0]]
        elif target == "categories":
            entry.cells[target] = values.join_list([item for each in positions for item in split_list(texts[each])])
        elif target in ("confidential", "hidden"):
            entry.cells[target] = max((texts[each] for each in positions), key=values.is_not_no)
        else:
            entry.cells[target] = _JOINED_BY.get(target, "\n").join(
                dict.fromkeys(filter(None, (texts[each] for each in positions)))
            )
    for position in range(len(headers), len(texts)):
        entry.extra["service"][f"Column {position + 1}"] = texts[position]


def _extension(header: str) -> tuple[str, str]:
    for table, prefix in EXTENSION_PREFIXES.items():
        if header.startswith(prefix):
            return table, header.removeprefix(prefix)
    return "service", header


def _clear_placeholder_ids(entry: SheetRow, placeholders: PlaceholderIds) -> None:
    for target, table, name in _IDS:
        if (given := entry[target]) and placeholders.is_no_id(
            table, given, entry[name] or entry[table] or entry["organization"]
        ):
            entry.tell("warning", target, WARNING)
            entry.cells[target] = ""


def _settle_id(entry: SheetRow) -> None:
    sheet = entry.sheet
    for target in ("id", "organization_id", "location_id"):
        if is_mangled_id(entry[target]):
            message = (
                "A spreadsheet has rounded this id, so it was not used: the row is known by its name and address. "
                "Format the column as text and save the file again."
            )
            entry.tell("warning", target, message)
            entry.keep(target)
            entry.cells[target] = ""
    if entry.our_id:
        # Another system's GUID names a record of that source alone.
        if sheet.table.columns[sheet.positions["id"][0]] not in _NAMES_OUR_IDS:
            entry.cells["id"] = f"guid:{entry.our_id}"
    elif entry["id"]:
        entry.cells["id"] = sheet.id_prefix + entry["id"]


def _settle_publication(entry: SheetRow) -> None:
    cells = entry.cells
    if "publication" in cells:
        # Under "Publish", an empty cell is a box that nobody ticked.
        is_unticked = not cells["publication"] and entry.sheet.header("publication") != LABELS["publication"]
        cells["publication"] = "draft" if is_unticked else values.read_publication(cells["publication"])
    if _UNDECIDED.match(entry["status"]):
        entry.tell("warning", "status", "The status says that the row is not ready, so it was loaded as a draft.")
        entry.keep("status")
        cells |= {"status": "", "publication": "draft"}
    elif entry["status"]:
        cells["status"] = values.read_status(cells["status"])
    if entry.sheet.is_withheld or values.is_not_no(entry["hidden"]):
        cells["publication"] = "draft"
    elif not entry.our_id and (entry.sheet.is_one_of_several or cells.keys() & {"hidden", "status"}):
        # A row that was a draft in the last file may be one no longer.
        cells.setdefault("publication", "published")


def _settle_links(entry: SheetRow) -> None:
    for target, pattern in _SEVERAL_LINKS.items():
        if len(entry[target]) < 1000 and (several := pattern.fullmatch(entry[target])):
            entry.tell("info", target, f"Only the first address is shown. The rest is kept as {target}_as_given.")
            entry.keep(target, several[2])
            entry.cells[target] = several[1]


def _settle_ages(entry: SheetRow) -> None:
    if "ages" not in entry.cells:
        return
    ages = values.read_ages(entry["ages"])
    for target, age in zip(("minimum_age", "maximum_age"), ages or ("", ""), strict=True):
        entry.cells[target] = entry[target] or age
    in_words = f"Ages: {entry['ages']}" if entry["ages"] and not ages else ""
    entry.cells["eligibility"] = "\n".join(filter(None, [entry["eligibility"], in_words]))


def why_no_listing(entry: SheetRow) -> str:
    """The warning for a footnote or a total, or "" for any other row."""
    filled = [text for text in entry.texts if text]
    if entry.sheet.is_ours or not filled or len(entry.texts) < 2:
        return ""
    if _TOTAL.fullmatch(filled[0]) and all(map(_FIGURES.fullmatch, filled[1:])) and not entry["phone"]:
        return "A row of totals was skipped."
    is_alone = len(filled) == 1 and len(entry.texts) > 2
    if is_alone and (_FOOTNOTE.match(filled[0]) or (is_prose(filled[0]) and filled[0].endswith((".", ":")))):
        return "The row holds only a note, and was skipped."
    return ""


def settle_ticks(entry: SheetRow) -> None:
    headers, cells = entry.sheet.table.headers, entry.cells
    for target in cells.keys() & _LISTS:
        ticked = [each for each in entry.sheet.positions[target] if values.is_yes(entry.texts[each])]
        items = [*split_list(entry[_LISTS[target]]), *(_name(headers[position]) for position in ticked)]
        cells[_LISTS[target]] = values.join_list(items)
        for position in entry.sheet.positions[target]:
            if (text := entry.texts[position]) and not (values.is_flag(text) or text.lower() in values.NOT_KNOWN):
                entry.report.warn(
                    "The value is not yes or no. It is kept for staff.",
                    file=entry.sheet.table.name, row=entry.number, field=headers[position], value=text,
                )  # fmt: skip
                entry.extra["service"][headers[position]] = entry.texts[position]
    for target, status in _STATUSES.items():
        if target in cells:
            cells["status"] = status if values.is_yes(cells[target]) else entry["status"]
    for target, (if_yes, if_no) in SENTENCES.items():
        if target in cells:
            text = "" if entry[target].lower() in values.NOT_KNOWN else entry[target]
            said = (if_yes if values.is_yes(text) else if_no) if values.is_flag(text) else f"{target.title()}: {text}"
            cells["application_process"] = "\n".join(filter(None, [text and said, entry["application_process"]]))
            cells.setdefault(CONDITION_FIELDS[target], {if_yes: "yes", if_no: "no"}.get(said, ""))


@lru_cache(maxsize=1024)
def _name(header: str) -> str:
    """`offers_hot_meals` gives "Hot meals". A header that is already in words stays as it is written."""
    words = normalise_header(header)
    name = _AFTER.sub("", _BEFORE.sub("", words))
    if name == words and re.fullmatch(r"[^_.a-z]+|[^_.]*[ +-][^_.]*", header):
        return header.rstrip("?*: ")
    return re.sub(r"(?<=\d) (?=\d)", "-", name.replace("_", " ")).capitalize()
