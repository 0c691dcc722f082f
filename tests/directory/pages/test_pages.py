import pytest

from directory.models import Location, Organization, Service
from tests.support.rows import load, row

pytestmark = pytest.mark.django_db


def test_the_barest_records_have_whole_pages(client):
    load(
        row("organization", "1", name="A"),
        row("service", "1", organization_id="1", name="B"),
        row("service", "2", organization_id="1", name="C"),
        row("location", "1", organization_id="1"),
        row("service_at_location", service_id="2", location_id="1"),
        row("service_area", service_id="1", extent="{}"),
        row("url", service_id="1", organization_id="1", url="https://example.org/a"),
        row("required_document", service_id="1", uri="https://example.org/form"),
    )
    records = [*Service.objects.all(), Organization.objects.get(), Location.objects.get()]
    for path in [
        "/",
        "/search/",
        "/services/",
        "/organizations/",
        "/locations/",
        *(r.get_absolute_url() for r in records),
    ]:
        response = client.get(path)
        assert (response.status_code, response.text.count("<h1")) == (200, 1), path
