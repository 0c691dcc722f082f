"""The panel on a listing's form that says what the public gets."""

import lxml.html
import pytest

from catalog.models import Dataset
from core.publishing.changing import changing
from core.publishing.publishers import fields_of
from core.publishing.refresh import republish
from feeds.models import FeedOrganization, Opportunity
from tests.support import secrets
from tests.support.forms import admin_url
from tests.support.rows import edit
from tests.support.staff import signed_in

pytestmark = pytest.mark.django_db


def panel(client, listing):
    """By label, the value and reason of what is held back, and the text of what is public."""
    (root,) = lxml.html.fromstring(client.get(admin_url(listing)).text).find_class("wp-disclosure")
    held = {}
    for label in root.xpath(".//section[h2='Withheld']//dt"):
        held[label.text] = f"{held.get(label.text, '')} {label.getnext().text_content()}"
    return held, "".join(root.xpath(".//section[h2='Public']//text()"))


def test_each_app_shows_what_is_public_and_why_the_rest_is_not(monkeypatch):
    site = secrets.seed()
    secrets.withhold(site)
    editor = signed_in("editor")
    tides, shift = Dataset.objects.get(identifier="tides"), Opportunity.objects.get(title="Harbour clean-up")
    with changing(reason="Held at the refuge"):
        shift.venues.update(street_1="4417 N Zqlarkspur Lane")
        FeedOrganization.objects.filter(name="Harbour Friends").update(directory_organization=site.beds.organization)
    expected = {
        site.beds: {
            "Internal notes": ("zqnewer", "Only staff"),
            "Description": ("4417 Zqlarkspur Ln", "confidential location"),
            "Address: street": ("4417 N Zqlarkspur Lane", "is confidential"),
            "Contact": ("Zqdirector", "Staff only"),
            "Location of a service": ("zqdraftplace", "is a draft"),
            "Zqcolumn": ("zqextension", "not marked public"),
            "Shelves": ("zqcrossstreet", "is confidential"),
            "Notes of changes": ("no old text",),
        },
        tides: {"Part of": ("zqclosedset", "not public"), "Distribution: zqcolumn": ("zqpart", "not marked public")},
        shift: {
            "Volunteer organization": ("zqdraftbacker", "is a draft"),
            "Place: street address": ("4417", "confidential location"),
        },
    }
    for listing, reasons in expected.items():
        held, public = panel(editor, listing)
        for label, words in reasons.items():
            assert all(each in held[label] for each in words), (label, held[label])
        assert str(listing) in public and "Twelve" in public and secrets.MARK not in public.lower()
        assert "Name" not in held and "Title" not in held

    held, public = panel(signed_in("provider", site.beds.organization), site.beds)
    assert "Address: street" in held and "Internal notes" not in held
    assert "zqdirector" not in str(held).lower() and "zqnotes" not in str(held)

    # It follows the gate, and has no list of its own.
    fields = fields_of("opportunity")
    monkeypatch.setattr(fields, "public", fields.public - {"description"})
    republish(["feeds"])
    assert "Only staff" in panel(editor, shift)[0]["Description"]
    assert panel(editor, edit(shift, publication="draft")) == ({}, "")
