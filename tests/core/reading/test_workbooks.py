import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import pytest
import xlsxwriter

from core.reading.cells import xlsx_writer
from core.reading.errors import Refused
from core.reading.member import OLE_MAGIC
from core.reading.tables import read_tables


def workbook(fill):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        fill(book, book.add_worksheet("Sites"))
    return stream.getvalue()


def test_typed_cells_become_clean_text(grid):
    cells = [
        (94063.0, "0", "94063"),
        (0.1 + 0.2, "0.0", "0.3"),
        (0.00001, "0.0", "0.00001"),
        (1.05e33, "0", "1.05E+33"),
        (True, "0", "true"),
        (date(2024, 3, 4), "d/m/yy", "2024-03-04"),
        (datetime(2024, 3, 4, 9, 10), "d/m/yy h:mm", "2024-03-04T09:10:00"),
        (time(17, 20), "h:mm", "17:20:00"),
        (1, "[h]:mm", "24:00:00"),
    ]

    def fill(book, sheet):
        sheet.write(0, 0, "value")
        for row, (value, style, _) in enumerate(cells, 1):
            sheet.write(row, 0, value, book.add_format({"num_format": style}))

    assert grid(workbook(fill))[1:] == [[text] for *_, text in cells]


def test_each_filled_sheet_is_a_table_with_its_own_row_numbers(bundle_of, warn):
    def fill(book, sheet):
        sheet.write("B2", "Food sites")
        sheet.write_row("B4", ["name", "town"])
        sheet.write_row("B6", ["Pantry", "Ely"])
        book.add_worksheet("Empty")
        old = book.add_worksheet("Old")
        old.write_column("A1", ["name", "Clinic"])
        old.hide()

    bundle = bundle_of(workbook(fill), "a.xlsx")
    assert [(table.name, list(table.rows())) for table in read_tables(bundle.members[0], warn)] == [
        ("a.xlsx, sheet Sites", [(6, ["Pantry", "Ely"])]),
        ("a.xlsx, sheet Old", [(2, ["Clinic"])]),
    ]
    assert warn.about("hidden")[0]["value"] == "Old"
    assert bundle.fraction_read() == 1


def test_open_document_sheet(grid):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{cell.format(text)}</table:table-row>" for text in ("name", "Pantry"))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<a><table:table table:name="S">{rows}</table:table></a>')
    assert grid(stream.getvalue()) == [["name"], ["Pantry"]]


def test_cell_in_the_far_corner_is_refused_without_taking_the_memory(grid):
    with pytest.raises(Refused, match="stray cells"):
        grid(workbook(lambda book, sheet: [sheet.write(cell, "x") for cell in ("A1", "XFD1048576")]))


def test_workbook_limits(grid, settings):
    content = workbook(lambda book, sheet: sheet.write_column("A1", ["name", *["x" * 1000] * 100]))
    settings.MAX_VALUE_BYTES = 999
    with pytest.raises(Refused, match="999 bytes"):
        grid(content)
    for settings.MAX_UNPACKED_BYTES in (1000, 50_000):
        with pytest.raises(Refused, match="unpack"):
            grid(content)


def test_damaged_workbook_is_refused(grid):
    with pytest.raises(Refused, match="damaged"):
        grid(OLE_MAGIC + bytes(range(256)) * 8)


def test_written_workbook_reads_back_the_same(grid):
    texts = [
        "=1+1",
        "'=1",
        "02134",
        " a\nb ",
        "<r>x</r>",
        "<r>&</r>",
        "_x0041_",
        "\x1b",
        "https://example.org",
    ]
    with xlsx_writer(stream := io.BytesIO(), ["value", "other"]) as writer:
        writer.writerows([text, None] for text in texts)
        writer.writerow([Decimal("-1.5"), 12345678901234567890])
    assert grid(stream.getvalue())[1:] == [*([text, ""] for text in texts), ["-1.5", "12345678901234567890"]]
    assert b"<f>" not in zipfile.ZipFile(stream).read("xl/worksheets/sheet1.xml")


def test_writer_refuses_to_cut_a_long_cell():
    with pytest.raises(Refused, match="Row 2, column 1"), xlsx_writer(io.BytesIO(), ["a"]) as writer:
        writer.writerow(["x" * 32_768])
