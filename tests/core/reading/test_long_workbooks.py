"""A sheet that is read in slices gives what it gives whole."""

import io
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter

from core.reading import workbook_slices
from core.reading.errors import Refused, ignore
from core.reading.workbooks import read_sheets

FIRST_SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(autouse=True)
def small_slices(monkeypatch):
    monkeypatch.setattr(workbook_slices, "SLICE_BYTES", 1000)


def workbook(change=lambda xml: xml, stray="", **options):
    with xlsxwriter.Workbook(stream := io.BytesIO(), options) as book:
        sheet, day = book.add_worksheet("Food & beds"), book.add_format({"num_format": "d/m/yy"})
        for row in range(2, 120, 2):
            # Later slices are narrower and wider than the first, on both sides.
            sheet.write_row(row, 1 if row == 100 else 2, [f"Café <{row}>", row / 4, *["x"] * (row // 50)])
            sheet.write(row + 1, 3, date(2030, 1, 1 + row % 28), day)
        if stray:
            sheet.write(stray, "x")
        old = book.add_worksheet("Old")
        old.write_column("A1", [f"Clinic {number}" for number in range(60)])
        old.hide()
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == FIRST_SHEET else source.read(name))
    return changed.getvalue()


def with_prefixes(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def without_numbers(xml):
    return re.sub(rb' r="\w+"', b"", xml)


def with_rows_in_cdata(xml):
    return xml.replace("Café &lt;40&gt;".encode(), b"<![CDATA[%s]]>" % (b'<row r="1">' * 300))


@pytest.mark.parametrize(
    ("content", "is_sliced"),
    [
        (workbook(), True),
        (workbook(constant_memory=True, date_1904=True), True),
        (workbook(with_prefixes), True),
        (workbook(with_rows_in_cdata, constant_memory=True), True),
        (workbook(without_numbers), False),
    ],
    ids=["shared strings", "inline strings", "prefixes", "CDATA", "no numbers"],
)
def test_slices_give_the_same_rows(content, is_sliced, bundle_of, monkeypatch, tmp_path):
    def rows():
        sheets = read_sheets(bundle_of(content, "a.xlsx").members[0])
        return [(sheet.name, sheet.hidden, list(sheet.records(ignore, False))) for sheet in sheets]

    (whole := tmp_path / "whole").write_bytes(content)
    assert bool(workbook_slices.slice_workbook(whole, tmp_path / "sliced")["Food & beds"]) == is_sliced
    in_slices = rows()
    monkeypatch.setattr(workbook_slices, "SLICE_BYTES", len(content))
    assert in_slices == rows()
    assert [(name, hidden, len(records)) for name, hidden, records in in_slices] == [
        ("Food & beds", False, 118),
        ("Old", True, 60),
    ]


def test_a_stray_cell_in_a_slice_of_its_own_is_refused(bundle_of):
    padding = b" " * 2000
    content = workbook(lambda xml: xml.replace(b'<row r="1048576"', padding + b'<row r="1048576"'), "XFD1048576")
    with pytest.raises(Refused, match="stray cells"):
        read_sheets(bundle_of(content, "a.xlsx").members[0])
