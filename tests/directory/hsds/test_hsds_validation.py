import copy
import io
import json
import zipfile

import frictionless
import pytest

from core.exchange.importing import validate
from core.exchange.jobs import new_job
from core.exchange.progress import Progress
from directory.formats.hsds_json.validator import faults_in
from directory.formats.hsds_standard import STANDARD
from directory.models import Service
from tests.support.complete import load_complete, then_emptied, uid
from tests.support.exchange import export
from tests.support.hsds import hsds_errors, official
from tests.support.shared import shared

pytestmark = pytest.mark.django_db

GOOD = {
    "uuid": uid("a"), "email": "a@example.org", "uri": "https://example.org/a%20b", "number": 1.5, "text": "x",
    "date": "2025-01-31", "time": "09:00:00", "datetime": "2025-01-31T09:00:00Z",
}  # fmt: skip
WRONG = [None, "", "two words", "https://example.org/a b", "2025-13-01T00:00:00Z", 7, True, [], [1], [{}], {}]


def errors(path, **options):
    job = new_job("validate", path, **options)
    validate(job, Progress())
    found = {(each["file"], each["row"], each["field"]) for each in job.report["problems"] if each["level"] == "error"}
    assert job.report["conforms"] == (not found)
    return found


def least(table):
    fields = [field for field in STANDARD[table].fields.values() if field.required_in_json]
    unit = {"unit": least("unit")} if table == "service_capacity" else {}
    return {field.name: field.choices[0] if field.choices else GOOD[field.kind] for field in fields} | unit


@pytest.mark.parametrize("table", STANDARD)
def test_json_verdicts_agree_with_the_official_schemas(table):
    good = least(table)
    assert not hsds_errors(good, table)
    samples = [{name: value for name, value in good.items() if name != absent} for absent in good]
    samples += [good | {name: value} for name in official(table)["properties"] for value in (*WRONG, *GOOD.values())]
    for sample in samples:
        is_broken = any(fault.level == "error" for fault in faults_in(table, sample))
        assert is_broken == bool(hsds_errors(sample, table)), sample


def test_the_official_json_conforms():
    for name in ("service_full", "organization_full", "service_at_location_full", "service_list", "taxonomy_term"):
        assert not errors(shared(f"data/directory/hsds-3-official/{name}.json"))


def test_a_json_fault_is_told_with_its_item_and_path(write):
    (service,) = json.loads(then_emptied(lambda: load_complete() and export("hsds-json")))
    broken = copy.deepcopy(service) | {"status": "open"}
    del broken["service_at_locations"][0]["location"]["addresses"][0]["city"]
    assert errors(write("a.json", json.dumps([service, broken, 3]))) == {
        ("a.json", 2, "status"),
        ("a.json", 2, "service_at_locations.location.addresses.city"),
        ("a.json", 3, ""),
    }
    assert not Service.objects.exists()


def test_package_verdicts_agree_with_frictionless(tmp_path):
    zipfile.ZipFile(io.BytesIO(then_emptied(lambda: load_complete() and export("hsds-package")))).extractall(tmp_path)
    assert not errors(tmp_path)
    for name, old, new in [
        ("services.csv", "temporarily closed", "shut"),
        ("services.csv", "2025-03-04", "03/04/2025"),
        ("locations.csv", "44.0521", "north"),
        ("contacts.csv", "desk@example.org", "desk"),
        ("addresses.csv", "Larkfield", ""),
        ("url.csv", uid("apply"), "7"),
        ("funding.csv", uid("pantry"), uid("nothing")),
        ("phones.csv", uid("second line"), uid("first line")),
        ("schedules.csv", "22:00:00", "10pm"),
        ("accessibility.csv", "Ramp", "Ramp,wide"),
    ]:
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(old.encode(), new.encode()))
    ours = errors(tmp_path)
    assert {("services.csv", 2, "status"), ("funding.csv", 2, "service_id"), ("addresses.csv", 2, "city")} <= ours
    with frictionless.system.use_context(trusted=True):
        report = frictionless.validate(str(tmp_path / "datapackage.json"))
    theirs = {(task.place.rpartition("/")[2], error.row_number) for task in report.tasks for error in task.errors}
    assert {(file, row) for file, row, _ in ours} == theirs
    assert len(theirs) == 9


def test_the_official_package_has_dangling_keys():
    assert errors(shared("data/directory/hsds-3-official/csv")) == {
        ("contacts.csv", 2, "organization_id"),
        ("contacts.csv", 2, "service_at_location_id"),
        ("locations.csv", 2, "organization_id"),
        ("taxonomy_terms.csv", 2, "taxonomy_id"),
    }


def test_a_lone_table_is_checked_without_its_keys(write):
    path = write("phones.csv", f"ID,service_id\n{uid('a')},{uid('b')}\n")
    assert errors(path, format="hsds-package") == {("phones.csv", 1, "id"), ("phones.csv", 1, "number")}
