import json

import pytest

from directory.models import Service
from tests.support.exchange import changed, counts, export, run_import
from tests.support.hsds import assert_valid_hsds, package_tables
from tests.support.shared import shared

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("name", "table"),
    [
        *((name, "service") for name in ("", "csv", "tabular.json", "service_full.json", "service_list.json")),
        ("organization_full.json", "service"),
        ("service_at_location_full.json", "service"),
        ("service_at_location_list.json", "service"),
        ("organization_list.json", "organization"),
        ("location.json", "location"),
        ("taxonomy.json", "taxonomy"),
        ("taxonomy_list.json", "taxonomy"),
        ("taxonomy_term.json", "taxonomy_term"),
        ("taxonomy_term_list.json", "taxonomy_term"),
    ],
)
def test_each_official_example_loads_once_and_exports_validly(name, table):
    path = shared(f"data/directory/hsds-3-official/{name}")
    job = run_import(path)
    assert job.format == ("hsds-package" if name == "csv" else "hsds-json")
    assert counts(job, table) == {"created": 1}
    assert not changed(run_import(path))
    services = json.loads(export("hsds-json"))
    assert len(services) == (table == "service")
    for service in services:
        assert_valid_hsds(service, "service")
        assert service["organization"]["name"] == "Example Organization Inc."


@pytest.mark.parametrize(("name", "total"), [("hsds-1.1-official", 13), ("san-mateo-ohana", 23)])
def test_older_samples_export_as_valid_hsds_3(name, total, write):
    run_import(shared(f"data/directory/{name}"))
    content = export("hsds-json")
    for service in json.loads(content):
        assert_valid_hsds(service, "service")
    package = export("hsds-package")
    assert len(json.loads(content)) == len(package_tables(package)["services.csv"]) == Service.objects.count() == total
    assert not changed(run_import(write("again.json", content)))
    assert not changed(run_import(write("again.zip", package)))
