import lxml.html
import pytest
from django.contrib.auth.models import Permission
from django.urls import reverse

from core.curation.duplicates.candidates import find_duplicates, find_duplicates_if_due
from core.curation.duplicates.pairs import open_pairs
from core.models import User
from directory.models import Organization
from tests.support.rows import edit, load, row
from tests.support.storing import stored_once

pytestmark = pytest.mark.django_db
LIST = "/admin/core/duplicatepair/"


@stored_once
def twins():
    load(
        row("organization", "1", name="Alder <b>Mission</b>", email="a@example.org"),
        row("organization", "2", name="The Alder Mission, Inc.", email="b@example.org"),
    )
    find_duplicates()


@pytest.fixture
def pair():
    return open_pairs().get()


def form_of(client, pair):
    page = lxml.html.fromstring(client.get(pair.get_absolute_url()).text)
    return dict(page.xpath("//form[.//input[@name='seen']]")[0].form_values()) | {"decision": "merge"}


def test_staff_compare_choose_merge_and_undo(admin_client, pair):
    assert "Alder &lt;b&gt;Mission" in admin_client.get(LIST).text
    first, second = Organization.objects.order_by("source_key")

    form = form_of(admin_client, pair) | {"survivor": first.pk, "field:email": second.pk}
    done = admin_client.post(pair.get_absolute_url(), form)

    assert Organization.objects.values_list("pk", "name", "email").get() == (first.pk, first.name, second.email)
    assert not open_pairs()
    assert done.url in admin_client.get(LIST, {"show": "merged"}).text
    assert "was undone" in admin_client.post(done.url, follow=True).text
    assert open_pairs().get() == pair


def test_a_record_edited_during_the_comparison_is_shown_again(admin_client, pair):
    form = form_of(admin_client, pair)
    edit(Organization.objects.first(), email="c@example.org")

    response = admin_client.post(pair.get_absolute_url(), form)

    assert "changed while you were comparing" in response.text
    assert Organization.objects.count() == 2


def test_the_default_choices_take_no_field_from_a_draft(admin_client, pair):
    edit(Organization.objects.first(), publication="draft", description="Not announced yet")
    form = form_of(admin_client, pair)

    assert "Only one is public" in admin_client.post(pair.get_absolute_url(), form).text
    admin_client.post(pair.get_absolute_url(), form | {"confirmed": "on"})

    assert Organization.objects.values_list("publication", "description").get() == ("published", "")


def test_not_the_same_can_be_taken_back(admin_client, pair):
    admin_client.post(pair.get_absolute_url(), {"decision": "different"})
    assert not open_pairs()
    assert pair.get_absolute_url() in admin_client.get(LIST, {"show": "different"}).text

    admin_client.post(pair.get_absolute_url(), {"decision": "reopen"})
    assert open_pairs().get() == pair


def test_any_two_can_be_compared_from_their_list(admin_client, pair):
    ticked = {"action": "compare_two", "_selected_action": [pair.second_id, pair.first_id]}
    assert admin_client.post("/admin/directory/organization/", ticked).url == pair.get_absolute_url()


def test_the_button_asks_a_worker_to_look(admin_client, pair):
    edit(Organization.objects.first(), name="Birch Clinic")
    find_duplicates_if_due()
    assert open_pairs()

    assert "Looking now" in admin_client.post(reverse("admin:core_duplicatepair_find"), follow=True).text
    find_duplicates_if_due()
    assert not open_pairs()


@pytest.mark.parametrize(
    ("role", "actions", "is_allowed"),
    [
        ("editor", [], True),
        ("", ["change", "delete"], True),
        ("", ["change"], False),
        ("", ["view", "delete"], False),
        ("contributor", [], False),
        ("provider", ["change", "delete"], False),
    ],
)
def test_who_may_merge(client, admin_client, pair, role, actions, is_allowed):
    user = User.objects.create(username="sam", role=role, is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=[f"{each}_organization" for each in actions]))
    client.force_login(user)

    assert open_pairs(user).exists() == is_allowed
    assert client.get(LIST).status_code == (200 if is_allowed else 403)
    assert client.post(pair.get_absolute_url(), form_of(admin_client, pair)).status_code == (302 if is_allowed else 403)
    assert Organization.objects.count() == (1 if is_allowed else 2)
