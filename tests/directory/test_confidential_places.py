"""Ordinary work does not make public what was withheld."""

import json
from importlib import import_module

import pytest
from django.apps import apps
from django.db import transaction
from django.urls import reverse

from core.curation.duplicates.merging import merge_records
from core.curation.duplicates.unmerging import undo_merge
from core.curation.restoring import restore
from core.curation.reverting import revert_change_sets
from core.exchange.conflicts import take_theirs
from core.models import ChangeSet, Conflict, Published, Revision, Suggestion
from core.publishing.changing import changing
from core.publishing.refresh import republish
from core.reading.errors import Refused
from directory.models import Address, Contact, Location, MaskedAddress, Organization, Service
from directory.publishing.streets import Mask, Secret
from feeds.models import FeedOrganization, Opportunity
from tests.support.exchange import changed, counts, export, problems, published, run_import, undo
from tests.support.forms import AdminForm, admin_url
from tests.support.published import ids_in, public_text
from tests.support.rows import delete, edit, load, pantry, row
from tests.support.staff import signed_in

db = pytest.mark.django_db
STREET = "58 Zqfennel St"


def sheet(street=STREET, *, name="Wren Refuge", key="", organization="Wren Aid", phone="937-555-0141", **more):
    cells = {"ID": key, "Service": name, "Organization": organization}
    cells = {header: cell for header, cell in cells.items() if cell}
    cells |= {"Address": street, "City": "Dayton", "State": "OH", "Phone": phone, **more}
    other = dict.fromkeys(cells, "") | {"Service": "Lark Pantry", "Address": "3 Open Rd", "City": "Dayton"}
    other |= {"ID": "2"} if key else {}
    return "list.csv", "\n".join(",".join(line) for line in (cells, cells.values(), other.values()))


def nested(street=STREET, *, key="w1", **place):
    place |= {"addresses": [{"address_1": street, "city": "Dayton", "state_province": "OH"}]}
    service = {"name": "Wren Refuge", "status": "active", "organization": {"id": "o", "name": "Wren Aid"}}
    service |= {"phones": [{"number": "937-555-0141"}], "service_at_locations": [{"location": place}]}
    return "list.json", json.dumps([service | ({"id": key} if key else {})])


FILES = {
    "sheet": lambda *street, **more: sheet(*street, key="1", **more),
    "sheet with no ids": sheet,
    "sheet with no organizations": lambda *street, **more: sheet(*street, organization="", **more),
    "nested": nested,
    "nested with no ids": lambda *street, **more: nested(*street, key="", **more),
}


@pytest.fixture
def send(write):
    return lambda file, **options: run_import(write(*file), source="county", **options)


def place():
    return Location.objects.get(addresses__address_1=STREET)


def refuge(**values):
    load(
        *pantry(description=f"Come to {STREET}, or see 39.7612,-84.1934.", **values),
        row("location", "1", name="Wren House", confidential="yes", latitude="39.76123", longitude="-84.19345"),
        row("address", location_id="1", address_1=STREET, city="Dayton", state_province="OH"),
        row("service_at_location", service_id="1", location_id="1"),
    )
    return Service.objects.get()


@db
@pytest.mark.parametrize("kind", FILES)
def test_a_place_that_replaces_a_confidential_one_is_confidential(send, kind):
    send(FILES[kind]())
    edit(place(), confidential=True)
    for street, sync in (("58 NW Zqfennel Street", False), ("7 Zqsorrel Ave", True)):
        job = send(FILES[kind](street), sync=sync)
        assert problems(job, "confidential too")
        assert "zq" not in public_text()
    assert not changed(send(FILES[kind](street)))
    assert not Location.objects.filter(addresses__address_1="3 Open Rd", confidential=True).exists()


@db
def test_the_preview_warns_and_staff_can_say_otherwise(send):
    send(sheet(key="1", Confidential="yes"))
    moved = sheet("7 Sorrel Ave", key="1")
    assert problems(send(moved, preview=True, expect="previewed"), "confidential too")
    send(moved)
    edit(Location.objects.get(addresses__address_1="7 Sorrel Ave"), confidential=False)
    assert not changed(send(moved))
    assert "7 sorrel ave" in public_text()


@db
def test_a_service_stays_a_refuge_while_it_has_no_place(send):
    send(sheet(key="1", Confidential="yes"))
    delete(place())
    send(sheet("7 Zqsorrel Ave", key="1"))
    assert "zq" not in public_text()


@db
def test_a_new_place_of_a_service_with_a_public_one_is_public():
    service = refuge()
    with changing(reason="An office"):
        service.service_at_locations.create(location=(office := Location.objects.create(name="Office")))
    assert edit(office).confidential
    edit(office, confidential=False)
    with changing(reason="Another"):
        service.service_at_locations.create(location=(annex := Location.objects.create(name="Annex")))
    assert not edit(annex).confidential


