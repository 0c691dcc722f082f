"""A time in a search's words, and listings that only say that they never close."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from core.search.sentences import Sentence
from core.search.time_in_words import time_in
from directory.models import Schedule, Service
from directory.publishing.always_open import always_open_quote
from tests.support.bulk import BulkPage
from tests.support.finding import at, directory, names, service, shift

ZONE = ZoneInfo("America/New_York")
# A Thursday.
NOW = datetime(2030, 1, 3, 16, 30, tzinfo=ZONE)
WEEKDAYS = shift("MO,TU,WE,TH,FR", "09:00", "16:00")


def window(text, now=NOW):
    asked = time_in(Sentence(text))
    return asked and " - ".join(f"{each:%a %H:%M}" for each in asked.window(now, ZONE) if each)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["food open now", "is a pantry open right now?", "food bank open", "comida abierto ahora"], "Thu 16:30"),
        (["dinner tonight", "cena esta noche", "clinic open late"], "Thu 19:00 - Fri 04:00"),
        (["food today", "comida para hoy"], "Thu 16:30 - Fri 00:00"),
        (["clinic tomorrow morning", "clínica mañana por la mañana"], "Fri 05:00 - Fri 12:00"),
        (["food on Saturday", "saturday food", "comida el sábado"], "Sat 05:00 - Sun 00:00"),
        (["food this weekend", "comida este fin de semana"], "Sat 05:00 - Mon 00:00"),
        (["food next Saturday", "comida para el próximo sábado"], "Sat 05:00 - Sun 00:00"),
        (["thursday morning food"], "Thu 05:00 - Thu 12:00"),
        (["food monday at 3pm", "comida el lunes a las 3", "monday at 15:00"], "Mon 15:00"),
        (["clinic open after 5:30 pm"], "Thu 17:30 - Fri 00:00"),
        (
            [
                "my hearing is on Monday",
                "I got evicted today",
                "rent is due tomorrow",
                "since Friday",
                "my hearing is next Monday",
                "I need a weekend off",
                "sunday school",
                "open a bank account",
                "open enrollment",
                "I need help now",
                "me desalojan mañana",
            ],
            None,
        ),
    ],
)
def test_the_stretch_of_time_that_words_mean(texts, expected):
    assert {text: window(text) for text in texts} == dict.fromkeys(texts, expected)


def test_next_thursday_is_not_today():
    assert window("food next thursday") == "Thu 05:00 - Fri 00:00"
    assert window("food thursday") == "Thu 16:30 - Fri 00:00"


def test_a_night_and_a_weekend_that_have_begun_are_the_present_ones():
    small_hours = datetime(2030, 1, 6, 1, 0, tzinfo=ZONE)
    assert window("tonight", small_hours) == window("saturday night", small_hours) == "Sun 01:00 - Sun 04:00"
    assert window("this weekend", small_hours) == "Sun 05:00 - Mon 00:00"


@pytest.mark.parametrize(
    ("name", "description", "is_certain"),
    [
        ("24-Hour Warming Room", "", True),
        ("Teen Helpline", "Counselors answer 24/7.", True),
        ("Línea de apoyo", "Atendemos las 24 horas.", True),
        ("Harbor House", "Beds for adults. Open 24 hours a day, 7 days a week.", True),
        ("Harbor House", "Provides 24-hour emergency shelter for adults.", True),
        ("Alder Hospital", "It has a 24 hour emergency room.", True),
        ("Teen Helpline", "We call back within 24 hours.", False),
        ("Teen Helpline", "Voicemail is available 24 hours a day.", False),
        ("Rides", "Requires 24 hours notice.", False),
        ("24 Hour Notice Evictions", "", False),
        ("Family Office", "Counseling and a 24-hour hotline.", False),
        ("Family Office", "Our hotline is open 24 hours a day.", False),
        ("Family Office", "The parking lot is open 24 hours.", False),
        ("Group Home", "Provides 24 hour supervision.", False),
        ("Harbor House", "Open 24 hours on weekends.", False),
        ("Harbor House", "We are not open 24 hours.", False),
        ("Harbor House", "Open 24 hours during the winter.", False),
    ],
)
def test_only_a_certain_24_hours_counts(name, description, is_certain):
    assert bool(always_open_quote({"name": name, "description": description})) == is_certain


@pytest.mark.django_db
def test_unknown_hours_follow_and_closed_ones_are_left_out(client, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    directory(
        service("Unknown Food Pantry", at("Miami")),
        service("Lapsed Food Pantry", at("Miami"), hours=[WEEKDAYS | {"valid_to": "2020-01-01"}]),
        service("Weekday Food Pantry", at("Miami"), hours=[WEEKDAYS]),
        service("Paused Food Pantry", at("Miami"), status="temporarily closed"),
        service("Market Food Pantry", at("Miami"), hours=[shift("SA", "10:00", "12:00")]),
        service("Porch Food Pantry", at("Miami"), description="Open 24 hours a day."),
    )
    found = client.get("/api/v1/search/", {"q": "food pantry on saturday in miami"}).json()
    flags = [(each["name"].split()[0], each["call_to_check"]) for each in found["results"]]
    assert sorted(flags[:2]) == [("Market", False), ("Porch", False)]
    assert sorted(flags[2:]) == [("Lapsed", True), ("Unknown", True)]
    assert found["understood"] == {
        "q": "food pantry",
        "near": "Miami, FL",
        "open_at": "2030-01-05T05:00:00-05:00",
        "open_until": "2030-01-06T00:00:00-05:00",
    }
    assert names(client, q="food pantry", open_at="now") == ["Porch Food Pantry"]
    page = client.get("/services/", {"q": "food pantry on saturday"}).text
    assert page.index("Open Saturday from 10") < page.index("Call to check") < page.rindex("Unknown Food Pantry")
    assert "according to the listing" in page
    assert "Weekday Food Pantry" not in page
    assert "Unknown Food Pantry" in client.get("/services/?open_at=now").text.partition("Call to check")[2]


@pytest.mark.django_db
def test_a_bed_tonight_leads_with_the_shelter(client, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    late = [shift("TH", "18:00", "23:00")]
    directory(
        service("Homeless Shelter Line", hours=[WEEKDAYS], description="Call for an emergency shelter bed."),
        service("Harbor Emergency Shelter", at("Miami"), description="An overnight homeless shelter."),
        service("Chess Night", at("Miami"), hours=late, description="Games, a block from the homeless shelter."),
    )
    for text in ("a bed tonight", "necesito donde dormir esta noche en miami"):
        assert sorted(names(client, q=text)[:2]) == ["Harbor Emergency Shelter", "Homeless Shelter Line"]
    assert names(client, q="shelter open tonight") == ["Harbor Emergency Shelter", "Chess Night"]
    assert "get help now" in client.get("/search/", {"q": "tonight is the night"}).text


@pytest.mark.django_db
def test_what_a_listing_says_becomes_hours_only_when_staff_confirm_it(admin_client, client):
    directory(
        service("Harbor House", at("Miami"), description="Open 24 hours a day."),
        service("Family Office", at("Miami"), description="It runs a 24-hour hotline."),
    )
    harbor = Service.objects.get(name="Harbor House")
    page = client.get(f"/services/{harbor.pk}/").text
    assert "The listing says: “Open 24 hours a day.”" in page
    assert "openingHours" not in page
    assert "opens_at" not in client.get(f"/api/hsds/v3/services/{harbor.pk}").text
    offered = admin_client.get("/admin/directory/service/?gap=24-hours").text
    assert ("Harbor House" in offered, "Family Office" in offered) == (True, False)
    confirming = BulkPage(admin_client, "confirm_always_open", Service)
    assert "The listing says: “Open 24 hours a day.”" in confirming.words
    confirming.apply()
    assert [each.service for each in Schedule.objects.all()] == [harbor]
    assert "opens_at" in client.get(f"/api/hsds/v3/services/{harbor.pk}").text
    assert "according to the listing" not in client.get("/services/?open_at=now").text
    assert names(client, open_at="now") == ["Harbor House"]
