import json
import re

import pytest

from core.publishing.changing import changing
from core.publishing.models import PublishedPlace
from core.site_settings.models import SiteSettings
from directory.models import Location, Service
from tests.support.finding import MIAMI, SAN_CARLOS, SAN_JOSE, directory, distances, names, service
from tests.support.rows import edit

pytestmark = pytest.mark.django_db

LEEDS = {"city": "Leeds", "country": "GB"}


def square(latitude, longitude, reach):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [[longitude + x * reach, latitude + y * reach] for x, y in corners]


def move_site_to(country):
    with changing(reason="Moved"):
        settings = SiteSettings.current()
        settings.country = country
        settings.save()


def test_a_town_is_the_namesake_nearest_the_listings(client):
    directory(service("Here", SAN_CARLOS), service("Next city", SAN_JOSE), service("Far", MIAMI))
    found = distances(client, near="san carlos", within_km=60)
    assert found == distances(client, near="San Carlos, CA", within_km=60)
    assert list(found) == ["Here", "Next city"]
    assert found["Next city"] == pytest.approx(38, abs=2)
    assert names(client, near="San Carlos, AZ") == []
    assert names(client, near="94070", within_km=5) == ["Here"]
    assert distances(client, near="25.7743,-80.1937") == {"Far": 0}


def test_a_place_with_no_coordinates_is_at_its_postcode_and_says_so(client):
    directory(service("Pantry", {"address_1": "9 Quince Row", "city": "Belmont", "postal_code": "94002"}))
    assert distances(client, near="94002") == {"Pantry": 0}
    assert re.search(r"About [\d.]+ miles", client.get("/services/?near=37.49,-122.28").text)
    assert "are approximate" in client.get(Service.objects.get().get_absolute_url()).text


def test_what_needs_no_visit_is_in_every_local_search(client):
    directory(
        service("Hotline"),
        service("Online", {"location_type": "virtual"}),
        service("Pantry", SAN_CARLOS),
        service("Unplaced", {"city": "Quillbrook"}),
    )
    assert distances(client, near="33101") == {"Hotline": None, "Online": None}
    assert names(client, near="94070") == ["Pantry", "Hotline", "Online"]
    assert names(client, near="quillbrook") == ["Hotline", "Online", "Unplaced"]


def test_service_areas_by_name_postcode_and_outline(client):
    around = square(*SAN_CARLOS.values(), 0.05)
    ring = {"type": "Polygon", "coordinates": [square(*SAN_CARLOS.values(), 1), around]}
    feature = {"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": [[around]]}}
    serving = [
        *("San Carlos", "City of San Carlos, CA", "San Mateo County", "Santa Clara and San Mateo Counties"),
        *("California", "CA", "Oregon, California", "94002, 94070", "Nationwide", {"extent": json.dumps(feature)}),
    ]
    not_serving = [
        "Belmont",
        "San Carlos, AZ",
        "Marin County residents",
        "Nevada",
        "94002",
        {"extent": json.dumps(ring)},
    ]
    unclear = ["The Peninsula", "San Mateo", {"extent": "<kml/>"}, {"extent": '{"type": "Polygon", "coordinates": 3}'}]
    directory(
        *(service(f"Serving {n}", MIAMI, areas=[area]) for n, area in enumerate(serving)),
        *(service(f"Not serving {n}", SAN_CARLOS, areas=[area]) for n, area in enumerate(not_serving)),
        *(service(f"Unclear {n}", SAN_CARLOS, areas=[area]) for n, area in enumerate(unclear)),
        *(service(f"Unclear and far {n}", MIAMI, areas=[area]) for n, area in enumerate(unclear)),
    )
    expected = {f"Serving {n}" for n in range(len(serving))} | {f"Unclear {n}" for n in range(len(unclear))}
    for near in ("94070", "San Carlos, CA", "37.4969,-122.2674"):
        assert set(names(client, near=near)) == expected, near
    assert distances(client, near="94070")["Serving 0"] is None
    assert "Farther away, but serves your area" in client.get("/services/?near=94070").text


