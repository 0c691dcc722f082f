import lxml.html
import pytest
from django.urls import reverse

from core.curation.duplicates.merging import merge_records
from core.curation.timeline import Timeline
from core.history.record_changes import changes_that_linked_to
from core.models import ChangeSet, Tombstone
from core.publishing.changing import changing
from core.sql import execute
from directory.models import Attribute, Contact, Language, Location, Organization, Phone, Schedule, Service
from tests.support.exchange import changed, published
from tests.support.forms import AdminForm, admin_url, queries
from tests.support.rows import delete, edit, hours, load, pantry, row
from tests.support.staff import signed_in

pytestmark = pytest.mark.django_db


def county(*more, **values):
    return load(
        *pantry(**values),
        row("location", "1", name="Parish hall", organization_id="1"),
        row("service_at_location", "1", service_id="1", location_id="1"),
        row("phone", "1", service_id="1", number="212-555-0101"),
        row("language", phone_id="1", name="Spanish"),
        row("taxonomy_term", "1", name="Food"),
        row("attribute", link_id="1", link_entity="service", taxonomy_term_id="1"),
        *(more or [hours("MO", "9am", "5pm")]),
    )


def entries(client, record, **query):
    page = lxml.html.fromstring(client.get(admin_url(record, "history"), query).text)
    return [" ".join(" ".join(each.itertext()).split()) for each in page.xpath("//article")]


def revert_url(record, change_set=None):
    return f"{admin_url(record, 'history')}{change_set or ChangeSet.objects.latest('pk').pk}/revert/"


def restore(client, record):
    return client.post(reverse("admin:core_tombstone_restore", args=[record.table, record.pk]), follow=True)


def test_a_timeline_tells_who_changed_what_with_parts_that_are_gone():
    county()
    editor = signed_in("editor", first_name="Robin")
    service, phone = Service.objects.get(), Phone.objects.get()
    AdminForm(editor, service).fill(name="Larder").fill(f"phones-{phone.pk}", number="212-555-0102").save()
    county(hours("MO", "10am", "5pm"))
    delete(phone)
    removal, reimport, edited, first = entries(editor, service)
    assert "Removed Phone: 212-555-0102" in removal
    assert "Removed Language: Spanish" in removal
    assert "The source “county”" in reimport
    assert "Removed Opening hours: Mon 9 am – 5 pm" in reimport
    assert "Added Opening hours: Mon 10 am – 5 pm" in reimport
    assert edited.startswith("Robin")
    assert "Name Food pantry Larder" in edited
    assert "Number 212-555-0101 212-555-0102" in edited
    # As they were then, and not as they are now.
    for words in (
        "Added Service: Food pantry",
        "Added Phone: 212-555-0101",
        "Parish hall",
        "Added Category link: Food",
    ):
        assert words in first


def test_a_part_that_left_is_followed_no_further(admin_client):
    county()
    phone = edit(Phone.objects.get(), service=None, location=Location.objects.get())
    edit(phone, number="212-555-0177")
    leaving, _ = entries(admin_client, Service.objects.get())
    assert "Service Food pantry (empty)" in leaving


def test_a_long_timeline_is_paged_at_a_steady_cost(admin_client):
    county()
    service = edit(Service.objects.get(), name="Name 0")
    before = queries(admin_client, admin_url(service, "history"))
    for number in range(1, 21):
        Service.objects.update(name=f"Name {number}")
        execute("SELECT set_config('waypost.change_set', '', true)")
    assert len(entries(admin_client, service)) == 20
    assert "Name Food pantry Name 0" in entries(admin_client, service, page=2)[0]
    assert queries(admin_client, admin_url(service, "history")) <= before


def test_former_parts_are_found_by_an_index():
    execute("SET LOCAL enable_seqscan = off")
    assert "core_change_former_links" in changes_that_linked_to(["x"]).explain()


def test_reverting_an_import_for_one_record_spares_others_and_later_edits_and_holds(admin_client):
    other = row("service", "2", organization_id="1", name="Beds")
    county(other, hours("MO", "9am", "5pm"))
    second = [row("service", "2", organization_id="1", name="Shelter"), hours("TU", "9am", "5pm")]
    job = county(*second, name="Larder", description="Tins")
    service = edit(Service.objects.get(source_key="1"), description="Tins and bread")
    response = admin_client.post(revert_url(service, job.change_sets.get().pk), follow=True)
    assert "The edit stays" in response.text
    county(*second, name="Larder", description="Tins")
    assert set(Service.objects.values_list("name", "description")) == {
        ("Food pantry", "Tins and bread"),
        ("Shelter", ""),
    }
    assert [each["byday"] for each in published(service)["schedules"]] == ["MO"]


