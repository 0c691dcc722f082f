import pytest
from django.apps import apps
from django.db import models

from catalog.models import PublisherLink
from core.curation.duplicates.links import MENTIONS, outside_links, referrers
from core.curation.duplicates.merging import merge_records
from core.curation.duplicates.rules import MergeRule, duplicate_rules
from core.curation.duplicates.unmerging import undo_merge
from core.models import Published, Removal, Suggestion, Tombstone
from core.publishing.changing import changing
from core.reading.errors import Refused
from core.records import Record
from core.schema import tables
from directory.models import Attribute, Location, Organization, Phone, Schedule, Service, ServiceAtLocation
from feeds.models import FeedOrganization
from tests.support.exchange import published
from tests.support.rows import edit, load, row

pytestmark = pytest.mark.django_db


def everything():
    return {name: list(table.model._default_manager.order_by("pk").values()) for name, table in tables().items()}


def twins(model, **second):
    """Two sources' copies of one pantry."""
    for source, hour in (("county", "12:00"), ("city", "13:00")):
        values = {model.table: second} if source == "city" else {}
        load(
            row("organization", "1", **{"name": "Alder Street Mission", **values.get("organization", {})}),
            row("service", "1", **{"organization_id": "1", "name": "Food pantry", **values.get("service", {})}),
            row("location", "1", **{"organization_id": "1", "name": "Hall", **values.get("location", {})}),
            row("address", location_id="1", address_1="12 Alder Street", city="Dayton"),
            row("service_at_location", "1", service_id="1", location_id="1"),
            row("schedule", service_at_location_id="1", byday="MO", opens_at="09:00", closes_at=hour),
            row("phone", service_id="1", number="555-0100"),
            row("phone", service_id="1", number=f"555-01{hour[:2]}"),
            row("attribute", link_id="1", link_entity="service", label=source),
            source=source,
        )
    return model.objects.get(source__name="county"), model.objects.get(source__name="city")


def merge(survivor, merged, **options):
    return merge_records(survivor.table, survivor.pk, merged.pk, **options)


@pytest.mark.parametrize("name", ["organization", "location", "service"])
def test_every_field_and_relation_has_a_merge_rule(name):
    kind = duplicate_rules()[name]
    ruled = [column for rule in MergeRule for columns in kind.columns(rule) for column in columns]
    assert sorted(ruled) == sorted(kind.table.fields)

    moved = {(each.table.model, each.column) for each in referrers(kind.table)}
    moved |= {(field.model, field.attname) for field in outside_links(kind.table)}
    for relation in kind.table.model._meta.get_fields(include_hidden=True):
        if relation.is_relation and not (relation.concrete and relation.many_to_one):
            assert relation.one_to_many, f"{relation} is of a sort that merges do not move"
            assert (relation.related_model, relation.field.attname) in moved
    for each in referrers(kind.table):
        meta = each.table.model._meta
        unique = [*meta.unique_together, *(rule.fields for rule in meta.total_unique_constraints)]
        assert not any(each.column.removesuffix("_id") in names for names in unique), "Moving could break it"


def test_every_model_that_names_records_without_a_link_has_a_merge_rule():
    naming = {
        model._meta.label
        for model in apps.get_models()
        if not issubclass(model, Record)
        and any(isinstance(field, models.UUIDField) and field.name == "record_id" for field in model._meta.fields)
    }
    assert naming == set(MENTIONS), "Say in MENTIONS what a merge does with its rows"


def test_a_merge_keeps_every_part_and_collapses_only_exact_copies():
    survivor, merged = twins(Service, description="Groceries")

    merge(survivor, merged)

    assert Service.objects.get().description == "Groceries"
    assert sorted(survivor.phones.values_list("number", flat=True)) == ["555-0100", "555-0112", "555-0113"]
    assert survivor.service_at_locations.count() == 2
    assert {each.label for each in Attribute.objects.filter(link_id=survivor.pk)} == {"county", "city"}
    assert len(published(survivor)["phones"]) == 3
    assert published(merged) is None


def test_the_parts_of_a_collapsed_part_are_kept():
    merge(*twins(Service))
    merge(*Location.objects.order_by("source"))

    assert ServiceAtLocation.objects.get().schedules.count() == Schedule.objects.count() == 2


def test_staff_choose_fields_and_coordinates_go_together():
    survivor, merged = twins(Location, name="Church hall", latitude=39.7, longitude=-84.2)
    edit(survivor, latitude=39.8, longitude=-84.1, internal_notes="Ring twice", extra={"Ward": "3"})
    edit(merged, internal_notes="Side door", extra={"Ward": "4", "Floor": "1"})

    merge(survivor, merged, chosen={"latitude": merged.pk})

    kept = Location.objects.get()
    assert (kept.name, kept.latitude, kept.longitude) == ("Hall", 39.7, -84.2)
    assert (kept.internal_notes, kept.extra) == ("Ring twice\n\nSide door", {"Ward": "3", "Floor": "1"})


