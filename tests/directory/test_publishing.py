import datetime as dt

import pytest
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.django import TestCase

from core.models import Change, ExtensionField, Published, PublishedPlace
from core.publishing.changing import changing
from core.publishing.refresh import publish_pending, republish
from core.schema import tables
from directory.models import (
    Address,
    Attribute,
    Contact,
    Location,
    Organization,
    Phone,
    Schedule,
    Service,
    ServiceAtLocation,
    TaxonomyTerm,
)
from directory.publishing.publisher import KINDS, PLACES
from tests.support.exchange import published
from tests.support.rows import delete, edit, hours, load, pantry, row

pytestmark = pytest.mark.django_db


def load_directory():
    load(
        *pantry(assurer_email="checker@example.org", internal_notes="Slow to answer", extra={"Shelves": "12"}),
        row("organization", "2", name="Birch Hall", parent_organization_id="1"),
        row("program", "1", organization_id="2", name="Winter"),
        row(
            "service",
            "2",
            organization_id="2",
            program_id="1",
            name="Beds",
            description="At 4417 Larkspur Ln, side door",
        ),
        row(
            "location",
            "1",
            organization_id="1",
            name="Annex",
            latitude="40.1551",
            longitude="-75.2214",
            transportation="Bus 94",
        ),
        row("location", "2", organization_id="2", name="Hall"),
        row(
            "address",
            location_id="1",
            address_1="4417 N Larkspur Lane",
            city="Ambler",
            state_province="PA",
            postal_code="19002",
        ),
        *(row("service_at_location", key, service_id=key, location_id="1") for key in "12"),
        row("phone", "1", number="555-0101", service_id="1", location_id="2", service_at_location_id="2"),
        row("language", name="Spanish", phone_id="1", service_id="2"),
        row("contact", "1", name="Front desk", organization_id="2", service_id="1"),
        row("phone", "2", number="555-0199", contact_id="1", location_id="1"),
        hours("MO", "9am", "5pm", location_id="2"),
        row("taxonomy", "1", name="Needs"),
        row("taxonomy_term", "1", name="Food", taxonomy_id="1"),
        row("taxonomy_term", "2", name="Pantries", parent_id="1", taxonomy_id="1"),
        row("attribute", link_id="1", link_entity="service", taxonomy_term_id="2"),
        row("attribute", link_id="1", link_entity="phone", taxonomy_term_id="1"),
        row("unit", "1", name="Beds"),
        row("service_capacity", service_id="2", unit_id="1", available="3", updated="2026-01-05T10:00:00Z"),
        row(
            "metadata",
            resource_id="1",
            resource_type="location",
            field_name="latitude",
            previous_value="40.1551",
            updated_by="Robin",
        ),
    )


def get(model, key="1"):
    return model.objects.get(source_key=key)


def whole_view():
    return " ".join(map(str, Published.objects.values_list("document", "name", "words", "facets", "details")))


def test_staff_only_fields_never_reach_the_view():
    load_directory()
    for secret in ("checker@", "Slow to answer", "Shelves", "Robin"):
        assert secret not in whole_view()


def test_an_extension_field_is_public_only_while_marked_so():
    load_directory()
    field = edit(ExtensionField.objects.get(), is_public=True)
    assert published(get(Service))["Shelves"] == "12"
    edit(field, is_public=False)
    assert "Shelves" not in whole_view()


def test_a_confidential_location_shows_only_its_town_and_is_placed_there():
    load_directory()
    edit(get(Location), confidential=True)
    for secret in ("4417", "arkspur", "19002", "40.1551", "75.2214", "Bus 94"):
        assert secret not in whole_view()
    assert published(get(Location))["addresses"][0]["city"] == "Ambler"
    assert published(get(Service, "2"))["description"] == "At (withheld), side door"
    assert set(PublishedPlace.objects.values_list("is_approximate", flat=True)) == {True}


def test_a_private_contact_takes_its_phones_along():
    load_directory()
    contact = edit(get(Contact), private=True)
    assert "Front desk" not in whole_view()
    assert "555-0199" not in whole_view()
    delete(contact)
    assert "555-0199" not in whole_view()


def test_withdrawing_an_organization_hides_its_services_but_not_a_place_that_others_use():
    load_directory()
    organization, service = edit(get(Organization), publication="withdrawn"), get(Service)
    assert str(organization.pk) not in whole_view()
    assert str(service.pk) not in whole_view()
    assert published(get(Location))["name"] == "Annex"
    assert published(get(Location, "2"))["schedules"] == []