@db
@pytest.mark.parametrize(
    ("mark", "later"),
    [
        ({"Confidential": "yes"}, {}),
        ({"Confidential": "yes"}, {"Confidential": "no"}),
        ({"Publish": "no"}, {"Publish": "yes"}),
    ],
)
def test_a_source_cannot_take_back_its_own_mark(send, mark, later):
    send(sheet(**mark))
    job = send(sheet(**later))
    assert problems(job, "stays withheld")
    assert "zq" not in public_text()
    for conflict in Conflict.objects.all():
        with pytest.raises(Refused, match="make public"):
            take_theirs(conflict)
        take_theirs(conflict, may_reveal=True)
    assert "zqfennel" in public_text()


@db
def test_a_private_contact_stays_private_when_its_file_drops_the_mark():
    load(*pantry(), row("contact", service_id="1", name="Zqwarden", private="yes"))
    job = load(*pantry(), row("contact", service_id="1", name="Zqwarden"))
    assert problems(job, "only staff")
    assert Contact.objects.get().private
    assert not changed(load(*pantry(), row("contact", service_id="1", name="Zqwarden")))


@db
def test_an_earlier_export_of_everything_reveals_nothing(write):
    load(*pantry(name="Zqpantry"))
    earlier = write("all.csv", export("services-csv", everything=True))
    edit(Service.objects.get(), publication="withdrawn")
    assert counts(run_import(earlier), "service") == {"conflicts": 1}
    assert published(Service.objects.get()) is None


@db
def test_a_source_that_agrees_with_a_withdrawal_cannot_end_it():
    load(*pantry())
    edit(Service.objects.get(), publication="withdrawn")
    load(*pantry(publication="withdrawn"))
    load(*pantry())
    assert Service.objects.get().publication == "withdrawn"


@db
def test_undo_revert_and_restore_lift_nothing(send):
    send(sheet(key="1"))
    marking = send(sheet(key="1", Confidential="yes"))
    assert problems(undo(marking), "stays withheld")
    service = edit(Service.objects.get(name="Lark Pantry"), publication="withdrawn", alert="Closed")
    with changing(reason="Reverted"):
        revert_change_sets([ChangeSet.objects.latest("pk").pk])
    assert (edit(service).publication, service.alert) == ("withdrawn", "")
    delete(location := place())
    with changing(reason="Restored"):
        restore("location", location.pk)
    assert "zq" not in public_text()


@db
@pytest.mark.parametrize(("key", "street"), [("1", STREET), ("", "7 Zqsorrel Ave")])
def test_a_file_sent_again_after_an_undo_without_its_mark_is_still_withheld(send, key, street):
    undo(send(sheet(key=key, Confidential="yes")))
    assert problems(send(sheet(street, key=key)), "confidential too")
    assert "zq" not in public_text()


@db
def test_reverting_a_move_does_not_show_the_old_address():
    refuge()
    edit(Address.objects.get(), address_1="3 Open Rd")
    move = ChangeSet.objects.latest("pk")
    edit(Location.objects.get(), confidential=False)
    with changing(reason="Reverted"):
        revert_change_sets([move.pk])
    assert "zq" not in public_text()


@db
@pytest.mark.parametrize("order", [1, -1])
def test_the_places_of_a_service_merged_with_a_refuge_are_confidential(send, write, order):
    send(sheet(Confidential="yes"))
    run_import(write(*sheet("9 Zqyarrow Ct", name="Wren House", organization="Wren Trust")), source="city")
    pair = Service.objects.filter(name__startswith="Wren").order_by("name").values_list("pk", flat=True)
    merge = merge_records("service", *list(pair)[::order])
    assert "zq" not in public_text()
    undo_merge(merge)
    assert "zq" not in public_text()
    assert [each.service_at_locations.count() for each in Service.objects.filter(name__startswith="Wren")] == [1, 1]


@db
def test_an_earlier_spelling_of_the_address_is_marked_with_it(send):
    send(sheet("58 Zqfennel Ave"))
    send(sheet())
    edit(place(), confidential=True)
    assert "zq" not in public_text()


@db
def test_unticking_warns_and_asks(admin_client):
    refuge()
    form = AdminForm(admin_client, place())
    assert "make_public" not in form.page.forms[-1].inputs
    del form.data["confidential"]
    assert "others may copy them" in form.refused()
    form.again().fill(make_public="on").save()
    assert f"come to {STREET.lower()}" in public_text()


