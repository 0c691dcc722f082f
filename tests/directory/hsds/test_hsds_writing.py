import io
import json
import zipfile

import frictionless
import pytest

from core.exchange.exporting import write_export
from core.exchange.formats import format_to_write
from core.publishing.models import ExtensionField
from core.publishing.refresh import republish
from core.schema import tables
from directory.formats.hsds_standard import STANDARD
from directory.models import Contact, Location, Service
from tests.support.complete import load_complete, public_rows, record, stored, then_emptied, uid
from tests.support.exchange import changed, export, run_import
from tests.support.hsds import assert_valid_hsds, official, package_tables
from tests.support.rows import load, pantry, row

pytestmark = pytest.mark.django_db
FILES = {"hsds-json": "export.json", "hsds-package": "export.zip"}
both_formats = pytest.mark.parametrize("format", FILES)


def told(format):
    report = write_export(format_to_write(format), io.BytesIO()).report
    return {(problem.field, problem.message.split(",")[0].split(".")[0], problem.count) for problem in report.problems}


def descriptor(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("datapackage.json"))


def assert_frictionless_passes(path):
    with frictionless.system.use_context(trusted=True):
        report = frictionless.validate(str(path))
    assert report.valid, report.flatten(["type", "message"])[:5]
    return report


def make_extensions_public():
    ExtensionField.objects.update(is_public=True)
    republish(["directory"])


def test_the_fixture_fills_every_field():
    job = load_complete(withheld=True)
    assert not [problem for problem in job.report["problems"] if problem["level"] != "info"]
    unfilled = {
        f"{name}.{column}"
        for name, rows in stored().items()
        for column in tables()[name].standard_names
        if all(each[column] in (None, "") for each in rows.values())
    }
    assert not unfilled


@both_formats
def test_an_export_of_everything_restores_every_field_and_stays_withheld(format, write):
    before, content = then_emptied(lambda: load_complete(withheld=True) and (stored(), export(format, everything=True)))
    job = run_import(write(FILES[format], content))
    assert (job.format, [each for each in job.report["problems"] if each["level"] != "info"]) == (format, [])
    if format == "hsds-json":
        before["meta_table_description"] = {}
    after = stored()
    for rows in (before, after):
        for service in rows["service"].values():
            del service["last_modified"]
    assert after == before
    assert export(format, everything=True) == content
    assert b"ecret" not in export("hsds-json")
    assert "ecret" not in str(package_tables(export("hsds-package")))


@both_formats
def test_a_public_export_is_the_same_after_an_empty_site_imports_it(format, write):
    content = then_emptied(lambda: load_complete(withheld=True) and export(format))
    run_import(write(FILES[format], content))
    assert export(format) == content
    assert Location.objects.get(name="Haven").confidential
    assert not Contact.objects.filter(private=True).exists()


def test_uploading_our_own_exports_changes_nothing(write):
    load_complete(withheld=True)
    extra = {"Shelves": "4", "Tags": ["a", {"b": 1}], "Open late": True, "Keywords": "x"}
    load(
        record("location", "shed", name="Shed", organization_id="umbrella", extra=extra),
        record("phone", "shed line", number="541-555-0140", service_id="pantry", location_id="shed"),
        record("attribute", "on a term", link_id="food", link_entity="taxonomy_term", label="Popular"),
        record("service", "orphan", name="Of no known body"),
        source="other",
    )
    before = stored()
    for are_public in (False, True):
        if are_public:
            make_extensions_public()
        for format, name in FILES.items():
            for everything in (False, True):
                job = run_import(write(f"{everything}-{name}", export(format, everything=everything)))
                assert not changed(job), (format, everything)
    assert stored() == before


def test_complete_data_passes_the_official_schemas_and_frictionless(write, tmp_path):
    load_complete()
    load(record("unit", "beds", name="Beds", extra={"Sizes": [1, 2], "Note": "@home"}), source="other")
    make_extensions_public()
    (service,) = json.loads(export("hsds-json"))
    assert_valid_hsds(service, "service")
    for table, records in service["linked_records"].items():
        assert_valid_hsds(records[0], table)
    zipfile.ZipFile(io.BytesIO(export("hsds-package"))).extractall(tmp_path)
    assert len(assert_frictionless_passes(tmp_path / "datapackage.json").tasks) == 25


def test_the_descriptor_agrees_with_the_official_one_but_for_its_two_faults():
    def facts(resource):
        schema = resource["schema"]
        fields = [
            (each["name"], each["type"], each.get("format"), {k: v for k, v in each["constraints"].items() if v})
            for each in ({"constraints": {}} | field for field in schema["fields"])
        ]
        keys = sorted((key["fields"], *key["reference"].values()) for key in schema.get("foreignKeys", ()))
        return resource["name"], resource["path"], schema["primaryKey"], fields, keys

    theirs = official("datapackage")["resources"]
    for resource in theirs:
        for field in resource["schema"]["fields"]:
            if (resource["name"], field["name"]) in (("program", "organization_id"), ("taxonomy_term", "code")):
                assert field["constraints"].pop("unique")
    content = export("hsds-package")
    assert list(map(facts, descriptor(content)["resources"])) == list(map(facts, theirs))
    assert package_tables(content) == {resource["path"]: [] for resource in theirs}


def test_the_models_have_every_field_of_the_standard():
    for name, resource in STANDARD.items():
        assert resource.fields.keys() - {"id"} <= tables()[name].columns.keys()


def test_added_columns_appear_only_where_used_and_public():
    load(*pantry(audience="Families", extra={"Shelves": "4"}))

    def added(**options):
        return list(package_tables(export("hsds-package", **options))["services.csv"][0])[23:]

    assert (added(), added(everything=True)) == (["audience"], ["audience", "Shelves"])
    make_extensions_public()
    assert added() == ["audience", "Shelves"]


def test_a_formula_is_disarmed_in_the_package():
    load(*public_rows())
    assert package_tables(export("hsds-package"))["services.csv"][0]["description"].startswith("'=Groceries")


def test_the_report_lists_what_is_empty_or_left_out():
    load(*pantry(), row("service", "2", organization_id="1", name="Advice"), row("organization", "2", name="Idle"))
    assert told("hsds-package") == {("description", "HSDS requires this value", 2)}
    assert told("hsds-json") == {
        ("organization.description", "HSDS requires this value", 1),
        ("", "No service leads to this organization", 1),
    }


def test_json_holds_every_record_that_it_names():
    load(
        *public_rows(),
        record("location", "shed", name="Shed", organization_id="landlord"),
        record("organization", "landlord", name="Landlord", parent_organization_id="umbrella"),
        record("contact", "warden", location_id="shed", name="Warden"),
        record("phone", "shared", number="541-555-0140", service_id="pantry", contact_id="warden"),
    )
    held, named = set(), set()

    def collect(item):
        held.add(item.get("id"))
        named.update(value for key, value in item.items() if key.endswith("_id") and key != "tax_id")

    json.loads(export("hsds-json"), object_hook=collect)
    assert {uid("warden"), uid("shed"), uid("landlord"), uid("umbrella"), uid("basics")} <= named <= held


@both_formats
def test_an_empty_site_exports_a_file_that_reads_back(format, write):
    assert run_import(write(FILES[format], export(format)), format=format).report["tables"] == {}
    assert not Service.objects.exists()
