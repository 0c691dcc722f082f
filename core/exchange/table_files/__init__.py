"""One table as a file: the rows of an admin list, exported, edited in a spreadsheet and brought back."""

from functools import partial

from import_export.formats import base_formats

from core.exchange.formats import Format
from core.exchange.table_files.reading import read_table
from core.exchange.table_files.writing import RowWriter, write_csv, write_json, write_table, write_xlsx


def _to_write(extension: str, kind: type, title: str, description: str, write_rows: RowWriter) -> Format:
    """The library's own writers hold a whole file in memory, and do not guard against formulas."""
    return Format(
        name=f"table-{extension}",
        title=title,
        description=description,
        app="core",
        write=partial(write_table, write_rows=write_rows),
        file_name=f"rows.{extension}",
        media_type=kind().get_content_type(),
        is_public=False,
    )


TO_READ = Format(name="table", title="Rows of an admin list", app="core", read=read_table, is_public=False)
TO_WRITE = [
    _to_write("xlsx", base_formats.XLSX, "Excel", "Best for editing: it keeps leading zeros.", write_xlsx),
    _to_write("csv", base_formats.CSV, "CSV", "Plain text that any spreadsheet program opens.", write_csv),
    _to_write("json", base_formats.JSON, "JSON", "For other programs.", write_json),
]