@db
def test_the_form_says_when_a_new_place_has_become_confidential(admin_client):
    form = AdminForm(admin_client, refuge())
    with changing(reason="A place"):
        annex = Location.objects.create(name="Annex")
    form.add("places", "Places", location=annex.pk)
    assert "Annex: This location replaces" in admin_client.post(form.url, form.data, follow=True).text


@db
def test_accepting_a_suggestion_does_not_untick(admin_client):
    refuge()
    form = AdminForm(signed_in("contributor"), place())
    del form.data["confidential"]
    form.fill(make_public="on", name="Wren Lodge").save()
    url = reverse("admin:core_suggestion_decide", args=[Suggestion.objects.get().pk])
    assert "stays withheld" in admin_client.post(url, {"decision": "accept"}, follow=True).text
    assert (place().name, place().confidential) == ("Wren Lodge", True)


@db
@pytest.mark.parametrize(
    "later", [{"name": "Zqhaven"}, {"street": "7 Sorrel Ave", "phone": ""}, {"name": "Zqhaven", "organization": "New"}]
)
def test_a_withdrawn_listing_waits_for_a_decision_when_its_source_renames_it(send, admin_client, later):
    send(sheet())
    old = edit(Service.objects.get(name="Wren Refuge"), publication="withdrawn")
    assert problems(send(sheet(**later), sync=True), "waits for a decision")
    assert not changed(send(sheet(**later), sync=True))
    new = Service.objects.exclude(pk=old.pk).exclude(name="Lark Pantry").get()
    assert "is like <q>Wren Refuge</q>" in admin_client.get(admin_url(Conflict, "changelist")).text
    conflict, settle = Conflict.objects.get().pk, reverse("admin:core_conflict_settle")
    admin_client.post(settle, {"settle": f"theirs:{conflict}"})
    assert published(new) is None
    admin_client.post(settle, {"settle": f"theirs:{conflict}", "reveal": conflict})
    assert published(new)


@db
def test_a_withdrawn_listing_that_was_then_deleted_waits_too(send):
    send(sheet())
    delete(edit(Service.objects.get(name="Wren Refuge"), publication="withdrawn"))
    send(sheet(name="Zqhaven"))
    assert Service.objects.get(name="Zqhaven").publication == "draft"


@db
def test_a_withdrawn_organization_does_not_return_under_a_new_name(send):
    send(sheet())
    edit(Organization.objects.get(name="Wren Aid"), publication="withdrawn")
    send(sheet(organization="Finch Trust"))
    assert "wren refuge" not in public_text()


@db
def test_an_unrelated_new_listing_does_not_wait(send):
    send(sheet())
    edit(Service.objects.get(name="Wren Refuge"), publication="withdrawn")
    send(sheet("7 Sorrel Ave", name="Job club", phone="937-555-0177"))
    assert published(Service.objects.get(name="Job club"))


@db
@pytest.mark.parametrize(
    "change",
    [
        lambda: (edit(Address.objects.get(), address_1=""), edit(Location.objects.get(), latitude=None)),
        lambda: (edit(Address.objects.get(), address_1="7 Sorrel Ave"), edit(Location.objects.get(), latitude=39.7)),
        lambda: delete(Location.objects.get()),
    ],
)
def test_a_street_stays_masked_until_it_is_released_and_after_an_upgrade(admin_client, change):
    service = refuge()
    change()
    masked = "Come to (withheld), or see (withheld),-(withheld)."
    assert published(service)["description"] == masked
    # As on a site of the version that kept no such list.
    with changing(reason="An earlier version"):
        MaskedAddress.objects.all().delete()
    assert "zq" in public_text()
    import_module("directory.migrations.0004_mask_earlier_addresses").mask_earlier_addresses(apps, None)
    republish()
    assert published(service)["description"] == masked
    url = reverse("admin:directory_maskedaddress_release", args=[MaskedAddress.objects.get(address_1=STREET).pk])
    assert url in admin_client.get(admin_url(MaskedAddress, "changelist")).text
    assert "people may still live there" in admin_client.get(url).text
    admin_client.post(url)
    assert published(service)["description"] == f"Come to {STREET}, or see (withheld),-(withheld)."


@db
def test_the_address_of_a_confidential_place_cannot_be_released(admin_client):
    refuge()
    url = reverse("admin:directory_maskedaddress_release", args=[MaskedAddress.objects.get(address_1=STREET).pk])
    assert "still at this address" in admin_client.post(url, follow=True).text
    assert "zq" not in public_text()


