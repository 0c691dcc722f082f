"""One flat sheet of services, as CSV or as a workbook."""

from functools import partial

from core.exchange.formats import Format
from directory.formats.sheet import reading, sheets, writing

FORMATS = [
    Format(
        name="services-csv",
        title="Services as a spreadsheet (CSV)",
        description="One row for each service at each location, for any spreadsheet or map tool.",
        app="directory",
        recognise=partial(sheets.recognise, kind="table"),
        read=reading.read,
        write=writing.write_csv,
        template=writing.csv_template,
        file_name="services.csv",
        media_type="text/csv; charset=utf-8",
    ),
    Format(
        name="services-xlsx",
        title="Services as a spreadsheet (Excel)",
        description="One row for each service at each location, ready to sort, filter and print.",
        app="directory",
        recognise=partial(sheets.recognise, kind="workbook"),
        read=reading.read,
        write=writing.write_xlsx,
        template=writing.xlsx_template,
        file_name="services.xlsx",
        media_type="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
]
