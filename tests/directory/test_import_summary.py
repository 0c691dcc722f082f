"""An import's figures and samples are those of the published pages, before it is applied and after."""

import json
from dataclasses import replace

import pytest
from django.db import connection

from core.history.models import Change
from core.publishing.models import ExtensionField, Published
from core.sql import fetch_value
from directory.formats.import_summary import DirectorySummariser
from directory.models import Location, Service
from directory.pages.wording import ServicePage
from tests.support.complete import public_rows
from tests.support.exchange import problems, run_import
from tests.support.rows import edit, load, pantry, row

pytestmark = pytest.mark.django_db

MORNINGS = {"byday": "TU", "opens_at": "09:00", "closes_at": "12:00"}


def service(key, organization="plain", **values):
    return row("service", key, organization_id=organization, name=f"Service {key}", **values)


def place(key, *services, street="", **values):
    return [
        row("location", key, name=f"Place {key}", **values),
        row("address", key, location_id=key, address_1=street, city="Tarnwick"),
        *(row("service_at_location", f"{each}@{key}", service_id=each, location_id=key) for each in services),
    ]


def phone(key, **values):
    return row("phone", key, number=f"212-555-01{key}", **values)


def town():
    return [
        row("organization", "plain", name="Tarnwick Aid"),
        row("organization", "rung", name="Tarnwick Council"),
        row("organization", "unready", name="New Group", publication="draft"),
        phone("10", organization_id="rung"),
        *(service(key) for key in ("own", "building", "refuge", "faxed", "hidden place", "private", "elsewhere")),
        service("switchboard", "rung"),
        service("own fax", "rung"),
        service("shut", status="defunct"),
        service("draft", publication="draft"),
        service("of a draft", "unready"),
        service("lost", "404"),
        service("lost too", "404"),
        *place("hall", "own", "building", "elsewhere", "draft", street="4 Weir Lane"),
        *place("safe", "refuge", street="77 Heron Walk", confidential="yes"),
        *place("closed", "hidden place", street="9 Mill Row", publication="draft"),
        *place("town only", "faxed"),
        phone("11", service_id="own"),
        phone("12", service_at_location_id="refuge@safe"),
        phone("13", service_id="faxed", type="fax"),
        phone("14", service_id="own fax", type="fax"),
        phone("15", location_id="closed"),
        phone("16", service_id="own", location_id="town only"),
        row("contact", "c", service_id="private", name="Manager", private="yes"),
        phone("17", service_id="private", contact_id="c"),
        row("schedule", location_id="hall", **MORNINGS),
        row("schedule", service_id="own", description="By appointment"),
        row("schedule", service_id="hidden place", location_id="closed", **MORNINGS),
        row("schedule", service_id="elsewhere", location_id="hall", **MORNINGS),
        row("schedule", service_id="faxed", notes="Bring a bag"),
        row("schedule", service_id="shut", opens_at="09:00", closes_at="12:00"),
    ]


def on_the_site():
    """The same figures, from what the pages are made of."""
    pages = [ServicePage(entry) for entry in Published.objects.of("service")]

    def having(test):
        return sum(any(map(test, page.visits)) for page in pages)

    with_hours = having(lambda visit: any(each.keys() & {"opens_at", "description"} for each in visit.schedules))
    return {
        "public": len(pages),
        "with_phone": having(lambda visit: any(each.get("type") != "fax" for each in visit.phones)),
        "with_address": having(lambda visit: visit.address.get("address_1")),
        "with_hours": with_hours,
        "hours_in_words": with_hours - having(lambda visit: any(each.rule and each.opens_at for each in visit.periods)),
        "confidential": having(lambda visit: visit.location.get("confidential")),
    }


def previewed_then_applied(*rows, **options):
    preview = load(*rows, expect="previewed", preview=True, **options)
    applied = load(*rows, **options)
    assert preview.report["public"] == applied.report["public"]
    assert applied.report["public"]["counts"].items() >= on_the_site().items()
    return preview.report


