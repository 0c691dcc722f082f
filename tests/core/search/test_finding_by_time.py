from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

import pytest
from django.utils import timezone

from core.publishing.models import PlaceRule, Published
from core.publishing.refresh import republish
from directory.models import Schedule
from directory.pages.badges import opening_badge
from directory.pages.wording import ServicePage
from tests.support.finding import MIAMI, SAN_CARLOS, SAN_JOSE, directory, distances, names, service, shift
from tests.support.rows import edit, row

pytestmark = pytest.mark.django_db

ALWAYS = shift("MO,TU,WE,TH,FR,SA,SU", "00:00", "00:00")


def test_an_overnight_shift_is_on_the_places_clock_for_every_viewer(client):
    directory(service("Night", SAN_CARLOS, hours=[shift("SA", "20:00", "04:00")]))
    for sunday_at_two in (
        "2030-01-06T02:00-08:00",
        "2030-01-06T10:00Z",
        "2030-01-06T19:00+09:00",
        "2030-01-06T19:00 09:00",
    ):
        assert names(client, open_at=sunday_at_two) == ["Night"]
    assert names(client, open_at="2030-01-05T02:00-08:00") == []
    assert names(client, open_at="2002-01-06T02:00-08:00") == ["Night"]


@pytest.mark.parametrize(
    ("opening", "minute_before"),
    [
        ("2030-03-09T14:00Z", "2030-03-09T13:59Z"),
        ("2030-03-10T13:00Z", "2030-03-10T12:59Z"),
        ("2030-11-02T13:00Z", "2030-11-02T12:59Z"),
        ("2030-11-03T14:00Z", "2030-11-03T13:59Z"),
    ],
)
def test_both_sides_of_a_clock_change(client, opening, minute_before):
    directory(service("Weekend", MIAMI, hours=[shift("SA,SU", "09:00", "17:00")]))
    assert (names(client, open_at=minute_before), names(client, open_at=opening)) == ([], ["Weekend"])


def test_the_filter_and_the_badge_agree(client):
    directory(
        service("Always", hours=[ALWAYS]),
        service("Night", SAN_CARLOS, hours=[shift("SA", "20:00", "04:00")]),
        service("Twice a month", MIAMI, hours=[shift("2TU,4TU", "08:00", "20:00", freq="MONTHLY")]),
        service("Fortnightly", hours=[shift("WE", "08:00", "20:00", freq="WEEKLY", interval=2, dtstart="2030-01-02")]),
        service("Season", hours=[ALWAYS | {"valid_from": "2030-01-10", "valid_to": "2030-01-12"}]),
        service("Holiday", hours=[ALWAYS]),
        [row("holiday_closure", service_id="Holiday", start_date="2030-01-07")],
        service("Unknown", MIAMI),
    )
    pages = [ServicePage(entry) for entry in Published.objects.of("service")]
    times_open = dict.fromkeys((page.entry.name for page in pages), 0)
    for step in range(44):
        at = datetime(2030, 1, 1, 4, tzinfo=UTC) + step * timedelta(hours=9)
        badged = {page.entry.name for page in pages if (badge := opening_badge(page.visits, at)) and badge.is_open}
        assert set(names(client, open_at=at.isoformat())) == badged
        times_open |= {name: times_open[name] + 1 for name in badged}
    assert (times_open.pop("Always"), times_open.pop("Unknown")) == (44, 0)
    assert all(0 < count < 44 for count in times_open.values()), times_open


def test_unknown_is_not_closed_and_temporarily_closed_is_not_open(client):
    directory(
        service("Open", hours=[ALWAYS]),
        service("Unknown"),
        service("Shut", hours=[ALWAYS], status="temporarily closed"),
    )
    assert names(client, open_at="now") == ["Open"]
    page = client.get("/services/").text
    assert "Open now (1)" in page
    assert (page.count("<strong>Open now"), page.count("Closed now")) == (1, 0)


def test_open_near_somewhere_means_open_at_a_place_that_is_near(client):
    mondays, tuesdays = ({"hours": [shift(day, "09:00", "17:00")]} for day in ("MO", "TU"))
    directory(service("Clinic", SAN_CARLOS | mondays, SAN_JOSE | tuesdays))
    tuesday = {"open_at": "2030-01-08T10:00-08:00", "near": "37.4969,-122.2674"}
    assert names(client, **tuesday, within_km=10) == []
    assert distances(client, **tuesday, within_km=60)["Clinic"] == pytest.approx(38, abs=1)
    card = client.get(f"/services/?{urlencode(tuesday)}&within_km=60").text
    assert "Open then</strong> · until 5 pm PST" in card


def test_a_closed_place_says_when_it_opens():
    directory(service("Pantry", MIAMI, hours=[shift("TU", "10:00", "12:00")]))
    visits = ServicePage(Published.objects.of("service").get()).visits
    assert opening_badge(visits, datetime(2030, 1, 5, 15, tzinfo=UTC)).detail == "opens Tuesday 10 am"


def test_equal_hours_share_a_timetable_and_an_edit_counts_at_once(client):
    directory(*(service(name, MIAMI, hours=[shift("MO", "09:00", "17:00", notes=name)]) for name in "ABC"))
    assert PlaceRule.objects.count() == 1
    monday = "2030-01-07T10:00-05:00"
    assert names(client, open_at=monday) == ["A", "B", "C"]
    for schedule in Schedule.objects.order_by("notes"):
        edit(schedule, byday="TU")
        assert schedule.notes not in names(client, open_at=monday)
    republish()
    assert PlaceRule.objects.count() == 1


def test_special_hours_open_only_the_usual_days_of_any_period(client):
    directory(
        service("Desk", hours=[shift("MO", "09:00", "17:00"), shift("WE", "09:00", "17:00")]),
        [
            row(
                "holiday_closure",
                service_id="Desk",
                start_date="2030-01-07",
                end_date="2030-01-09",
                opens_at="18:00",
                closes_at="20:00",
                closed="false",
            )
        ],
    )
    zone = timezone.get_default_timezone()
    moments = [datetime(2030, 1, day, hour, tzinfo=zone) for day in (7, 8, 9, 14) for hour in (10, 19)]
    found = [(at.day, at.hour) for at in moments if names(client, open_at=at.isoformat())]
    assert found == [(7, 19), (9, 19), (14, 10)]