def test_deleting_a_location_keeps_a_phone_that_a_service_has_too():
    load_directory()
    delete(get(Location, "2"))
    assert published(get(Service))["phones"][0]["number"] == "555-0101"
    assert not Schedule.objects.exists()
    delete(get(Location))
    delete(get(Service))
    assert Phone.objects.get().contact.organization.name == "Birch Hall"
    assert not Attribute.objects.exists()


@pytest.mark.parametrize(
    ("model", "change"),
    [(Phone, {"number": "555-0177"}), (Address, {"city": "Media"}), (Organization, {"name": "Mission"})],
)
def test_last_modified_moves_with_anything_nested(model, change):
    load_directory()
    moment = timezone.now()
    assert not Published.objects.changed_since(moment).exists()
    edit(model.objects.order_by("source_key").first(), **change)
    assert dt.datetime.fromisoformat(published(get(Service))["last_modified"]) > moment
    assert Published.objects.of("service").changed_since(moment).filter(record_id=get(Service).pk).exists()


def test_last_modified_stays_when_nothing_public_changes():
    load_directory()
    before = published(get(Service))
    edit(get(Service), internal_notes="Called today")
    republish()
    assert published(get(Service)) == before


def test_a_new_service_keeps_its_own_date_but_counts_as_changed_now():
    moment = timezone.now()
    load(*pantry(last_modified="2020-02-03T04:05:06Z"))
    assert published(get(Service))["last_modified"] == "2020-02-03T04:05:06Z"
    assert Published.objects.of("service").changed_since(moment).exists()


def test_a_service_is_in_the_categories_above_its_own():
    load_directory()
    assert Published.objects.of("service").with_facet("category", get(TaxonomyTerm).pk).get().name == "Food pantry"


def test_a_bulk_write_leaves_history_and_is_published_later():
    load_directory()
    Service.objects.update(alert="Snow day")
    changes = Change.objects.filter(action="update")
    assert [(change.before, change.after) for change in changes] == [({"alert": ""}, {"alert": "Snow day"})] * 2
    publish_pending()
    assert published(get(Service))["alert"] == "Snow day"


def test_every_table_keeps_history():
    load_directory()
    logged = set(Change.objects.values_list("table", "record_id"))
    assert logged >= {
        (name, pk) for name, table in tables().items() for pk in table.model.objects.values_list("pk", flat=True)
    }


def _set(model, key, **values):
    return lambda: model.objects.filter(source_key=key).update(**values)


def _remove(model, key):
    return lambda: model.objects.filter(source_key=key).delete()


WRITES = [
    *(
        _set(model, key, publication=state)
        for model in (Organization, Service, Location)
        for key in "12"
        for state in ("draft", "published")
    ),
    *(_set(Location, "1", confidential=flag) for flag in (True, False)),
    *(_set(Contact, "1", private=flag) for flag in (True, False)),
    *(_set(tables()[name].model, "1", name="Renamed") for name in ("taxonomy", "taxonomy_term", "unit", "program")),
    _set(TaxonomyTerm, "2", parent=None),
    _set(Location, "1", organization=None),
    _set(Phone, "2", location=None, description="Moved"),
    *(_remove(model, key) for model in (Service, Location, ServiceAtLocation, TaxonomyTerm) for key in "12"),
    _remove(Contact, "1"),
    _remove(tables()["program"].model, "1"),
]


class TestAnyWrites(TestCase):
    @classmethod
    def setUpTestData(cls):
        load_directory()

    @settings(max_examples=12)
    @given(st.lists(st.lists(st.integers(0, len(WRITES) - 1), min_size=1, max_size=2), min_size=1, max_size=3))
    def test_publishing_what_was_touched_equals_publishing_everything(self, transactions):
        for writes in transactions:
            with changing(reason="A test's writes"):
                for index in writes:
                    WRITES[index]()
        entries = Published.objects.of(*KINDS, PLACES).values_list("kind", "record_id", "document", "index_digest")
        piecemeal = set(entries.all())
        republish()
        assert set(entries.all()) == piecemeal


def test_an_extension_keeps_its_leading_zeros():
    load(*pantry(), row("phone", service_id="1", number="555-0101", extension="007"))
    [phone] = published(get(Service))["phones"]
    assert (phone["number"], phone.get("extension")) == ("555-0101 ext. 007", None)


def test_many_small_batches_give_the_same_view_as_one(monkeypatch):
    load_directory()
    edit(Service.objects.get(name="Beds"), name="Cots")
    columns = ("kind", "record_id", "document_digest", "index_digest")
    # The catalog's entry for the directory is dated to the second at which it was last built.
    entries = Published.objects.exclude(kind="dataset").values_list(*columns)
    whole = set(entries.all())
    Published.objects.all().delete()
    monkeypatch.setattr("core.publishing.view.BATCH_SIZE", 1)
    republish()
    assert set(entries.all()) == whole
