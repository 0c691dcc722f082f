"""A storage on another machine, which raises errors of its own kinds."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.base import ContentFile
from django.core.files.storage import Storage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from core.exchange import jobs
from core.exchange.models import Job
from core.site_settings.models import SiteSettings
from core.storage import SiteStorage, StorageError
from directory.models import Service
from tests.support.rows import load, pantry

pytestmark = pytest.mark.django_db


class NoAnswer(Exception):
    pass


class CutOff(Storage):
    def _fail(self, *arguments):
        raise NoAnswer("The bucket does not answer")

    _open = _save = delete = exists = listdir = size = get_modified_time = _fail


class Unfetchable:
    @property
    def file(self):
        raise NoAnswer("The transfer broke off")


class Lazy(Storage):
    def _open(self, name, mode):
        return Unfetchable()


@pytest.fixture
def cut_off(monkeypatch):
    return lambda: monkeypatch.setattr(default_storage._wrapped, "_backend", CutOff())


@pytest.fixture(autouse=True)
def empty_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    assert not default_storage.exists("jobs")


@pytest.mark.parametrize("page", ["admin:core_job_import", "admin:core_job_check"])
def test_upload_that_cannot_be_stored_says_why_and_leaves_no_job(admin_client, cut_off, page):
    cut_off()
    response = admin_client.post(reverse(page), {"file": SimpleUploadedFile("list.csv", b"name\nPantry\n")})
    assert response.status_code == 503
    assert "nothing was changed" in response.text and "The bucket does not answer" in response.text
    assert not Job.objects.exists()


def test_export_fails_with_the_cause_and_an_earlier_one_is_not_called_lost(admin_client, admin_user, cut_off):
    earlier = jobs.run_now(jobs.new_export("hsds-json", user=admin_user))
    cut_off()
    later = jobs.run_now(jobs.new_export("hsds-json", user=admin_user))
    assert (later.state, later.message) == (
        "failed",
        "A file could not be read or written: The bucket does not answer.",
    )
    assert admin_client.get(reverse("admin:core_job_download", args=[earlier.pk])).status_code == 503


def test_visitors_still_get_pages_and_downloads(client, cut_off):
    load(*pantry())
    SiteSettings.current().logo.save("logo.png", ContentFile(b"logo"))
    cut_off()
    assert [client.get(path).status_code for path in ("/", "/logo")] == [200, 404]
    assert b"Food pantry" in client.get("/downloads/hsds-json").getvalue()


def test_visitor_who_has_a_download_costs_no_fetch_from_the_storage(client, monkeypatch):
    load(*pantry())
    first = client.get("/downloads/hsds-json")
    assert b"Food pantry" in first.getvalue()
    opened = []
    monkeypatch.setattr(SiteStorage, "open", lambda *arguments: opened.append(arguments))
    # A proxy that compresses the file weakens its tag.
    for tag in (first["ETag"], f"W/{first['ETag']}"):
        again = client.get("/downloads/hsds-json", headers={"If-None-Match": tag})
        assert (again.status_code, again["ETag"], opened) == (304, first["ETag"], [])


def test_backup_and_restore_name_the_cause_and_change_nothing(cut_off, tmp_path):
    default_storage.save("site/logo.png", ContentFile(b"logo"))
    call_command("backup", tmp_path / "earlier.zip")
    load(*pantry())
    connection.check_constraints()
    cut_off()
    with pytest.raises(CommandError, match="The storage could not be read: The bucket does not answer"):
        call_command("backup", tmp_path / "later.zip")
    with pytest.raises(CommandError, match=r"The bucket does not answer\. The data is as it was"):
        call_command("restore", tmp_path / "earlier.zip", "--replace")
    assert Service.objects.exists() and not (tmp_path / "later.zip").exists()


def test_deployment_check_tries_the_storage_and_leaves_nothing_in_it(cut_off):
    call_command("check", "--deploy", "--tag", "files")
    assert default_storage.listdir("downloads") == ([], [])
    cut_off()
    with pytest.raises(CommandError, match="The bucket does not answer"):
        call_command("check", "--deploy", "--tag", "files")


def test_file_that_is_fetched_late_fails_when_it_is_opened(monkeypatch):
    monkeypatch.setattr(default_storage._wrapped, "_backend", Lazy())
    with pytest.raises(StorageError, match="The transfer broke off"):
        default_storage.open("jobs/upload")


@pytest.mark.parametrize(
    ("backend", "options"), [("no.such.Storage", {}), ("django.core.files.storage.FileSystemStorage", {"bucket": "a"})]
)
def test_wrong_backend_or_option_names_the_settings(backend, options):
    with pytest.raises(ImproperlyConfigured, match="WAYPOST_STORAGE or WAYPOST_STORAGE_OPTIONS"):
        SiteStorage(backend, options)
