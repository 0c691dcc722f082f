from zoneinfo import ZoneInfo

import pytest

from core.site_settings.models import SITE_ID, SiteSettings
from directory.publishing.visits import location_visit, visits


def document(key, **rows):
    """Service `s` at places `a` and `b`. Each row is nested under every owner that it names, as when published."""
    named = [{"id": name, "description": name, "number": name, **owners} for name, owners in rows.items()]

    def of(column, owner):
        return {"id": owner, key: [row for row in named if row.get(column) == owner]}

    links = [of("service_at_location_id", f"s{place}") | {"location": of("location_id", place)} for place in "ab"]
    return of("service_id", "s") | {"service_at_locations": links}


def ids(service, key):
    return [[row["id"] for row in getattr(visit, key)] for visit in visits(service)]


OWN, BUILDING = {"service_id": "s"}, {"location_id": "a"}


@pytest.mark.parametrize(
    ("rows", "expected", "borrowed"),
    [
        ({"building": BUILDING}, [["building"], []], True),
        ({"own": OWN, "building": BUILDING}, [["own"], ["own"]], False),
        ({"own": OWN, "here": {"service_at_location_id": "sa"}}, [["here"], ["own"]], False),
        ({"pair": OWN | BUILDING}, [["pair"], []], False),
        ({"all": OWN | BUILDING | {"service_at_location_id": "sa"}}, [["all"], []], False),
        ({"neighbour": BUILDING | {"service_id": "other"}}, [[], []], False),
        ({"neighbour": BUILDING | {"service_at_location_id": "other"}}, [[], []], False),
        ({"elsewhere": OWN | {"location_id": "c"}}, [[], []], False),
    ],
)
def test_which_hours_hold_where(rows, expected, borrowed):
    service = document("schedules", **rows)
    assert ids(service, "schedules") == expected
    assert visits(service)[0].has_building_hours == borrowed


@pytest.mark.parametrize("key", ["phones", "holiday_closures"])
def test_phones_and_closures_add_up(key):
    service = document(key, building=BUILDING, own=OWN, pair=OWN | BUILDING, other=BUILDING | {"service_id": "x"})
    assert ids(service, key) == [["pair", "own", "building"], ["own"]]
    place = location_visit(service["service_at_locations"][0]["location"])
    assert [row["id"] for row in getattr(place, key)] == ["building"]


def test_the_organizations_phone_is_the_last_resort():
    phones = [{"id": "main", "number": "555-0100"}, {"id": "other", "number": "555-0101", "service_id": "x"}]
    assert ids({"id": "s", "organization": {"phones": phones}}, "phones") == [["main"]]


@pytest.mark.parametrize(
    ("site", "address", "zone"),
    [
        ("US", {"postal_code": "94070"}, "America/Los_Angeles"),
        ("FR", {"postal_code": "94070"}, "Europe/Paris"),
        ("IT", {"postal_code": "48121", "state_province": "MI"}, "Europe/Paris"),
        ("FR", {"postal_code": "94070", "country": "United States"}, "America/Los_Angeles"),
        ("US", {"postal_code": "94070", "country": "FR"}, "Europe/Paris"),
    ],
)
def test_five_digits_are_a_zip_code_only_in_the_us(db, settings, site, address, zone):
    settings.TIME_ZONE = "Europe/Paris"
    SiteSettings(id=SITE_ID, country=site).save()
    assert location_visit({"addresses": [address]}).zone == ZoneInfo(zone)


def test_the_zone_is_the_places_or_else_the_sites():
    assert location_visit({"latitude": 37.5, "longitude": -122.26}).zone == ZoneInfo("America/Los_Angeles")
    assert visits({"id": "s"})[0].zone == ZoneInfo("America/New_York")
