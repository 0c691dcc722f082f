from dataclasses import replace
from datetime import timedelta
from unittest import mock

import pytest
from django.core.files.storage import FileSystemStorage
from django.utils import timezone

from core.exchange import downloads
from core.exchange.formats import format_to_write
from core.exchange.models import Download
from directory.models import Service
from tests.support.rows import edit, load, pantry


@pytest.fixture
def sheet(db):
    load(*pantry())
    return format_to_write("services-csv")


def content(chosen):
    with downloads.open_download(chosen)[1] as file:
        return file.read()


def test_file_is_made_on_demand_and_then_reused(sheet):
    first = content(sheet)
    assert b"Food pantry" in first
    assert content(replace(sheet, write=mock.Mock(side_effect=AssertionError))) == first


def test_withholding_takes_effect_at_once_and_the_old_file_goes(sheet):
    content(sheet)
    old = Download.objects.get().file
    edit(Service.objects.get(), publication="draft")
    assert b"Food pantry" not in content(sheet)
    assert not old.storage.exists(old.name)


def test_file_that_time_has_outdated_is_not_served(sheet):
    content(sheet)
    Download.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert downloads.ready_download(sheet) is None


def test_lost_file_is_made_again(sheet):
    content(sheet)
    lost = Download.objects.get().file
    lost.storage.delete(lost.name)
    assert b"Food pantry" in content(sheet)


def test_full_storage_still_gives_the_visitor_a_file(sheet):
    with mock.patch.object(FileSystemStorage, "_save", side_effect=OSError("No space left")):
        assert b"Food pantry" in content(sheet)


def test_one_failing_format_does_not_stop_the_others(sheet):
    broken = replace(sheet, name="broken", write=mock.Mock(side_effect=ValueError))
    with mock.patch.object(downloads, "download_formats", return_value={"broken": broken, sheet.name: sheet}):
        downloads.prepare_downloads()
    assert Download.objects.get().format == sheet.name