def test_links_from_other_apps_move_and_move_back():
    survivor, merged = twins(Organization)
    with changing(reason="Link"):
        PublisherLink.objects.create(name="Mission", organization=merged)
        FeedOrganization.objects.create(name="Mission", directory_organization=merged)
    Suggestion.objects.create(table="organization", record_id=merged.pk, label="Mission", message="Closed")

    def targets():
        return {
            PublisherLink.objects.get().organization_id,
            FeedOrganization.objects.get().directory_organization_id,
            Suggestion.objects.get().record_id,
        }

    made = merge(survivor, merged)
    assert targets() == {survivor.pk}
    undo_merge(made)
    assert targets() == {merged.pk}


def test_an_organization_merged_with_its_parent_is_not_its_own():
    survivor, merged = twins(Organization)
    edit(survivor, parent_organization=merged)

    made = merge(survivor, merged)
    assert Organization.objects.get().parent_organization is None
    undo_merge(made)
    survivor.refresh_from_db()
    assert survivor.parent_organization == merged


@pytest.mark.parametrize("model", [Organization, Location, Service])
def test_undo_restores_every_row(model):
    survivor, merged = twins(model, description="From the city")
    before, entries = everything(), set(Published.objects.values_list("kind", "record_id"))

    report = undo_merge(merge(survivor, merged))

    assert everything() == before
    assert set(Published.objects.values_list("kind", "record_id")) == entries
    assert not report.problems
    assert not Tombstone.objects.exists()


def test_undo_keeps_and_reports_later_edits():
    survivor, merged = twins(Service, description="Groceries")
    made = merge(survivor, merged)
    edit(survivor, description="Fresh groceries")
    with changing(reason="Add"):
        added = Phone.objects.create(service=survivor, number="555-0199")

    report = undo_merge(made)

    survivor.refresh_from_db()
    assert survivor.description == "Fresh groceries"
    assert added in survivor.phones.all()
    assert merged.phones.count() == 2
    assert {(each.field, each.value[:8]) for each in report.problems} >= {("description", "Food pan"), ("", "555-0199")}
    with pytest.raises(Refused, match="undone already"):
        undo_merge(made)


def test_old_addresses_redirect_along_a_chain_until_it_is_undone(client):
    second, first = twins(Service)
    with changing(reason="Add"):
        third = Service.objects.create(name="Pantry", organization=second.organization)
    earlier, later = merge(second, first), merge(third, second)

    for address in ("/services/{}/", "/api/hsds/v3/services/{}?format=json"):
        response = client.get(address.format(first.pk))
        assert (response.status_code, response["Location"]) == (301, address.format(third.pk))
    assert client.get(f"/locations/{first.pk}/").status_code == 404
    with pytest.raises(Refused, match="Undo that first"):
        undo_merge(earlier)

    undo_merge(later)
    assert client.get(f"/services/{first.pk}/")["Location"] == f"/services/{second.pk}/"
    edit(second, publication="draft")
    assert client.get(f"/services/{first.pk}/").status_code == 404
    undo_merge(earlier)
    assert client.get(f"/services/{first.pk}/").status_code == 404
    edit(first, publication="published")
    assert client.get(f"/services/{first.pk}/").status_code == 200
    assert first.phones.count() == second.phones.count() == 2


def test_a_draft_is_not_published_by_surprise_and_its_address_tells_nothing(client):
    survivor, merged = twins(Service, publication="draft", description="Not announced yet")

    with pytest.raises(Refused, match="what the public can see"):
        merge(survivor, merged)
    assert "Not announced" not in str(published(survivor))
    assert Service.objects.count() == 2

    merge(survivor, merged, may_change_visibility=True)
    assert client.get(f"/services/{merged.pk}/").status_code == 404


@pytest.mark.parametrize("order", [1, -1])
def test_a_confidential_place_stays_so_and_no_redirect_ties_it_to_a_street(client, order):
    survivor, merged = twins(Location, confidential=True)[::order]

    merge(survivor, merged, may_change_visibility=True)

    assert Location.objects.get().confidential
    assert not Published.objects.filter(document__contains="12 Alder").exists()
    assert client.get(f"/locations/{merged.pk}/").status_code == 404
    assert "merged" not in client.get("/api/v1/changes/").text
    assert Removal.objects.get(record_id=merged.pk).merged_into is None


def test_a_place_made_confidential_after_a_merge_is_not_revealed_by_redirect_or_undo(client):
    survivor, merged = twins(Location)
    made = merge(survivor, merged)
    edit(survivor, confidential=True)

    assert client.get(f"/locations/{merged.pk}/").status_code == 404
    undo_merge(made)
    assert not Published.objects.filter(document__contains="12 Alder").exists()
