import pytest

from core.places.gazetteer import distance_km, find_place, postcode_centre, state_at, town_centre, zone_for
from core.places.regions import state_code

SAN_FRANCISCO = (37.77, -122.42)
PHOENIX = (33.45, -112.07)


def test_distance():
    assert distance_km((0, 0), (0, 1)) == pytest.approx(111.195, abs=0.001)
    assert distance_km((10, 179.5), (10, -179.5)) < 111


def test_centres():
    assert distance_km(postcode_centre("94102-1234"), SAN_FRANCISCO) < 3
    assert distance_km(town_centre("san francisco", "California"), SAN_FRANCISCO) < 5
    assert distance_km(town_centre("Port Washington", "NY"), (40.83, -73.70)) < 3
    assert town_centre("Springfield", "") is None
    assert [postcode_centre(code) for code in ("", "00000", "9410", "SW1A 1AA")] == [None] * 4


@pytest.mark.parametrize(
    ("text", "near", "name"),
    [
        ("san carlos", SAN_FRANCISCO, "San Carlos, CA"),
        ("san carlos", PHOENIX, "San Carlos, AZ"),
        ("san carlos", None, "San Carlos, CA"),
        ("San Carlos, CA", PHOENIX, "San Carlos, CA"),
        ("SAN JOSÉ california, USA", None, "San Jose, CA"),
        ("st. louis", None, "Saint Louis, MO"),
        ("charleston west virginia", None, "Charleston, WV"),
        ("new york", None, "New York, NY"),
        ("Miami, FL 33101", None, "Miami, FL 33101"),
        ("37.5, -122.25", None, "37.500, -122.250"),
    ],
)
def test_finds_a_place(text, near, name):
    assert find_place(text, near).name == name


@pytest.mark.parametrize("text", ["", "Florida", "Toronto, ON", "91,0", "00000", "\0'", "x " * 5000], ids=len)
def test_finds_nothing(text):
    assert find_place(text) is None


@pytest.mark.parametrize(
    ("place", "zone"),
    [
        ((51.5, 0), "Europe/London"),
        ((*PHOENIX, "10001"), "America/Phoenix"),
        ((0, 0, "94070"), "America/Los_Angeles"),
        ((25.77, 80.19, "33101", "Miami", "FL"), "America/New_York"),
        ((None, None, "", "Pensacola", "Florida"), "America/Chicago"),
        ((None, None, "", "", "PA"), "America/New_York"),
        ((None, None, "", "", "FL"), "None"),
        ((None, None, "10115", "Berlin", "Berlin"), "None"),
        ((float("nan"), 500), "None"),
    ],
)
def test_zone(place, zone):
    assert str(zone_for(*place)) == zone


def test_state_code():
    assert {state_code(text) for text in ("ny", "N.Y.", " New  York ", "US-NY")} == {"NY"}
    assert state_code("Ontario") is state_code("") is None


def test_the_state_of_a_point():
    assert [state_at(point) for point in (SAN_FRANCISCO, PHOENIX, (51.5, -0.1))] == ["CA", "AZ", ""]
