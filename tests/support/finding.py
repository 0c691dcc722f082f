"""Small directories for searches by place and time."""

from tests.support.rows import load, row

SAN_CARLOS = {"latitude": 37.4969, "longitude": -122.2674}
SAN_JOSE = {"latitude": 37.3353, "longitude": -121.8911}
MIAMI = {"latitude": 25.7743, "longitude": -80.1937}
_OF_A_LOCATION = ("latitude", "longitude", "confidential", "location_type")


def service(name, *places, hours=(), areas=(), **values):
    """A place is the values of a location and its address, and may have `hours` and `areas` of its own."""
    rows = [row("service", name, organization_id="1", name=name, **values), *_parts(hours, areas, service_id=name)]
    for number, place in enumerate(map(dict, places)):
        key, location = f"{name} {number}", {each: place.pop(each) for each in _OF_A_LOCATION if each in place}
        rows += [
            row("location", key, name=key, **location),
            row("service_at_location", key, service_id=name, location_id=key),
            *_parts(place.pop("hours", ()), place.pop("areas", ()), service_at_location_id=key),
            *([row("address", location_id=key, **place)] if place else []),
        ]
    return rows


def _parts(hours, areas, **owner):
    schedules = [row("schedule", **owner, **each) for each in hours]
    return schedules + [row("service_area", **owner, **(a if isinstance(a, dict) else {"name": a})) for a in areas]


def shift(byday, opens_at, closes_at, **values):
    return {"byday": byday, "opens_at": opens_at, "closes_at": closes_at, **values}


def directory(*groups):
    load(row("organization", "1", name="Alder Street Mission"), *(each for group in groups for each in group))


def distances(client, **parameters):
    """By name, in the order of the results."""
    response = client.get("/api/v1/search/", {"kind": "service", **parameters})
    assert response.status_code == 200, response.text
    assert response.json()["count"] == len(response.json()["results"])
    return {each["name"]: each["distance_km"] for each in response.json()["results"]}


def names(client, **parameters):
    return list(distances(client, **parameters))
