import pytest
from django.db import transaction

from core.publishing.changing import changing
from core.publishing.refresh import republish
from directory.models import Address, Contact, Location, Metadata, Phone, Service
from directory.publishing.gate import Gate, OpenGate
from directory.publishing.publisher import DirectoryPublisher
from tests.support.exchange import changed, errors_in, export, published, run_import
from tests.support.rows import delete, edit, hours, load, pantry, row
from waypost.upgrading import prepare_database

pytestmark = pytest.mark.django_db


def county(opens="9am"):
    load(
        *pantry(),
        row("location", "1", name="Annex", organization_id="1"),
        row("address", "1", location_id="1", address_1="4417 Larkspur Ln", city="Ambler"),
        row("service_at_location", "1", service_id="1", location_id="1"),
        row("phone", "1", service_id="1", number="212-555-0101"),
        row("contact", "1", service_id="1", name="Front desk"),
        hours("MO", opens, "5pm"),
    )
    return Service.objects.get()


def notes(document):
    keys = ("last_action_type", "field_name", "previous_value", "replacement_value")
    return [tuple(map(note.get, keys)) for note in document.get("metadata", ())]


def test_edits_and_imports_are_noted_and_a_first_import_is_not():
    service = county()
    assert b"metadata" not in export("hsds-json")
    old_hours = published(service)["schedules"][0]["id"]
    edit(service, name="Larder", alert="Side door", internal_notes="Slow", assurer_email="checker@example.org")
    edit(Phone.objects.get(), number="212-555-0102")
    county(opens="10am")
    document = published(service)
    assert notes(document) == [
        ("update", "name", "(withheld)", "Larder"),
        ("update", "alert", "(no value)", "Side door"),
        ("delete", "schedules", old_hours, "(no value)"),
        ("create", "schedules", "(no value)", document["schedules"][0]["id"]),
    ]
    assert notes(document["phones"][0]) == [("update", "number", "(withheld)", "212-555-0102")]
    assert {note["updated_by"] for note in document["metadata"]} == {"(withheld)"}
    republish()
    assert published(service) == document


def test_only_the_latest_notes_are_given():
    service = county()
    for number in range(12):
        edit(service, minimum_age=number)
    assert [note[3] for note in notes(published(service))] == [str(number) for number in range(2, 12)]


def test_a_value_that_was_withheld_then_or_is_now_is_in_no_note():
    service = county()
    edit(service, publication="draft")
    edit(service, description="Unannounced")
    edit(service, description="Behind the red church", publication="published")
    edit(service, description="Groceries")
    edit(Contact.objects.get(), name="Director", private=True)
    edit(Contact.objects.get(), name="Trustee")
    delete(Contact.objects.get())
    edit(Address.objects.get(), address_1="88 Quince St")
    assert b"Quince" in export("hsds-json")
    edit(Location.objects.get(), confidential=True)
    public = export("hsds-json").decode()
    assert [word for word in ("Unannounced", "church", "Front desk", "Director", "Trustee", "Larkspur", "Quince")
            if word in public] == []  # fmt: skip


def test_a_place_that_has_moved_and_is_public_again_does_not_tell_where_it_hid():
    county()
    edit(Address.objects.get(), address_1="88 Quince St")
    edit(Location.objects.get(), confidential=True)
    edit(Address.objects.get(), address_1="5 Open Rd")
    edit(Location.objects.get(), confidential=False)
    assert b"Open Rd" in export("hsds-json")
    assert b"Quince" not in export("hsds-json")


@pytest.mark.parametrize(("format", "name"), [("hsds-json", "ours.json"), ("hsds-package", "ours.zip")])
def test_notes_are_valid_travel_to_another_site_and_are_not_stored_again_here(write, format, name):
    with transaction.atomic():
        edit(county(), name="Larder", minimum_age=18, alert="Side door")
        with changing(reason="Another phone"):
            Service.objects.get().phones.create(number="212-555-0102")
        edit(Contact.objects.get(), name="Reception")
        path, first = write(name, export(format)), export("hsds-json")
        assert not {file for file, _ in errors_in(path, format) if "metadata" in file}
        assert (changed(run_import(path)), Metadata.objects.count()) == (set(), 0)
        assert export("hsds-json") == first
        transaction.set_rollback(True)
    run_import(path)
    assert export("hsds-json").decode().split(",") == first.decode().split(",")


@pytest.mark.parametrize("is_confidential_first", [True, False])
def test_a_street_taken_out_of_a_strangers_text_is_not_left_in_its_notes(is_confidential_first):
    county()
    edit(Location.objects.get(), confidential=is_confidential_first)
    load(*pantry(description="Opposite 4417 Larkspur Lane"), source="other")
    edit(Service.objects.get(source__name="other"), description="Groceries")
    edit(Location.objects.get(), confidential=True)
    assert b"Larkspur" not in export("hsds-json")


def test_taking_a_listing_off_the_site_erases_its_old_values():
    service = edit(county(), description="Call Pat at home")
    edit(service, description="Groceries")
    edit(service, publication="draft")
    edit(service, publication="published")
    assert b"Pat" not in export("hsds-json")


def test_text_is_quoted_only_while_its_field_holds_it():
    service = county()
    edit(service, description="Side gate 7731", email="robin@example.org")
    edit(service, description="Groceries", email="", status="inactive")
    edit(Address.objects.get(), address_1="88 Quince St")
    edit(Location.objects.get(), latitude=40.15432, longitude=-75.22123)
    edit(Location.objects.get(), latitude=40.2, longitude=-75.3)
    document = published(service)
    assert [note[1:] for note in notes(document)][-4:] == [
        ("email", "(no value)", "(withheld)"),
        ("description", "(withheld)", "Groceries"),
        ("email", "(withheld)", "(no value)"),
        ("status", "active", "inactive"),
    ]
    assert all(note["last_action_date"] for note in document["metadata"])
    assert [word for word in ("gate 7731", "robin", "Larkspur", "15432", "22123") if word in str(document)] == []


def test_a_files_notes_give_only_values_that_cannot_be_text():
    said = [
        ("status", "defunct", True), ("status", "closed, ask Robin", False), ("minimum_age", "18", True),
        ("minimum_age", "2125550188", False), ("assured_date", "2021-03-04", True), ("assured_date", "Robin", False),
        ("name", "Food pantry", True), ("name", "Robin's pantry", False), ("phones", "212-555-0188", False),
    ]  # fmt: skip
    load(
        *pantry(),
        *(
            row("metadata", str(key), resource_id="1", resource_type="service", field_name=field, previous_value=value)
            for key, (field, value, _) in enumerate(said)
        ),
    )
    given = [note[1:3] for note in notes(published(Service.objects.get()))]
    assert given == [(field, value if is_given else "(withheld)") for field, value, is_given in said]


def test_old_values_that_an_earlier_version_published_go_before_anything_is_served(client, monkeypatch):
    service = edit(county(), description="Side gate 7731")
    addresses = [f"/api/hsds/v3/services/{service.pk}", "/api/v1/changes/?full=true", "/downloads/hsds-json"]

    def serving():
        return [address for address in addresses if b"gate 7731" in b"".join(client.get(address))]

    with monkeypatch.context() as earlier:
        earlier.setattr(Gate, "withhold_old_values", OpenGate.withhold_old_values)
        earlier.setattr(DirectoryPublisher, "version", 4)
        republish()
        edit(service, description="Groceries")
        assert serving() == addresses
    # What `serve`, `migrate` and the WSGI module do before they take a request.
    prepare_database(upgrade_server=False)
    assert serving() == []
