"""The need, the person, the place and the time in sentences as they are typed on a phone."""

import tomllib
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone, translation

from benchmarks.understanding import QUERIES
from core.search.sentences import Sentence
from core.search.time_in_words import time_in
from core.search.words import understand
from core.search.words.circumstances import HOUSEHOLD_NEEDS, INCIDENTAL, UNTIMED_NEEDS
from core.search.words.stories import requests
from core.search.words.thesaurus import shipped_needs
from tests.support.finding import MIAMI, at, directory, names, service, shift
from tests.support.rows import row

ZONE = ZoneInfo("America/New_York")
# A Sunday.
NOW = datetime(2030, 1, 6, 10, 0, tzinfo=ZONE)


def main_needs(text):
    return " ".join(each.need.key for each in understand(text).mentions if each.is_wanted and each.weight == 1)


def check(expected):
    assert {text: main_needs(text) for text in expected} == expected


def understood(client, text):
    return client.get("/api/v1/search/", {"q": text}).json().get("understood", {})


@pytest.mark.django_db
def test_the_need_that_is_asked_for_beats_those_that_are_only_named(settings):
    settings.SENTENCE_ENCODER = True
    check(
        {
            "im 64 and raising three grandkids on my own": "kinship",
            "adult diapers for my uncle cant afford them": "equipment",
            "toys for christmas their mother is in jail": "holidays",
            "mi tia fallecio y no hay dinero para el entierro": "funeral",
            "sè m mouri mwen bezwen lajan pou antèman": "funeral",
            "utility help grandpa oxygen": "utilities",
            "i need diapers and a dentist for my little one": "baby-goods dental",
            "my aunt died and now im homeless": "shelter",
        }
    )


@pytest.mark.django_db
def test_words_that_only_resemble_a_phrase_are_not_one():
    told = {
        "my niece wants help with her drinking": "volunteering",
        "lawyer after car accident": "after-school",
        "my son is 15 and needs glasses": "youth-counseling",
        "i need work i have kids": "child-care",
    }
    assert [text for text, key in told.items() if key in [need.key for need in understand(text).needs]] == []


@pytest.mark.django_db
def test_a_slip_is_corrected_in_the_language_of_its_sentence():
    assert understand("cheap mamogram im 50").corrected == "cheap mammogram im 50"
    assert understand("el casero me dio un aviso y no pude pagar").corrected == ""
    check({"we have no where to go": "shelter", "cant pay my lite bill": "utilities"})
    check({"al anon meeting": "families-of-addicts", "al-anon": "families-of-addicts"})


@pytest.mark.django_db
def test_the_bill_that_is_named_is_the_need_and_not_money_in_general():
    check({"peye bil dlo": "water-bill", "èd pou peye bil kouran": "utilities", "peye bil": "money"})


@pytest.mark.django_db
def test_a_households_children_are_not_whom_its_help_is_for():
    for text in ("late on rent, i have a baby", "my 3 kids and i need a food pantry", "debo la renta y tengo 2 niños"):
        assert "children" not in understand(text).seeker.stated, text
    assert "seniors" not in [each.need.key for each in understand("dentist for a 40 year old woman").mentions]
    for text in ("food for my kids", "my 6 year old has a toothache"):
        assert "children" in understand(text).seeker.stated, text


@pytest.mark.django_db
def test_an_age_is_read_however_it_is_put():
    expected = {
        "dentist for my mom 81": ["seniors"],
        "dentist my daughter is 6": ["children"],
        "dentist 14yo": ["teens"],
        "dentist for an 11th grader": ["teens"],
        "dentist saw my dad 20 times": [],
    }
    assert {text: understand(text).seeker.of("age")[0] for text in expected} == expected


@pytest.mark.django_db
def test_to_refuse_one_groups_shelter_is_not_to_refuse_a_shelter():
    check({"i need a bed that isnt a womens shelter": "shelter"})


def test_the_data_files_name_only_needs_and_the_benchmark_is_not_learnt_from():
    judged = {text: keys for group in tomllib.loads(QUERIES.read_text()).values() for text, keys in group.items()}
    keys = {*requests(), *HOUSEHOLD_NEEDS, *INCIDENTAL, *UNTIMED_NEEDS, *" ".join(judged.values()).split()}
    assert keys - shipped_needs().keys() == set()
    assert judged.keys().isdisjoint(text for texts in requests().values() for text in texts)


def test_a_guessed_need_is_named_only_in_the_pages_language():
    for language, is_named in {"en-us": True, "es": True, "ht": False}.items():
        with translation.override(language):
            assert shipped_needs()["food"].is_named_in_language == is_named


def test_hours_with_no_day_and_days_in_short():
    expected = {
        "pantry after 5pm": "after 5 pm",
        "comida después de las 4": "after 4 pm",
        "clases por la mañana": "before noon",
        "ged night classes": "after 6 pm",
        "clinic evenings or weekends": "after 6 pm or this weekend",
        "dentist after 3 on friday": "Friday after 3 pm",
        "pantry sat morning": "Saturday morning",
        "pantry next weekend": "next weekend",
        "i work weekends, pantry on tuesday": "Tuesday",
        "a job after 5 years away": None,
        "cant sleep at night": None,
        "tutor for the sat": None,
        "morning sickness": None,
    }
    assert {text: (asked := time_in(Sentence(text))) and asked.label() for text in expected} == expected
    start, end = time_in(Sentence("pantry next weekend")).window(NOW, ZONE)
    assert (start.day, end.day) == (12, 14)


@pytest.mark.django_db
def test_an_hour_with_no_day_means_any_day_and_a_deadline_is_no_filter(client, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    directory(
        service("Daytime Food Pantry", at("Miami"), hours=[shift("MO,TU,WE,TH,FR", "09:00", "17:00")]),
        service("Lamplight Food Pantry", at("Miami"), hours=[shift("WE", "09:00", "19:30")]),
    )
    assert names(client, q="food pantry after 5pm") == ["Lamplight Food Pantry"]
    assert "Closed" not in client.get("/services/", {"q": "food pantry after 5pm"}).text.partition("Lamplight")[2]
    assert len(understood(client, "food pantry after 5pm")["open_later"]) == 6
    for text in ("need rent money for saturday", "ride to dialysis on sundays", "is the section 8 list open"):
        assert understood(client, text) == {}, text
    assert understood(client, "rent help open saturday")["open_at"].startswith("2030-01-12")


@pytest.mark.django_db
def test_a_misspelt_neighbourhood_that_only_listings_name(client):
    kinds = ("Clinic", "Library", "Food Pantry")
    directory(
        [row("organization", kind, name=f"Friends of the {kind}") for kind in kinds],
        *(
            [row("service", kind, organization_id=kind, name=f"Quillmoor {kind}"), *service(kind, MIAMI)[1:]]
            for kind in kinds
        ),
    )
    assert understood(client, "dentist in quilmoor")["near"] == "Quillmoor"
    assert client.get("/api/v1/search/", {"q": "food", "near": "Quilmoor"}).status_code == 200
    assert client.get("/api/v1/search/", {"q": "food", "near": "Zorblat"}).status_code == 400