def test_figures_are_those_of_the_pages_in_a_first_import_and_a_later_one():
    public = previewed_then_applied(*town())["public"]
    assert public["headline"] == "12 services: 3 with a phone, 3 with an address, 4 with hours"
    assert list(public["counts"].values())[4:] == [2, 1, 1, 2, 1, 1, 1]
    assert "1 stand-in organization is there for you to replace." in public["remarks"]

    # Staff's edit stays, a place goes with the phone that was for it, and the rest is patched.
    edit(Location.objects.get(name="Place hall"), confidential=True)
    gone = {"refuge@safe", "12"}
    later = [each for each in town() if each.key not in gone]
    next(each for each in later if each.key == "13").values["type"] = "voice"
    next(each for each in later if each.key == "building").values["publication"] = "draft"
    public = previewed_then_applied(*later)["public"]
    assert public["headline"] == "11 services: 3 with a phone, 0 with an address, 3 with hours"


def test_unknown_column_on_every_table_is_previewed_and_listed():
    load(*public_rows())
    rows = [replace(each, extra={"shelf": "B"}) for each in public_rows()]
    assert {each["table"] for each in previewed_then_applied(*rows)["unshown"]} == {each.table for each in rows}


def test_samples_pass_the_gate_and_keep_text_as_text():
    rows = [
        *pantry(description="Come to 77 Heron Walk", internal_notes="Door code 4410", name="Beds <script>"),
        *place("safe", "1", street="77 Heron Walk", confidential="yes"),
        phone("21", service_id="1"),
        row("schedule", service_id="1", **MORNINGS),
        service("draft", "1", publication="draft"),
    ]
    [card] = load(*rows, expect="previewed", preview=True).report["samples"]
    for shown in ("Beds &lt;script&gt;", "Tarnwick", "kept private", "555-0121", "Tue: 9 am"):
        assert shown in card
    for kept_out in ("Heron", "4410", "href"):
        assert kept_out not in card


def test_samples_are_the_first_the_middle_and_the_last():
    rows = [row("organization", "plain", name="Tarnwick Aid"), *(service(key) for key in "edcba")]
    cards = load(*rows, expect="previewed", preview=True).report["samples"]
    assert all(f"Service {key}" in card for key, card in zip("eca", cards, strict=True))


def test_preview_takes_no_writers_lock_and_leaves_nothing(monkeypatch):
    show, locks = DirectorySummariser.show, []

    def watched(self, ids):
        locks.append(
            fetch_value(
                """SELECT count(*) FROM pg_locks l LEFT JOIN pg_class c ON c.oid = relation WHERE pid = pg_backend_pid()
                   AND ((relname LIKE 'directory%%' AND relpersistence = 'p' AND mode <> 'AccessShareLock')
                        OR (classid::bigint << 32) | objid::bigint = hashtextextended('waypost writer', 0))"""
            )
        )
        return show(self, ids)

    monkeypatch.setattr(DirectorySummariser, "show", watched)
    load(*town(), expect="previewed", preview=True)
    assert locks == [0]
    assert not (Service.objects.exists() or Change.objects.exists() or Published.objects.of("service").exists())
    with connection.cursor() as cursor:
        cursor.execute("SELECT relname FROM pg_class WHERE relpersistence = 't' AND relname ~ '^(planned|directory)_'")
        assert not cursor.fetchall()


def test_file_with_no_services_says_so():
    public = load(row("organization", "1", name="Tarnwick Aid")).report["public"]
    assert public["headline"] == "1 organization"
    assert "has no services" in public["remarks"][0]


def test_unshown_keys_are_listed_and_those_that_visitors_need_are_warnings(write):
    ExtensionField.objects.create(applies_to="service", name="helpline", is_public=True)
    unknown = {
        "ring": "(212) 555-0131",
        "helpline": "(212) 555-0132",
        "visit": {"door": "18 Weir Street", "floor": 2},
        "when": ["Mon-Fri 9am-5pm"],
        "story": "We hand out fresh food to anyone in the valley who asks for it.",
        "ward": "North",
        "blank": "",
    }
    organization = {"id": "o", "name": "Tarnwick Aid"}
    services = [{"id": "s", "name": "Pantry", "status": "active", "url": "?", "organization": organization, **unknown}]
    job = run_import(write("list.json", json.dumps(services)), format="hsds-json")
    assert [each["name"] for each in job.report["unshown"]] == ["ring", "story", "visit", "ward", "when"]
    assert job.report["unshown"][3] == {"table": "service", "name": "ward", "count": 1, "example": "North"}
    assert {each["field"]: each["message"].split("will lack ")[1] for each in problems(job, "is not shown")} == {
        "ring": "these numbers.",
        "visit.door": "these addresses.",
        "when": "these hours.",
        "story": "what it says.",
    }
