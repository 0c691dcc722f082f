from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.publishing.refresh import publish_pending
from directory import models
from tests.support.forms import admin_url


@pytest.fixture
def listed(admin_client):
    def names(model, **query):
        response = admin_client.get(admin_url(model, "changelist"), query)
        return [record.name for record in response.context["cl"].result_list]

    return names


def test_search_finds_by_name_phone_address_and_id(listed, pantry):
    pantry.location.phones.create(number="(212) 555-0142")
    models.Service.objects.create(name="Clinic", organization=models.Organization.objects.create(name="Other"))
    for text in ("pantry mission", "+1 212.555.0142", "12 Alder St, Fernhill", str(pantry.pk)):
        assert listed(models.Service, q=text) == ["Food pantry"]
    assert listed(models.Location, q="5550142") == ["Parish hall"]
    assert listed(models.Organization, q="alder") == ["Alder Street Mission"]
    assert listed(models.Service, q="(%") == []


def test_filters_find_what_is_missing(listed, pantry):
    stand_in = models.Organization.objects.create(name="Organization not known")
    models.Service.objects.create(name="Bare", organization=stand_in)
    pantry.location.phones.create(number="212-555-0142")
    pantry.location.schedules.create(byday="MO")
    models.Service.objects.filter(pk=pantry.pk).update(assured_date=date.today())
    food = models.TaxonomyTerm.objects.create(name="Food")
    food.children.create(name="Groceries").attributes.create(link_id=pantry.pk, link_entity="service")
    publish_pending()
    assert listed(models.Service, verified="never") == ["Bare"]
    for gap in ("phone", "hours", "place", "category", "organization"):
        assert listed(models.Service, gap=gap) == ["Bare"]
    for query in ({"category": food.pk}, {"place": pantry.location.pk}, {"organization": pantry.organization_id}):
        assert listed(models.Service, **query) == ["Food pantry"]
    assert listed(models.Organization, gap="stand-in") == [stand_in.name]
    assert listed(models.Location, gap="address") == []


@pytest.mark.parametrize("name", ["gap", "category", "source"])
def test_a_bad_filter_leads_back_to_the_list(admin_client, name):
    assert admin_client.get(admin_url(models.Service, "changelist"), {name: "x"}).status_code == 302


def test_choices_show_addresses_and_parents(admin_client, pantry):
    def choices(model_name, field_name, term):
        query = {"app_label": "directory", "model_name": model_name, "field_name": field_name, "term": term}
        return [each["text"] for each in admin_client.get("/admin/autocomplete/", query).json()["results"]]

    models.TaxonomyTerm.objects.create(name="Food").children.create(name="Groceries")
    assert choices("serviceatlocation", "location", "alder") == ["Parish hall — 12 Alder St, Fernhill"]
    assert choices("attribute", "taxonomy_term", "groc") == ["Groceries (in Food)"]


def test_deleting_counts_what_goes(admin_client, pantry):
    models.Phone.objects.bulk_create(models.Phone(service=pantry, number=f"555-01{n:02}") for n in range(30))
    response = admin_client.get(admin_url(pantry, "delete"))
    assert dict(response.context["model_count"])["phones"] == 30
    assert "555-01" not in response.text
    models.Service.objects.bulk_create(models.Service(organization=pantry.organization, name="More") for _ in range(30))
    assert "and 21 more" in admin_client.get(admin_url(pantry.organization, "delete")).text


@pytest.mark.parametrize(("most_ids", "readings"), [(3, 1), (2, 3)])
def test_a_search_reads_the_names_once_unless_it_finds_many(listed, pantry, monkeypatch, most_ids, readings):
    monkeypatch.setattr("directory.admin.filters.MOST_IDS", most_ids)
    for name in ("Pantry van", "Clinic", "Mobile pantry"):
        models.Service.objects.create(name=name, organization=pantry.organization)
    with CaptureQueriesContext(connection) as queries:
        assert listed(models.Service, q="pantry") == ["Food pantry", "Mobile pantry", "Pantry van"]
    assert (len(queries), sum("%pantry%" in query["sql"] for query in queries)) == (12, readings)
