"""Whole files, as spreadsheets save them."""

import io
import zipfile

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from core.exchange.formats import Writing, format_to_write
from core.exchange.jobs import new_import, run_now
from core.exchange.report import Report
from directory.models import Service
from tests.support.exchange import changed, counts, export, problems, run_import
from tests.support.shared import shared
from tests.support.sheets import as_workbook, listed

CLEAN = 'Name,Address,Latitude,Longitude\nCafé Niño,"12 Alder St, Milltown, NY 10001",40.712,-74.006\n'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        "Name;Address;Latitude;Longitude\nCafé Niño;12 Alder St, Milltown, NY 10001;40,712;-74,006\n",
        CLEAN.replace("\n", "\r"),
        f"Places to eat,,,\n,,,\n{CLEAN}",
        CLEAN.replace(',"', ', "'),
        CLEAN + CLEAN.splitlines()[0],
        CLEAN.encode().decode("cp1252").replace("12 ", "12\xa0"),
    ],
    ids=["utf-16", "windows-1252", "semicolons", "cr", "title", "space-before-quote", "header-again", "mojibake"],
)
def test_another_spelling_of_a_file_gives_the_same_service(upload, content):
    upload(content)
    assert listed("Service name", "Address", "City", "Latitude", "Longitude") == [
        ("Café Niño", "12 Alder St", "Milltown", "40.712", "-74.006")
    ]


def test_columns_with_one_header_are_all_kept(upload):
    upload("Name,Phone,Phone,Remark,Remark\nPantry,555-0101,555-0102,a,b\n")
    assert listed("Phone") == ["555-0101; 555-0102"]
    assert Service.objects.get().extra == {"Remark": "a", "Remark (2)": "b"}


def test_a_corrected_mapping_is_remembered(upload):
    job = upload("What,Blurb\nPantry,Groceries\n", expect="refused")
    assert "Its headers are: What, Blurb" in job.message
    assert [column["samples"] for column in job.report["mapping"]["columns"]] == [["Pantry"], ["Groceries"]]
    upload("What,Blurb\nPantry,Groceries\n", memory={"columns": {"What": "name", "Blurb": "description"}})
    upload("BLURB,WHAT\nHot food,Supper\n")
    assert listed("Service name", "Description") == [("Pantry", "Groceries"), ("Supper", "Hot food")]


def test_rejected_rows_can_be_corrected_and_uploaded_again(upload):
    job = upload("Name,Phone,Hours\nPantry,555-0101,\n,555-0102,Mon 9-5\n")
    assert counts(job, "service") == {"created": 1, "rejected": 1}
    rejected = job.result.read().decode()
    assert rejected.splitlines() == ["Name,Phone,Hours,rejection_reason", ",555-0102,Mon 9-5,The row has no name."]
    upload(rejected.replace(",555", "Supper,555"), "rejected-rows.csv", source="list.csv")
    assert listed("Service name", "Phone") == [("Pantry", "555-0101"), ("Supper", "555-0102")]
    assert not Service.objects.exclude(extra={})


def test_sheets_of_a_workbook(upload):
    def sheet(name):
        return [["ID", "Name", "Phone"], ["1", name, "555-0101"]]

    notes = [["Kept by", "Since"], ["The front desk", "2030"]]
    book = as_workbook(Food=sheet("Pantry"), Eastside=sheet("Clinic"), Archive=sheet("Old club"), Cover=notes)
    job = upload(book, "list.xlsx")
    assert listed("Service name", "Categories") == [("Clinic", ""), ("Pantry", "Food")]
    assert Service.objects.get(name="Old club").publication == "draft"
    assert [problem["file"] for problem in problems(job, "skipped")] == ["list.xlsx, sheet Cover"]


def test_formulas_stay_text(upload):
    formula = '=HYPERLINK("https://example.org")'
    upload(as_workbook(List=[["Name", "Description"], [formula, "@home"]]), "list.xlsx")
    assert b"\"'=HYPERLINK" in export("services-csv")
    page = zipfile.ZipFile(io.BytesIO(export("services-xlsx"))).read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in page
    assert b'state="frozen"' in page
    assert not changed(upload(export("services-csv"), "own.csv"))
    assert listed("Service name", "Description") == [(formula, "@home")]


@pytest.mark.parametrize("name", ["services-csv", "services-xlsx"])
def test_every_column_of_the_template_is_known(upload, name):
    chosen, stream = format_to_write(name), io.BytesIO()
    chosen.template(Writing(stream, Report()))
    job = upload(stream.getvalue(), chosen.file_name)
    labels = dict(job.report["mapping"]["targets"])
    assert all(labels[column["target"]] == column["header"] for column in job.report["mapping"]["columns"])
    assert not Service.objects.exists()


@pytest.mark.parametrize("name", ["list.csv", "services.csv", "locations.csv"])
def test_a_flat_sheet_with_ids_is_not_taken_for_a_table_of_hsds(upload, name):
    job = upload("id,name,address,phone,hours\n1,Pantry,12 Alder St,555-0101,Mon 9-5\n", name)
    assert job.format == "services-csv"


def test_a_table_of_hsds_is_not_taken_for_a_flat_sheet(upload):
    assert upload("id,organization_id,name,status\n1,1,Pantry,active\n", "services.csv").format != "services-csv"


@pytest.mark.parametrize(
    ("name", "expected"),
    # One row of the workbook is empty but for a stray category.
    [("pittsburgh-food-sites.csv", {"created": 186}), ("shelters.xlsx", {"created": 121, "rejected": 1})],
)
def test_real_sheets_load_unaided_and_again_unchanged(db, name, expected):
    path = shared(f"data/directory/{name}")
    assert counts(run_import(path), "service") == expected
    assert not changed(run_import(path))
    assert all(listed("Address"))
    assert b"Contact 567138" not in export("services-csv")


HEADER = b"Name,ID,Address,Phone,Hours,Lat,Long,Monday,Opens,Closes,Start date,Ages,Type,Location ID,Status,Other\n"
CELLS = st.text(max_size=12) | st.sampled_from(["9-5", "Mon", "1 A St, NY", "91", "-80.5", "555-0101", "[1]", "x", ""])


@settings(max_examples=15, phases=[Phase.generate])
@given(
    st.binary(max_size=200)
    | st.binary(max_size=200).map(HEADER.__add__)
    | st.lists(st.lists(CELLS, min_size=16, max_size=17).map(",".join), min_size=1, max_size=4).map(
        lambda lines: HEADER + "\n".join(lines).encode()
    )
)
def test_any_bytes_get_a_report_or_a_refusal(db, write, content):
    job = run_now(new_import(write("list.csv", content), format="services-csv", preview=True))
    assert job.state in ("previewed", "refused"), job.message