def test_an_area_is_read_in_its_providers_state_and_a_places_own_area_comes_first(client):
    oregon = {"city": "Hillsboro", "state_province": "OR"}
    directory(
        service("County", oregon, areas=["Washington County"]),
        service("State", oregon, areas=["Statewide"]),
        service("Branch", SAN_CARLOS | {"areas": ["94070"]}, areas=["Florida"]),
    )
    assert set(names(client, near="Beaverton, OR")) == {"County", "State"}
    assert names(client, near="Bend, OR") == ["State"]
    assert names(client, near="Fayetteville, AR") == names(client, near="33101") == []
    assert names(client, near="94070") == ["Branch"]


def test_abroad_a_place_is_found_among_the_directorys_own_addresses(client):
    directory(
        service("Centre", LEEDS | {"postal_code": "LS1 4AP", "latitude": 53.7965, "longitude": -1.5478}),
        service("No point", LEEDS | {"postal_code": "LS1 9ZZ"}),
        service("York", {"city": "York", "country": "GB", "latitude": 53.96, "longitude": -1.08}),
        service("Line for Leeds", areas=["Leeds"]),
        service("Line for Kent", areas=["Kent"]),
    )
    for near in ("leeds", "Leeds, England", "ls14ap", "LS1 7XY", "Leeds LS1 4AP", "53.797,-1.548"):
        assert set(names(client, near=near, within_km=5)) == {"Centre", "No point", "Line for Leeds", "Line for Kent"}
    assert names(client, near="York", within_km=5) == ["York", "Line for Kent"]
    assert "Centre" not in names(client, near="Leeds, AL")


def test_five_digits_are_a_zip_code_only_in_the_united_states(client):
    berlin = {"city": "Berlin", "postal_code": "10115"}
    directory(service("Placed", berlin | {"latitude": 52.53, "longitude": 13.38}), service("Unplaced", berlin))
    move_site_to("US")
    move_site_to("DE")
    assert distances(client, near="10115") == {"Placed": 0, "Unplaced": 0}
    assert client.get("/api/v1/search/?near=33101").status_code == 400
    assert "Within 40 km of Berlin 10115" in client.get("/services/?near=10115").text


def test_a_refuge_abroad_is_placed_by_its_towns_other_places_only(client):
    def refuge_points():
        rows = PublishedPlace.objects.filter(published__name__startswith="Refuge")
        return set(rows.values_list("latitude", "longitude"))

    secret = LEEDS | {"confidential": True, "postal_code": "LS9 9ZZ", "latitude": 53.7001, "longitude": -1.4001}
    directory(service("Refuge", secret), service("Library", LEEDS | {"latitude": 53.8012, "longitude": -1.5489}))
    assert refuge_points() == {(53.8, -1.55)}
    assert client.get("/api/v1/search/?near=LS9+9ZZ").status_code == 400
    library = edit(Location.objects.get(name="Library 0"), latitude=53.8234)
    assert refuge_points() == {(53.82, -1.55)}
    edit(library, confidential=True)
    assert refuge_points() == {(None, None)}
    assert set(names(client, near="Leeds")) == {"Refuge", "Library"}


def test_nearness_settles_like_matches_but_does_not_bury_a_better_one(client):
    mention = "We help with forms, letters, calls and many other errands, and can tell you of a dentist."
    directory(
        service("Dentist A", SAN_JOSE),
        service("Dentist B", SAN_CARLOS),
        service("Errands", SAN_CARLOS, description=mention),
    )
    assert names(client, q="dentist", near="94070", within_km=60)[:2] == ["Dentist B", "Dentist A"]


def test_the_hsds_postcode_checks_areas_and_proximity_measures(client):
    def found(**parameters):
        answer = client.get("/api/hsds/v3/service_at_locations", parameters).json()
        return answer.get("parameter") or sorted(each["location"]["name"] for each in answer["contents"])

    directory(
        service("Open to all", SAN_CARLOS, SAN_JOSE),
        service("County", SAN_JOSE, areas=["San Mateo County"]),
        service("Elsewhere", SAN_CARLOS, areas=["94002"]),
    )
    assert found(postcode="94070") == ["County 0", "Open to all 0", "Open to all 1"]
    assert found(postcode="94070", proximity=5000) == ["Open to all 0"]
    assert found(postcode="00000") == found(proximity=5000) == "postcode"
