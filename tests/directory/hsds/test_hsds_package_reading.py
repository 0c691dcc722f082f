import io
import json

import pytest

from core.reading.bundle import open_bundle
from core.reading.cells import xlsx_writer
from directory.formats.hsds_package.detection import recognise
from directory.models import Location, Phone, Service
from tests.support.complete import uid
from tests.support.exchange import changed, counts, problems, run_import

pytestmark = pytest.mark.django_db

FILES = {
    "organizations.csv": "id,name,description,logo\n1,Alder Street Mission,Help,\n",
    "services.csv": "id,organization_id,name,status,Shelves\n1,1,Food pantry,active,4\n",
    "phones.csv": "id,service_id,number\n1,1,541-555-0101\n",
}


@pytest.fixture
def package(write, tmp_path):
    def make(files=FILES, folder="county"):
        for name, content in files.items():
            write(f"{folder}/{name}", content)
        return tmp_path / folder

    return make


def descriptor(**paths):
    return json.dumps({"resources": [{"name": name, "path": path} for name, path in paths.items()]})


def test_a_folder_needs_no_descriptor(package):
    job = run_import(package(FILES | {"notes.csv": "a,b\n1,2\n", "urls.csv": ""}))
    assert job.format == "hsds-package"
    assert Service.objects.values_list("phones__number", "extra").get() == ("541-555-0101", {"Shelves": "4"})
    assert [problem["file"] for problem in problems(job, "was not read")] == ["notes.csv"]


def test_a_descriptor_names_files_though_its_folders_are_wrong(package):
    files = {
        "data/Agencies.csv": FILES["organizations.csv"],
        "data/Services.CSV": FILES["services.csv"],
        "datapackage.json": descriptor(organization="csv/agencies.csv", service="gone.csv"),
    }
    run_import(package(files))
    assert Service.objects.get().organization.name == "Alder Street Mission"


@pytest.mark.parametrize(
    "path", ["../services.csv", "/data/services.csv", "https://example.org/s.csv", "a\\..\\..\\s.csv"]
)
def test_a_descriptor_may_not_lead_outside(package, path):
    job = run_import(package(FILES | {"datapackage.json": descriptor(service=path)}), expect="refused")
    assert "outside its package" in job.message


def test_a_broken_descriptor_is_told_and_passed_over(package):
    assert problems(run_import(package(FILES | {"datapackage.json": '{"resources": ['})), "descriptor cannot be read")
    assert Service.objects.exists()


def test_a_ragged_table_without_its_required_column_is_refused_with_both_facts(package):
    job = run_import(package(FILES | {"services.csv": "id,organization_id\n1,1,Food pantry\n"}), expect="refused")
    assert job.message == (
        "services.csv has no “name” column, and its header has 2 columns but 1 of its 1 rows has 3 cells."
    )


def test_a_table_that_is_present_replaces_parts_and_an_absent_one_does_not(package):
    run_import(package(), source="county")
    without = {name: FILES[name] for name in ("organizations.csv", "services.csv")}
    assert not changed(run_import(package(without, "b"), source="county"))
    run_import(package(FILES | {"phones.csv": "id,service_id,number\n"}, "c"), source="county")
    assert not Phone.objects.exists()


def test_one_table_alone_updates_its_columns_and_withdraws_nothing(package, write):
    run_import(package(), source="county")
    job = run_import(
        write("services.csv", "id,status\n1,inactive\n"), source="county", format="hsds-package", sync=True
    )
    assert changed(job) == {"service"}
    assert Service.objects.values_list("name", "status").get() == ("Food pantry", "inactive")


def test_rejected_rows_can_be_corrected_and_uploaded(package, write):
    files = FILES | {
        "services.csv": FILES["services.csv"] + "2,1,,active,\n1,1,Food bank,active,4\n",
        "phones.csv": FILES["phones.csv"] + "2,2,541-555-0102\n",
    }
    job = run_import(package(files), source="county")
    with open_bundle(job.result.path) as rejected:
        texts = {member.name: member.head().replace("2,1,,", "2,1,Advice,") for member in rejected.members}
    job = run_import(package(texts, "corrected"), source="county")
    assert counts(job, "phone") == {"created": 1}
    assert dict(Phone.objects.values_list("service__name", "number")) == {
        "Food bank": "541-555-0101",
        "Advice": "541-555-0102",
    }


def test_an_empty_cell_does_not_reveal_a_confidential_place(write):
    for cell in ("yes", ""):
        run_import(write("locations.csv", f"id,location_type,name,confidential\n{uid('a')},physical,Haven,{cell}\n"))
        assert Location.objects.get().confidential


def test_a_workbook_may_have_a_sheet_for_each_table(write):
    stream = io.BytesIO()
    with xlsx_writer(stream, ["Read me"], sheet="About") as writer:
        for name, text in FILES.items():
            writer.add_sheet(name.removesuffix(".csv").title())
            writer.writerows(line.split(",") for line in text.splitlines())
    assert run_import(write("county.xlsx", stream.getvalue())).format == "hsds-package"
    assert Phone.objects.get().service.name == "Food pantry"


@pytest.mark.parametrize(
    ("files", "is_ours"),
    [
        ({"x.csv": "id,service_id,number,type\n1,1,211,voice\n"}, True),
        ({"services.csv": "id,organization_id,name,status\n1,1,Pantry,active\n"}, True),
        ({"services.csv": "id,name,description,address,phone,hours\n1,Pantry,Food,1 Elm St,211,Mon\n"}, False),
        ({"services.csv": "name,description\nPantry,Food\n"}, False),
        ({"services.csv": FILES["services.csv"], "organizations.csv": "id,name,url\n1,Mission,\n"}, False),
        (
            {
                "services.csv": FILES["services.csv"],
                "phones.csv": FILES["phones.csv"],
                "physical_addresses.csv": "id\n",
            },
            False,
        ),
    ],
)
def test_it_yields_to_flat_sheets_and_older_versions(package, files, is_ours):
    with open_bundle(package(files)) as bundle:
        assert recognise(bundle) > 0.6 if is_ours else recognise(bundle) <= 0.1