def test_a_creation_and_another_records_change_cannot_be_reverted_from_here(admin_client):
    birth = county().change_sets.get().pk
    service = Service.objects.get()
    assert "delete it" in admin_client.post(revert_url(service, birth)).text
    edit(Location.objects.get(), name="Annex")
    assert admin_client.post(revert_url(service)).status_code == 404
    assert (Service.objects.count(), Location.objects.get().name) == (1, "Annex")


def test_reverting_what_withheld_something_warns_first(admin_client):
    county()
    location = edit(Location.objects.get(), confidential=True)
    assert "withheld something" in admin_client.get(revert_url(location)).text
    edit(location, name="Annex")
    assert "withheld something" not in admin_client.get(revert_url(location)).text


def test_a_provider_sees_only_their_own_history_and_nothing_that_staff_keep_to_themselves():
    county()
    service, editor = Service.objects.get(), signed_in("editor", first_name="Robin")
    AdminForm(editor, service).fill(name="Larder", internal_notes="Slow to answer").save()
    edit(service, assurer_email="checker@example.org")
    edit(Location.objects.get(), name="Hidden annex", publication="draft", organization=None)
    with changing(reason="Another's"):
        other = Organization.objects.create(name="Birch Hall")
        Location.objects.update(organization=other)
    provider = signed_in("provider", service.organization)
    told = entries(provider, service)
    assert len(told) == 2
    assert "Larder" in told[0]
    for secret in ("Slow to answer", "checker@", "Robin", "Hidden annex", "Revert"):
        assert secret not in " ".join(told)
    assert provider.get(admin_url(other, "history")).status_code == 404
    change_set = Timeline("service", service.pk).change_sets()[1]
    for client in (provider, signed_in("contributor")):
        assert client.post(revert_url(service, change_set)).status_code == 403
        assert client.get(reverse("admin:core_tombstone_changelist")).status_code == 403
        assert restore(client, service).status_code == 403


def test_a_deleted_record_is_restored_whole_and_follows_its_source_again(admin_client):
    county()
    service = Service.objects.get()
    with changing(reason="Staff's own"):
        Contact.objects.create(service=service, name="Director", private=True).phones.create(number="212-555-0199")
    before = published(service)
    delete(service)
    assert "Food pantry" in admin_client.get(reverse("admin:core_tombstone_changelist"), {"q": "pantry"}).text
    assert "was restored" in restore(admin_client, service).text
    assert published(service) | {"last_modified": ""} == before | {"last_modified": ""}
    assert [model.objects.count() for model in (Phone, Language, Schedule, Attribute)] == [2, 1, 1, 1]
    assert not Tombstone.objects.exists()
    assert "not among the deleted" in restore(admin_client, service).text
    assert changed(county(name="Larder")) == {"service"}


def test_a_restore_brings_back_links_to_it_and_not_what_was_deleted_beside_it(admin_client):
    county()
    service, organization = Service.objects.get(), Organization.objects.get()
    with changing(reason="Both at once"):
        Service.objects.all().delete()
        Organization.objects.all().delete()
    assert "Restore that first" in restore(admin_client, service).text
    restore(admin_client, organization)
    assert (Location.objects.get().organization, Service.objects.count()) == (organization, 0)
    restore(admin_client, service)
    location = Location.objects.get()
    delete(location)
    restore(admin_client, location)
    assert published(service)["service_at_locations"][0]["location"]["name"] == "Parish hall"


def test_a_merge_is_on_the_survivors_timeline_and_is_not_reverted_or_restored_by_halves(admin_client):
    county(row("service", "2", organization_id="1", name="Larder"), row("phone", service_id="2", number="212-555-0102"))
    survivor, merged = Service.objects.order_by("source_key")
    merge_records("service", survivor.pk, merged.pk)
    assert "See or undo the merge" in entries(admin_client, survivor)[0]
    assert "undone as a whole" in admin_client.post(revert_url(survivor)).text
    assert "not among the deleted" in restore(admin_client, merged).text
    assert survivor.phones.count() == 2
