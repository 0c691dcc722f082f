"""One flat sheet of services, as CSV or as a workbook."""

from functools import partial

from core.exchange.formats import Format
from directory.formats.sheet import reader, sheets, writer

FORMATS = [
    Format(
        name="services-csv",
        title="Services as a spreadsheet (CSV)",
        description="One row for each service at each place, for any spreadsheet or map tool.",
        app="directory",
        recognise=partial(sheets.recognise, kind="table"),
        read=reader.read,
        write=writer.write_csv,
        template=writer.csv_template,
        file_name="services.csv",
        media_type="text/csv; charset=utf-8",
    ),
    Format(
        name="services-xlsx",
        title="Services as a spreadsheet (Excel)",
        description="One row for each service at each place, ready to sort, filter and print.",
        app="directory",
        recognise=partial(sheets.recognise, kind="workbook"),
        read=reader.read,
        write=writer.write_xlsx,
        template=writer.xlsx_template,
        file_name="services.xlsx",
        media_type="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
]