@db
def test_the_organizations_own_opportunities_are_masked():
    with changing(reason="Opportunities"):
        for name in ("Alder Street Mission", "Stranger"):
            sponsor = FeedOrganization.objects.create(name=name, street_1=STREET, city="Dayton")
            shift = Opportunity.objects.create(title=name, description="Paint our house on Zqfennel Street.")
            shift.affiliations.create(organization=sponsor)
            shift.venues.create(street_1=STREET, city="Dayton", region="OH", latitude=39.7612, longitude=-84.1934)
            shift.reviews.create(text=f"Lovely day at {STREET}")
    refuge()
    assert published(shift)["locations"][0]["street_1"] == STREET
    delete(shift)
    delete(sponsor)
    assert published(Opportunity.objects.get())["locations"] == [{"city": "Dayton", "region": "OH"}]
    edit(FeedOrganization.objects.get(), name="Renamed")
    assert "zq" not in public_text()
    delete(FeedOrganization.objects.get())
    assert "zq" not in public_text()


@pytest.mark.parametrize(
    ("street", "text", "shown"),
    [
        ("58 N Fennel Street", "Our house on North Fennel St. is full", "Our house on (withheld). is full"),
        ("58 Fennel Street, Rear", "Park off Fennel and walk", "Park off (withheld) and walk"),
        ("58 West 9th Ave", "Corner of 9th Avenue", "Corner of (withheld)"),
        (
            "Lindenstraße 4",
            "Eingang Lindenstr. 4 oder in der Lindenstrasse",
            "Eingang (withheld) oder in der (withheld)",
        ),
        ("12 rue des Lilas", "Entrée rue des Lilas", "Entrée (withheld)"),
        ("58 Fennel Street", "Fennel House, on Fennel Road, and our shop at 200 N Fennel St", None),
        ("58 Dayton Ave", "News on Dayton", None),
        ("Post Office Box 4", "By the post office", None),
    ],
)
def test_a_street_is_found_without_its_number(street, text, shown):
    assert Mask([Secret(street, "", "Dayton", "", None, None)]).apply(text) == (shown or text)


@db
def test_an_upgrade_changes_no_id_and_the_next_edit_does(send):
    send(FILES["sheet"]())
    old = place()
    # As version 1 left a location that was marked later.
    Location.objects.update(confidential=True)
    ChangeSet.objects.update(is_published=True)
    republish()
    assert place().pk == old.pk
    edit(place(), description="Quiet")
    assert place().pk != old.pk


@db
@pytest.mark.parametrize("kind", ["sheet", "sheet with no organizations", "nested with no ids"])
def test_marking_a_place_later_leaves_no_id_that_confirms_a_guess(send, client, kind):
    def ids_for(street, **more):
        """What anyone can work out, on a site of their own."""
        with transaction.atomic():
            send(FILES[kind](street, **more))
            found = ids_in(public_text())
            transaction.set_rollback(True)
        return found

    later = {"phone": "937-555-0142"} if "sheet" in kind else {"description": "Quiet"}
    telling = (ids_for(STREET) | ids_for(STREET, **later)) - ids_for("1 Wrong Way") - ids_for("1 Wrong Way", **later)
    first = send(FILES[kind]())
    cursor, old = client.get("/api/v1/changes/").json()["cursor"], place()
    edit(old, confidential=True)
    assert len(telling) >= 3
    assert not telling & ids_in(public_text() + client.get("/api/v1/changes/?full=true").text)
    assert client.get(f"/locations/{old.pk}/").status_code == 404
    assert str(old.pk) in client.get(f"/api/v1/changes/?cursor={cursor}").text
    unsigned, newcomer = cursor.split(".")[0], client.get("/api/v1/changes/?per_page=1").json()["cursor"]
    for made_up in (unsigned, newcomer, f"{unsigned}.{newcomer.split('.', 1)[1]}", f"{unsigned}.0.forged"):
        assert str(old.pk) not in client.get(f"/api/v1/changes/?cursor={made_up}").text
    # On a site that was upgraded just now, followers still hold unsigned cursors.
    Revision.objects.update(at="2020-01-01T00:00Z")
    assert str(old.pk) in client.get(f"/api/v1/changes/?cursor={unsigned}").text
    assert not changed(send(FILES[kind]()))
    second = send(FILES[kind](**later))
    assert changed(second) == ({"phone"} if "sheet" in kind else {"location"})
    assert not telling & ids_in(public_text())
    undo(second)
    undo(first)
    assert not Service.objects.filter(name="Lark Pantry").exists()
    assert not telling & set(map(str, Published.objects.values_list("record_id", flat=True)))


@db
def test_saving_and_continuing_follows_the_new_id(send, admin_client):
    send(sheet())
    form = AdminForm(admin_client, place()).fill(confidential="on", _continue="1")
    response = admin_client.post(form.url, form.data, follow=True)
    assert response.redirect_chain[-1][0] == admin_url(place()) != form.url
    assert "Confidential" in admin_client.get(admin_url(place(), "history")).text
