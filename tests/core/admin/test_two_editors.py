from datetime import time

import lxml.html
import pytest

from catalog.models import Dataset, Distribution
from core.publishing.changing import changing
from directory.models import Location, Phone, Schedule, Service
from feeds.models import Opportunity
from tests.support.forms import AdminForm, _values
from tests.support.rows import delete, edit, hours, load, pantry, row
from tests.support.staff import signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def service():
    phone = row("phone", "1", service_id="1", number="212-555-0101")
    load(*pantry(extra={"Shelves": "12", "Vans": "1", "Bikes": "3"}), phone, hours("MO", "9am", "5pm"))
    return Service.objects.get()


@pytest.fixture
def dataset():
    with changing(reason="A test's dataset"):
        made = Dataset.objects.create(identifier="trees", title="Trees", publication="draft", keywords=["oak"])
        for number in range(3):
            made.distributions.create(title=f"Year {number}", access_url=f"https://example.org/{number}")
    return made


@pytest.fixture
def opportunity():
    with changing(reason="A test's opportunity"):
        return Opportunity.objects.create(title="Sort tins")


def notice(form):
    return " ".join(" ".join(form.page.get_element_by_id("unseen-changes").itertext()).split())


@pytest.mark.parametrize(("kind", "title"), [("service", "name"), ("dataset", "title"), ("opportunity", "title")])
def test_the_second_editor_is_shown_the_firsts_change_and_then_saves_both(request, admin_client, kind, title):
    record = request.getfixturevalue(kind)
    second = AdminForm(admin_client, record).fill(description="Mine", internal_notes="Also mine")
    AdminForm(signed_in("editor", first_name="Robin"), record).fill(**{title: "Renamed"}, description="Theirs").save()
    second.again()
    assert all(words in notice(second) for words in ("Robin", "Renamed", "Theirs"))
    assert "Please correct" not in second.page.text_content()
    assert (second.data[title], second.data["description"]) == (["Renamed"], ["Mine"])
    second.save()
    record.refresh_from_db()
    assert (str(record), record.description, record.internal_notes) == ("Renamed", "Mine", "Also mine")


def test_having_seen_a_change_the_second_editor_can_put_the_old_value_back(admin_client, service):
    form = AdminForm(admin_client, service)
    edit(service, name="Larder")
    form.again().fill(name="Food pantry").save()
    assert Service.objects.get().name == "Food pantry"


def test_a_stale_form_does_not_make_a_confidential_place_public(admin_client):
    load(row("location", "1", name="Annex"))
    form = AdminForm(admin_client, Location.objects.get()).fill(name="House")
    edit(Location.objects.get(), confidential=True)
    form.again().save()
    assert Location.objects.values_list("name", "confidential").get() == ("House", True)


def test_a_change_to_another_record_does_not_interrupt(admin_client, service):
    form = AdminForm(admin_client, service).fill(name="Larder")
    edit(service.organization, name="Birch Hall")
    assert len(form.save()) == 1


def test_rows_that_an_import_replaced_are_shown_and_typing_in_a_removed_row_is_kept(admin_client, service):
    form = AdminForm(admin_client, service).fill(f"phones-{Phone.objects.get().pk}", description="Appointments")
    load(*pantry(), hours("TU", "9am", "5pm"))
    assert "Removed Phone: 212-555-0101" in notice(form.again())
    form.save()
    assert Phone.objects.values_list("number", "description").get() == ("212-555-0101", "Appointments")
    assert Schedule.objects.get().byday == "TU"


def test_extra_fields_merge_one_by_one(admin_client, service):
    form = AdminForm(admin_client, service)
    form.data["extra-value"][form.data["extra-name"].index("Vans")] = "2"
    edit(service, extra={"Shelves": "20", "Vans": "1", "Fridges": "4"})
    form.again().save()
    assert Service.objects.get().extra == {"Shelves": "20", "Vans": "2", "Fridges": "4"}


def test_a_datasets_downloads_merge_with_changes_and_removals(admin_client, dataset):
    first, second, third = dataset.distributions.order_by("position")
    form = AdminForm(admin_client, dataset).fill("distributions-1", description="Typed")
    delete(first)
    delete(second)
    edit(third, title="Latest")
    form.again().save()
    assert set(Distribution.objects.values_list("title", "description")) == {("Latest", ""), ("Year 1", "Typed")}


def test_a_record_deleted_under_a_form_can_be_restored_with_the_typing(admin_client, service):
    form = AdminForm(admin_client, service).fill(description="Tins and\r\nbread")
    delete(service)
    response = admin_client.post(form.url, form.data)
    assert response.status_code == 409
    assert "Tins and" in response.text
    form.data = {}
    for name, value in _values(lxml.html.fromstring(response.text).xpath("//form[input/@name='_restore']")[0]):
        form.data.setdefault(name, []).append(value)
    form.data["description"] = [lxml.html.fromstring(response.text).xpath("//input[@name='description']/@value")[0]]
    form.again().save()
    assert (Service.objects.get().description, Phone.objects.count()) == ("Tins and\nbread", 1)


def test_typed_hours_survive_the_notice(admin_client, service):
    form = AdminForm(admin_client, service).fill(f"hours-{Schedule.objects.get().pk}", closes="6pm")
    edit(Schedule.objects.get(), opens_at="10:00")
    form.again().save()
    assert Schedule.objects.values_list("opens_at", "closes_at").get() == (time(10), time(18))
