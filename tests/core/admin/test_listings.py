"""What every kind of listing's admin has, tried on services."""

import pytest

from core.models import ExtensionField, Published
from directory.models import Service
from tests.support.forms import AdminForm, admin_url
from tests.support.rows import edit, load, pantry


@pytest.fixture
def service(db):
    load(*pantry(extra={"Shelves": [1, 2], "Door": "Red"}))
    return Service.objects.get()


def test_bulk_actions_change_what_is_public(admin_client, service):
    for action, state in (("withdraw", "withdrawn"), ("publish", "published"), ("return_to_draft", "draft")):
        admin_client.post(admin_url(Service, "changelist"), {"action": action, "_selected_action": service.pk})
        assert Service.objects.get().publication == state
        assert Published.objects.of("service").exists() == (state == "published")


def test_a_hidden_listing_says_why_and_offers_no_link(admin_client, service):
    link = f'href="{service.get_absolute_url()}"'
    assert link in admin_client.get(admin_url(service)).text
    edit(service.organization, publication="withdrawn")
    page = admin_client.get(admin_url(service)).text
    assert "Alder Street Mission, is withdrawn" in page
    assert link not in page


def test_the_page_says_what_staff_changed(admin_client, service):
    edit(service, description="Bread", extra={**service.extra, "Door": "Blue"})
    response = admin_client.get(admin_url(service))
    assert response.context["staff_edits"] == [("description", "Groceries"), ("Door", "Red")]
    assert "The source says: Groceries" in response.text


def test_extension_fields_are_edited_as_rows(admin_client, service):
    edit(ExtensionField.objects.get(name="Door"), is_public=True)
    form = AdminForm(admin_client, service)
    assert form.data["extra-value"] == ["Red", "1, 2"]
    assert len(form.page.find_class("wp-public")) == 1
    keys = [*form.data["extra-key"], ""]
    assert (
        "Two fields"
        in form.fill("extra", key=keys, name=["Door", "Shelves", "Door"], value=["Blue", "1, 2", "B"]).refused()
    )
    assert "standard field" in form.fill("extra", name=["Door", "Shelves", "email"]).refused()
    form.fill("extra", name=["Door", "Shelves", "Ward"]).save()
    assert Service.objects.get().extra == {"Door": "Blue", "Shelves": [1, 2], "Ward": "B"}
    assert not ExtensionField.objects.get(applies_to="service", name="Ward").is_public
