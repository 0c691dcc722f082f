"""Invitations, passwords and who may hand out a role."""

import re

import pytest
from django.contrib.auth.models import Permission
from django.test import Client

from core.curation.roles.permissions import RoleBackend
from core.models import Tombstone, User
from tests.support.forms import AdminForm, admin_url
from tests.support.jobs import words
from tests.support.town import signed_in

PASSWORD = "lantern by the weir"


def choose_password(message):
    client, link = Client(), re.search(r"http://127.0.0.1:8000(/admin/reset/\S+)", message.body)[1]
    form = client.get(link)
    if form.status_code != 302:
        return False
    return client.post(form.url, {"new_password1": PASSWORD, "new_password2": PASSWORD}).status_code == 302


def test_invited_provider_chooses_a_password_once(town, admin_client, mailoutbox):
    form = AdminForm(admin_client, User).fill(email="Desk@example.org", role="provider")
    assert "at least one organization" in form.refused()
    form.fill(organization=town.ours.organization.pk).save()
    assert "already an account" in form.refused()
    [message] = mailoutbox
    assert choose_password(message) and not choose_password(message)

    client = Client()
    client.post("/admin/login/", {"username": "desk@example.org", "password": PASSWORD})
    listed = words(client.get("/admin/directory/service/"))
    assert "Alder pantry" in listed and "Wren" not in listed
    assert AdminForm(admin_client, User.objects.get(role="provider")).data["organization"] == [
        str(town.ours.organization.pk)
    ]


def test_link_is_shown_when_there_is_no_mail_server(admin_client, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "django.core.mail.backends.filebased.EmailBackend", tmp_path
    response = admin_client.post(admin_url(User, "add"), {"email": "desk@example.org", "role": "editor"}, follow=True)
    assert "No mail server" in words(response) and "/admin/reset/" in words(response)


def test_reset_tells_nothing_and_is_limited(editor, client, mailoutbox):
    assert "/admin/password_reset/" in client.get("/admin/login/").text

    def ask(address):
        return client.post("/admin/password_reset/", {"email": address}, HTTP_HOST="localhost")

    assert words(ask("nobody@example.org")) == words(ask("EDITOR@example.org"))
    assert [ask("editor@example.org").status_code for _ in range(3)] == [200, 200, 429]
    assert len(mailoutbox) == 3 and choose_password(mailoutbox[0])
    assert User.objects.get().check_password(PASSWORD)


def test_roles_change_but_never_ones_own(admin_client, admin_user, editor):
    for role, is_superuser in (("administrator", True), ("contributor", False), ("administrator", True), ("", False)):
        AdminForm(admin_client, editor.user).fill(role=role).save()
        assert User.objects.filter(pk=editor.user.pk, role=role, is_superuser=is_superuser).exists()
    AdminForm(admin_client, admin_user).fill(role="contributor", is_active="").save()
    assert User.objects.filter(pk=admin_user.pk, is_superuser=True, is_active=True).exists()


@pytest.mark.django_db
def test_permissions_beyond_a_role_count_except_for_a_provider():
    users = {role: signed_in(role).user for role in ("editor", "contributor", "provider")}
    assert list(RoleBackend().with_perm("core.change_source")) == [users["editor"]]
    for user in users.values():
        user.user_permissions.set(Permission.objects.filter(codename="view_user"))
    assert [user.has_perm("core.view_user") for user in users.values()] == [True, True, False]


def test_provider_follows_a_merge(town, provider):
    ours, theirs = town.ours.organization, town.theirs.organization
    Tombstone.objects.create(table="organization", record_id=ours.pk, merged_into=theirs.pk)
    assert provider.get(admin_url(theirs)).status_code == 200
