"""Our own sheet as rows, and rows as a file."""

import csv
import io

from core.reading.cells import csv_writer, unescape_formula, xlsx_writer
from core.site_settings.models import SiteSettings
from tests.support.exchange import export


def sheet_rows(*, everything=False):
    text = export("services-csv", everything=everything).decode("utf-8-sig")
    return [
        {header: unescape_formula(cell) for header, cell in row.items()}
        for row in csv.DictReader(io.StringIO(text, newline=""))
    ]


def listed(*headers, everything=False):
    """These cells of each row, in sorted order."""
    cells = sorted(tuple(row[header] for header in headers) for row in sheet_rows(everything=everything))
    return cells if len(headers) > 1 else [cell for (cell,) in cells]


def as_csv(rows):
    stream = io.BytesIO()
    with csv_writer(stream, rows[0]) as writer:
        writer.writerows(row.values() for row in rows)
    return stream.getvalue()


def as_workbook(**sheets):
    stream = io.BytesIO()
    with xlsx_writer(stream, sheet=next(iter(sheets))) as writer:
        for number, (name, rows) in enumerate(sheets.items()):
            if number:
                writer.add_sheet(name)
            writer.writerows(rows)
    return stream.getvalue()


def set_country(country):
    SiteSettings.objects.update_or_create(pk=SiteSettings.current().pk or 1, defaults={"country": country})
