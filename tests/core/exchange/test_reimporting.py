import uuid

import pytest

from core.exchange.conflicts import keep_ours, take_theirs
from core.models import Conflict, Tombstone
from directory.models import Contact, Location, Organization, Phone, Schedule, Service
from tests.support.exchange import changed, counts, published
from tests.support.rows import delete, edit, hours, load, pantry, row

pytestmark = pytest.mark.django_db


def open_hours():
    return sorted(f"{each.byday} {each.opens_at.hour}-{each.closes_at.hour}" for each in Schedule.objects.all())


def test_a_staff_edit_survives_while_the_source_changes_another_field():
    load(*pantry())
    service = edit(Service.objects.get(), name="Pantry")
    assert not changed(load(*pantry()))
    assert counts(load(*pantry(description="Fresh food")), "service") == {"updated": 1}
    assert (published(service)["name"], published(service)["description"]) == ("Pantry", "Fresh food")
    assert not Conflict.objects.exists()


def test_when_both_change_a_field_ours_stays_and_one_conflict_is_queued():
    load(*pantry())
    service = edit(Service.objects.get(), name="Pantry")
    assert counts(load(*pantry(name="Market")), "service") == {"conflicts": 1}
    assert counts(load(*pantry(name="Market")), "service") == {"unchanged": 1}
    conflict = Conflict.objects.get()
    assert (conflict.field, conflict.base, conflict.ours, conflict.theirs) == (
        "name",
        "Food pantry",
        "Pantry",
        "Market",
    )
    assert published(service)["name"] == "Pantry"
    take_theirs(conflict)
    assert published(service)["name"] == "Market"
    assert counts(load(*pantry(name="Food market")), "service") == {"updated": 1}


def test_a_newer_word_from_the_source_supersedes_its_open_conflict():
    load(*pantry())
    edit(Service.objects.get(), name="Pantry")
    load(*pantry(name="Market"))
    load(*pantry(name="Pantry"))
    assert Conflict.objects.get().state == "superseded"
    assert Service.objects.get().source_values is None


def test_extension_fields_merge_one_by_one():
    load(*pantry(extra={"a": "1", "b": "1", "c": "1"}))
    service = edit(Service.objects.get(), extra={"a": "staff", "b": "1", "c": "1"})
    load(*pantry(extra={"a": "1", "b": "2"}))
    service.refresh_from_db()
    assert service.extra == {"a": "staff", "b": "2"}


def test_a_column_that_is_left_out_stays_and_an_empty_one_clears():
    load(*pantry(email="desk@example.org", alert="Closed today"))
    load(*pantry(alert=""))
    assert Service.objects.values_list("email", "alert").get() == ("desk@example.org", "")


def test_a_deleted_record_stays_deleted_with_any_new_parts():
    load(*pantry(), hours("MO", "9am", "5pm"))
    delete(Service.objects.get())
    job = load(*pantry(), hours("MO", "9am", "5pm"), hours("TU", "9am", "5pm"))
    assert not Service.objects.exists()
    assert counts(job, "schedule") == {"unchanged": 2}


def test_links_to_a_merged_record_lead_to_its_survivor():
    rows = [row("organization", "2", name="Mission, Alder St"), *pantry()]
    load(*rows)
    merged, survivor = Organization.objects.get(source_key="2"), Organization.objects.get(source_key="1")
    delete(merged)
    Tombstone.objects.filter(record_id=merged.pk).update(merged_into=survivor.pk)
    load(*rows, row("service", "2", organization_id="2", name="Beds"))
    assert Service.objects.get(name="Beds").organization == survivor
    assert Organization.objects.count() == 1


def test_new_hours_replace_the_old_but_not_those_that_staff_added():
    load(*pantry(), hours("MO", "9am", "5pm"))
    Schedule.objects.create(service=Service.objects.get(), byday="SA", opens_at="10:00", closes_at="12:00")
    job = load(*pantry(), hours("MO", "10am", "4pm"))
    assert counts(job, "schedule") == {"created": 1, "withdrawn": 1}
    assert open_hours() == ["MO 10-16", "SA 10-12"]
    load(*pantry(), hours("MO", "9am", "5pm"))
    assert open_hours() == ["MO 9-17", "SA 10-12"]


def test_a_file_that_does_not_bring_hours_leaves_them():
    load(*pantry(), hours("MO", "9am", "5pm"))
    load(*pantry(brings=()))
    assert open_hours() == ["MO 9-17"]


@pytest.mark.parametrize(("decide", "monday"), [(keep_ours, "MO 9-15"), (take_theirs, "MO 10-17")])
def test_hours_that_both_changed_never_stand_side_by_side(decide, monday):
    load(*pantry(), hours("MO", "9am", "5pm"), hours("TU", "9am", "5pm"))
    edit(Schedule.objects.get(byday="MO"), closes_at="15:00")
    newer = [*pantry(), hours("TU", "10am", "5pm"), hours("MO", "10am", "5pm")]
    assert counts(load(*newer), "schedule") == {"created": 1, "withdrawn": 1, "conflicts": 1}
    load(*newer)
    assert open_hours() == ["MO 9-15", "TU 10-17"]
    decide(Conflict.objects.get())
    assert counts(load(*newer), "schedule") == {"unchanged": 2}
    assert open_hours() == [monday, "TU 10-17"]


