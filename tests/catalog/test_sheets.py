import pytest

from catalog.models import Dataset
from catalog.values.codes import dataset_id
from core.reading.cells import xlsx_writer
from tests.catalog.helpers import configure, edit, entry
from tests.support.exchange import changed, counts, export, problems, run_import

pytestmark = pytest.mark.django_db


def test_a_citys_own_workbook_is_read_by_its_headers(tmp_path):
    headers = [
        "Dataset Name",
        "Brief Description",
        "Department",
        "Data Steward",
        "Email",
        "Update Frequency",
        "Public?",
        "Server",
    ]
    with (tmp_path / "inventory.xlsx").open("wb") as file, xlsx_writer(file, headers) as sheet:
        sheet.writerow(
            [
                "Street Trees",
                "All",
                "Parks, Forestry and Recreation",
                "Data Team",
                "t@example.org",
                "Yearly",
                "Yes",
                "db7",
            ]
        )
        sheet.writerow(["Payroll", "Pay", "Finance", "Data Team", "t@example.org", "every 2 weeks", "No", "db8"])
    job = run_import(tmp_path / "inventory.xlsx")
    assert job.format == "datasets-csv"
    assert problems(job, "made from the title")
    assert list(
        Dataset.objects.order_by("position").values_list(
            "identifier", "publisher", "frequency", "access_level", "extra"
        )
    ) == [
        ("street-trees", "Parks, Forestry and Recreation", "R/P1Y", "public", {"Server": "db7"}),
        ("payroll", "Finance", "R/P2W", "non-public", {"Server": "db8"}),
    ]


def test_more_files_come_from_numbered_columns_and_from_further_rows(write):
    sheet = (
        "identifier,title,downloadURL,format,downloadURL 2,format 2\n"
        "t,Trees,https://example.org/a,CSV,https://example.org/b,KML\n"
        "t,Trees,https://example.org/c,PDF,,\n"
        ",,https://example.org/d,ZIP,,\n"
    )
    assert counts(run_import(write("inventory.csv", sheet)), "dataset") == {"created": 1}
    files = Dataset.objects.get().distributions.order_by("sequence")
    assert [(each.download_url[-1], each.format) for each in files] == [
        ("a", "CSV"),
        ("b", "KML"),
        ("c", "PDF"),
        ("d", "ZIP"),
    ]


def test_a_sheet_leaves_alone_what_it_has_no_column_for(bring, write):
    publisher = {"name": "Parks", "subOrganizationOf": {"name": "City"}}
    bring(entry(accessLevel="non-public", publisher=publisher, distribution=[{"accessURL": "https://example.org/t"}]))
    run_import(write("inventory.csv", "identifier,modified,publisher\ntrees,2025,Parks\n"), source="city")
    stored = Dataset.objects.get()
    assert (stored.modified, stored.access_level, stored.publisher_parents) == ("2025", "non-public", ["City"])
    assert stored.distributions.count() == 1


def test_a_late_row_settles_whether_days_come_first(write):
    run_import(write("inventory.csv", "identifier,title,modified\na,A,5/1/2013\nb,B,25/1/2013\n"))
    assert Dataset.objects.get(identifier="a").modified == "2013-01-05"


def test_the_whole_inventory_uploaded_again_changes_nothing(bring, write):
    bring(
        entry(
            title="=SUM(A1)", contactPoint=..., distribution=[{"accessURL": f"https://example.org/{n}"} for n in "ab"]
        )
    )
    edit("trees", internal_notes="Ask the vendor")
    configure(contact_name="Default Team")
    sheet = export("datasets-csv", everything=True)
    assert b"'=SUM" in sheet
    assert b"Default Team" not in sheet
    job = run_import(write("all.csv", sheet))
    assert not changed(job)
    assert counts(job, "dataset") == {"unchanged": 1}


def test_a_sheet_with_no_titles_is_refused_with_the_cause(write):
    job = run_import(write("x.csv", "colour,size\nred,1\n"), "refused", format="datasets-csv")
    assert "“title” column" in job.message


def test_the_admins_list_import_edits_and_adds_but_keeps_identifiers_fixed(bring, write):
    bring(entry(), entry("ponds"))
    trees, ponds = dataset_id("trees"), dataset_id("ponds")
    rows = f"id,identifier,title\n{trees},trees,Edited\n{ponds},lakes,Lakes\n,new,New\n,ponds,Twin\n"
    job = run_import(write("rows.csv", rows), source=None, format="table", memory={"table": "dataset"})
    assert counts(job, "dataset") == {"updated": 1, "created": 1, "rejected": 2}
    assert dict(Dataset.objects.values_list("pk", "title")) == {
        dataset_id("trees"): "Edited",
        dataset_id("ponds"): "About ponds",
        dataset_id("new"): "New",
    }
