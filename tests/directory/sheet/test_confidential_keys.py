"""The public ids of a sheet's confidential rows confirm no guess at their address."""

from django.db import transaction

from core.exchange.formats import Reading
from core.exchange.report import Report
from core.models import Published
from directory.formats.sheet.confidential_keys import ConfidentialKeys
from directory.models import Location, Service
from tests.support.exchange import changed

# The first row is at the same address, and says nothing of it.
SHEET = "Name,Address,City,Phone,Confidential\nAdvice,12 Elm St,Ambler,,\nRefuge,12 Elm Street,Ambler,215-555-0101,{}\n"


def ids_from(upload, text):
    """Every public id that a site would have after this import."""
    with transaction.atomic():
        upload(text)
        entries = Published.objects.of("service", "organization", "location", "service_at_location")
        ids = set(entries.values_list("record_id", flat=True))
        transaction.set_rollback(True)
    return ids


def test_another_site_cannot_work_out_the_ids(upload, settings):
    ours = ids_from(upload, SHEET.format("yes"))
    assert len(ours) == 7
    assert not ours & ids_from(upload, SHEET.format("no"))
    settings.SECRET_KEY = "another site's"
    assert not ours & ids_from(upload, SHEET.format("yes"))


def test_the_ids_outlast_a_new_secret_key_and_the_mark(upload, settings):
    upload(SHEET.format("yes"))
    settings.SECRET_KEY = "a new one"
    assert not changed(upload(SHEET.format("yes")))
    upload(SHEET.format("no"))
    assert (Service.objects.count(), Location.objects.count()) == (2, 1)


def test_a_stored_place_that_the_file_marks_later_is_the_one_withheld(upload):
    upload(SHEET.format("no"))
    upload(SHEET.format("yes"))
    assert (Service.objects.count(), Location.objects.get().confidential) == (2, True)


def test_a_secret_key_is_derived_as_version_1_derived_it(settings):
    settings.SECRET_KEY = "fixed"
    keys = ConfidentialKeys(Reading(None, Report()))
    keys.places = {"abc"}
    assert keys.over("location", "abc", "abc") == "4afd145e5d070a6bc005"