def test_an_edited_part_that_the_source_drops_waits_for_staff():
    load(*pantry(), hours("MO", "9am", "5pm"))
    edit(Schedule.objects.get(), closes_at="15:00")
    assert counts(load(*pantry()), "schedule") == {"conflicts": 1}
    take_theirs(Conflict.objects.get(kind="removal"))
    assert open_hours() == []


def test_a_complete_file_withdraws_what_it_lacks_until_it_returns():
    beds = row("service", "2", organization_id="1", name="Beds")
    load(*pantry(), beds)
    service = edit(Service.objects.get(name="Beds"), alert="Ring the bell")
    assert not changed(load(*pantry()))
    assert counts(load(*pantry(), sync=True), "service") == {"unchanged": 1, "withdrawn": 1}
    assert published(service) is None
    assert not changed(load(*pantry(), sync=True))
    load(*pantry(), beds, sync=True)
    assert published(service)["alert"] == "Ring the bell"


def test_what_staff_withdrew_is_not_published_again_by_its_source():
    load(*pantry())
    service = edit(Service.objects.get(), publication="withdrawn")
    load(pantry()[0], sync=True)
    load(*pantry(), sync=True)
    assert published(service) is None


def test_a_rejected_row_is_not_a_missing_one():
    load(*pantry())
    assert counts(load(*pantry(name=""), sync=True), "service") == {"rejected": 1}
    assert published(Service.objects.get())


def test_an_unattended_run_that_would_withdraw_much_waits():
    load(*pantry(), row("service", "2", organization_id="1", name="Beds"))
    job = load(*pantry(), sync=True, unattended=True, expect="previewed")
    assert "50%" in job.message
    assert not Service.objects.filter(publication="withdrawn").exists()


def test_an_upload_with_our_ids_is_an_edit_that_the_source_then_respects():
    load(
        *pantry(),
        row("phone", "7", service_id="1", number="555-0101"),
        row("phone", "8", service_id="1", number="555-0102"),
    )
    service, kept = Service.objects.get(), Phone.objects.get(number="555-0101")
    key = str(service.pk)
    job = load(
        row("service", key, name="Pantry"),
        *(row("phone", service_id=key, number=number) for number in ("555-0101", "555-0103")),
        source="my edits",
    )
    assert counts(job, "phone") == {"created": 1, "unchanged": 1, "withdrawn": 1}
    load(
        *pantry(),
        row("phone", "7", service_id="1", number="555-0101"),
        row("phone", "8", service_id="1", number="555-0102"),
    )
    assert published(service)["name"] == "Pantry"
    assert [phone["number"] for phone in published(service)["phones"]] == ["555-0101", "555-0103"]
    assert Phone.objects.filter(pk=kept.pk).exists()


def test_uploading_a_public_download_does_not_wipe_what_it_withheld():
    load(
        *pantry(assurer_email="pat@example.org"),
        row("contact", service_id="1", name="Pat", private="yes"),
        row("location", "1", confidential="yes", latitude="40.1", longitude="-75.2"),
        row("address", "1", location_id="1", address_1="12 Elm St", city="Ambler"),
    )
    location = Location.objects.get()
    job = load(
        row("service", str(Service.objects.get().pk), assurer_email=""),
        row("location", str(location.pk), latitude="", longitude=""),
        row("address", str(location.addresses.get().pk), address_1="", city="Ambler"),
        source="download",
    )
    assert not changed(job)
    assert Contact.objects.exists()


@pytest.mark.parametrize(("claim", "options"), [(False, {"unattended": True}), (True, {})])
def test_another_source_never_overwrites_a_record_by_itself(claim, options):
    key = str(uuid.uuid4())
    load(row("organization", key, name="Mission"))
    rival = [
        row("organization", key, name="Other", is_claim=claim),
        row("phone", organization_id=key, number="555-0101"),
    ]
    for _ in range(2):
        job = load(*rival, source="city", **options)
        assert counts(job, "organization") == counts(job, "phone") == {"conflicts": 1}
    assert (Organization.objects.get().name, Phone.objects.count(), Conflict.objects.count()) == (
        "Mission",
        0,
        2,
    )
    keep_ours(Conflict.objects.get(kind="field"))
    take_theirs(Conflict.objects.get(kind="addition"))
    job = load(*rival, source="city", **options)
    assert counts(job, "organization") == counts(job, "phone") == {"unchanged": 1}
    assert Phone.objects.get().number == "555-0101"


def test_a_part_that_the_source_drops_and_gives_again_returns_with_its_labels():
    phone = row("phone", "1", service_id="1", number="555-0101")
    label = row("attribute", link_id="1", link_entity="phone", value="Toll free")
    load(*pantry(), phone, label)
    load(*pantry())
    assert counts(load(*pantry(), phone, label), "attribute") == {"created": 1}
