"""The directory as one sheet, with a row for each service at each of its places."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import orjson

from core.exchange.formats import Writing
from core.reading.cells import csv_writer, xlsx_writer
from directory.formats.sheet.cells import rows_of
from directory.formats.sheet.columns import IDS, WITHHELD, WRITTEN
from directory.publishing.exports import to_write

_WIDTHS = {
    **dict.fromkeys(["Service name", "Organization", "Place name", "Address", "Categories", "Phone", "Website"], 32),
    **dict.fromkeys(["Description", "Hours", "Who can get it", "How to get it"], 48),
}
_ADVICE = [
    ("Service name", "The only column that is needed. Give each service a row, and another for each further place."),
    ("Organization", "Rows with the same name here share one organization."),
    ("Categories", "Put a semicolon between them. Languages, documents and areas are listed the same way."),
    ("Status", "active, temporarily closed, inactive or defunct. Empty means active."),
    ("Address", "Rows with the same address share one place. Leave it empty for a helpline."),
    ("Phone", "Such as: 555-0101 ext. 2 (Appointments); 555-0102 (fax)"),
    ("Hours", "Such as: Mon-Fri 9am-5pm; 2nd & 4th Sat 10am-noon"),
    ("Hours notes", "Whatever is not days and times, such as: By appointment"),
    ("Last checked", "The day on which the provider last confirmed the row, as year-month-day."),
    ("Confidential", "Write yes for a refuge. The public then sees only its town and phone."),
    ("Any other", "A column that you add is kept, and only staff see it."),
]


def write_csv(writing: Writing) -> None:
    with _sheet(writing) as (headers, rows), csv_writer(writing.stream, headers, bom=True) as writer:
        writer.writerows(rows)


def write_xlsx(writing: Writing) -> None:
    with (
        _sheet(writing) as (headers, rows),
        xlsx_writer(writing.stream, headers, sheet="Services", widths=_WIDTHS) as writer,
    ):
        writer.writerows(rows)


def csv_template(writing: Writing) -> None:
    """It has no example row, which would be published by whoever forgot to remove it."""
    with csv_writer(writing.stream, bom=True) as writer:
        writer.writerow(target.label for target in WRITTEN)


def xlsx_template(writing: Writing) -> None:
    headers = [target.label for target in WRITTEN]
    with xlsx_writer(writing.stream, headers, sheet="Services", widths=_WIDTHS) as writer:
        writer.add_sheet("Notes", ["Column", "How to fill it in"], widths={"How to fill it in": 100})
        writer.writerows(_ADVICE)


@contextmanager
def _sheet(writing: Writing) -> Iterator[tuple[list[str], Iterator[list[str]]]]:
    """The rows wait in a file, since the extension columns are known only after the last of them."""
    targets = [*WRITTEN, *(WITHHELD if writing.everything else ())]
    used: set[str] = set()
    with tempfile.TemporaryFile() as spool:
        for _, service in to_write(writing, "service"):
            for cells, extensions in rows_of(service):
                used.update(extensions)
                first, last = ([cells.get(target.name, "") for target in group] for group in (targets, IDS))
                spool.write(orjson.dumps([first, extensions, last], option=orjson.OPT_APPEND_NEWLINE))
        spool.seek(0)
        further = sorted(used)
        yield (
            [*(target.label for target in targets), *further, *(target.label for target in IDS)],
            (
                [*first, *(extensions.get(header, "") for header in further), *last]
                for first, extensions, last in map(orjson.loads, spool)
            ),
        )
