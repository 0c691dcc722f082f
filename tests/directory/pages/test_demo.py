import re

import pytest

from core.exchange.demo import has_demo, load_demo, remove_demo
from core.exchange.models import Job, Source
from core.publishing.changing import changing
from core.publishing.models import Published
from core.schema import tables
from directory.models import Attribute, Location, Organization, Phone, Service, ServiceAtLocation, TaxonomyTerm

pytestmark = pytest.mark.django_db


def stored():
    return {name: count for name, table in tables().items() if (count := table.model.objects.count())}


def test_the_demo_loads_cleanly_shows_on_every_page_and_goes_without_trace(client):
    assert load_demo()
    assert Job.objects.get(input_name="Demo services").report["problems"] == []
    assert Published.objects.of("service").offered().count() >= 45
    assert all(re.fullmatch(r"\(740\) 555-01\d\d", phone.number) for phone in Phone.objects.all())
    for record in [*Service.objects.all(), *Organization.objects.all(), *Location.objects.all()]:
        page = client.get(record.get_absolute_url()).text
        assert page.count("<h1") == 1
        assert "made-up places" in page
        assert "Hidden Larch" not in page
        assert not re.search(r'<script(?! src=| type="application/(ld\+)?json")| style=', page)

    total = sum(stored().values())
    assert remove_demo() == total
    assert (stored(), Published.objects.count(), Source.objects.count()) == ({}, 0, 0)
    assert "made-up places" not in client.get("/").text
    assert not load_demo()


def test_removing_the_demo_keeps_what_staff_records_need():
    load_demo()
    with changing(reason="Staff's own work"):
        ours = Service.objects.create(name="Ours", organization=Organization.objects.create(name="Us"))
        Attribute.objects.create(
            link_id=ours.pk, link_entity="service", taxonomy_term=TaxonomyTerm.objects.get(name="Meals")
        )
        ServiceAtLocation.objects.create(service=ours, location=Location.objects.get(name="Quillbrook Grange Hall"))
        Phone.objects.create(service=Service.objects.get(name="Food pantry"), number="555-0100")

    remove_demo()

    assert not has_demo()
    assert set(TaxonomyTerm.objects.values_list("name", "source")) == {("Meals", None), ("Food", None)}
    assert [each.name for each in (*Service.objects.all(), *Organization.objects.all())] == ["Ours", "Us"]
    assert Phone.objects.get().number == "(740) 555-0112"
    place = Published.objects.of("service").get().data["service_at_locations"][0]["location"]
    assert place["addresses"][0]["city"] == "Quillbrook"
