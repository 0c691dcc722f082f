"""A list of terms with their parents, such as Open Eligibility."""

from collections.abc import Iterable, Iterator

from core.exchange.formats import Format, Reading
from core.exchange.rows import Row
from core.reading.bundle import Bundle
from core.reading.errors import Refused, Warn, ignore
from core.reading.values import clean_text
from directory.formats.hsds_legacy.files import FILES
from directory.formats.hsds_legacy.sheets import OwnLayout, Sheet
from directory.formats.hsds_legacy.terms import Terms
from directory.formats.tabular import open_table

_LAYOUT = OwnLayout(
    "taxonomy_term",
    FILES["taxonomy"].columns()
    | dict.fromkeys(["term_id", "category_id"], "id")
    | dict.fromkeys(["term_name", "label", "title", "category", "category_name"], "name")
    | dict.fromkeys(["parent", "parent_code", "parent_term", "parent_category", "broader"], "parent_id")
    | {"definition": "description", "uri": "term_uri", "term_code": "code"},
    required=("name",),
)
# A sheet of services may have a parent organization, but a list of terms has none of these.
_NOT_OF_TERMS = {"phone", "address", "street", "city", "email", "website", "hours", "organization", "latitude", "zip"}


def recognise_taxonomy(bundle: Bundle) -> float:
    sheet = _open(bundle)
    if sheet is None or "name" not in sheet.positions:
        return 0
    if any(_NOT_OF_TERMS.intersection(column.split("_")) for column in sheet.table.columns):
        return 0
    has_parents = "parent_id" in sheet.positions or sheet.has("parent_name")
    return 0.96 if has_parents or {"term", "vocabulary"}.intersection(sheet.table.columns) else 0


def read_taxonomy(reading: Reading) -> Iterator[Row]:
    sheet = _open(reading.bundle, reading.report.warn)
    if sheet is None:
        raise Refused(f"{reading.bundle.name} is not one table of terms, with a header and a row for each.")
    reading.is_partial = sheet.is_of_rejected_rows
    return Terms(reading.report).rows(sheet, _keyed(sheet, sheet.rows()))


def _open(bundle: Bundle, warn: Warn = ignore) -> Sheet | None:
    members = [member for member in bundle.members if member.kind in ("table", "workbook")]
    table = open_table(members[0], _LAYOUT, warn) if len(members) == 1 else None
    return Sheet("taxonomy", table, _LAYOUT, "taxonomy") if table else None


def _keyed(sheet: Sheet, rows: Iterable[Row]) -> Iterator[Row]:
    """With no id, a term is known by its code, or else by its name and its parent's, since names repeat."""
    for row in rows:
        if not clean_text(row.key):
            names = (clean_text(row.values.get("parent_id")) or sheet.peek(row, "parent_name"), row.values["name"])
            row.key = clean_text(row.values.get("code")) or " > ".join(filter(None, map(clean_text, names)))
        yield row


FORMAT = Format(
    name="taxonomy", title="List of categories", app="directory", recognise=recognise_taxonomy, read=read_taxonomy
)
