"""A large site scores only the likely matches of a common word, and must still be truthful and lose nothing."""

import re

import pytest
from django.core.cache import cache

from core.search import candidates
from core.sql import fetch_all, fetch_value
from directory.models import Service, TaxonomyTerm
from tests.support.finding import MIAMI, SAN_CARLOS, directory, service, shift
from tests.support.rows import edit, row
from tests.support.storing import stored_once

pytestmark = pytest.mark.django_db

PASSING = [f"Club {letter}" for letter in "ABCDEFGHIJ"]
EVERYTHING = {*PASSING, "Far Club", "Pottery Studio", "Pottery Barn", "Zither Club"}


@stored_once
def clubs():
    always = [shift("MO,TU,WE,TH,FR,SA,SU", "00:00", "00:00")]
    directory(
        [row("taxonomy_term", "p", name="Pottery"), row("taxonomy_term", "o", name="Outings")],
        *(service(name, SAN_CARLOS, description=f"{name} has chess and pottery.") for name in PASSING),
        service("Far Club", MIAMI, hours=always, fees_description="Free", description="Walks, talks, teas, pottery."),
        service("Zither Club", SAN_CARLOS, description="Pottery to the sound of a dulcimer."),
        service("Pottery Barn", SAN_CARLOS, description="Wheels and clay."),
        service("Pottery Studio", SAN_CARLOS, description="Pottery for all."),
        [row("attribute", link_id="Pottery Studio", link_entity="service", taxonomy_term_id="p")],
        [row("attribute", link_id="Far Club", link_entity="service", taxonomy_term_id="o")],
    )


@pytest.fixture
def large(clubs, monkeypatch):
    for name, value in {"LARGE_SITE": 10, "MOST_SCORED": 4, "COMMON": 2, "MOST_READ": 3}.items():
        monkeypatch.setattr(candidates, name, value)


def listed(page):
    return re.findall(r'<h3><a href="/services/[^"]+">([^<]+)', page)


def test_a_small_site_counts_every_match(client, clubs, monkeypatch):
    monkeypatch.setattr(candidates, "MOST_SCORED", 4)
    assert "14 results for" in client.get("/services/?q=pottery&per_page=2").text


def test_the_best_lead_and_no_number_comes_from_the_sample(client, large):
    for path in ("/services/", "/search/"):
        page = client.get(f"{path}?q=pottery&per_page=2").text
        assert listed(page) == ["Pottery Studio", "Pottery Barn"]
        assert "More than 4 results for" in page and "<span>Page 1</span>" in page and 'rel="next"' in page
        assert 'class="count"' not in page and not re.search(r" \(\d+\)", page)
    assert "more=category" in page and "open_at=now" in page
    counted = client.get("/services/?q=pottery&per_page=2&more=category").text
    assert listed(counted) == listed(page) and "14 results for" in counted and "Outings" in counted


def test_a_rare_word_and_a_whole_name_are_found_among_many(client, large):
    assert listed(client.get("/services/?q=pottery+dulcimer&per_page=1").text) == ["Zither Club"]
    assert listed(client.get("/services/?q=club+j&per_page=1").text) == ["Club J"]
    assert "1 result for" in client.get("/services/?q=dulcimer").text


def test_those_that_are_filed_as_giving_the_help_are_among_the_likely(client, large):
    directory(
        [row("taxonomy_term", "s", name="Soup Kitchens")],
        *(service(f"Food Talk {n}", SAN_CARLOS, description=f"Lecture {n}.") for n in range(8)),
        service("Open Table", SAN_CARLOS, description="Hot food for anyone."),
        [row("attribute", link_id="Open Table", link_entity="service", taxonomy_term_id="s")],
    )
    early, whole = (client.get(f"/services/?q=food&per_page=1{more}").text for more in ("", "&more=category"))
    assert "More than 4" in early and listed(early) == listed(whole) == ["Open Table"]


@pytest.mark.parametrize("size", [2, 5])
def test_the_pages_hold_every_match_once(client, large, size):
    pages = [client.get(f"/services/?q=pottery&per_page={size}&page={n + 1}").text for n in range(-(-14 // size))]
    assert sorted(name for page in pages for name in listed(page)) == sorted(EVERYTHING)
    assert ['rel="next"' in page for page in pages] == [True] * (len(pages) - 1) + [False]
    assert "14 results for" in pages[-1]
    assert listed(client.get(f"/services/?q=pottery&per_page={size}&page=99").text) == listed(pages[-1])


def test_candidates_are_read_from_the_start_of_the_table_by_one_reader(client, large, monkeypatch):
    """PostgreSQL does otherwise only with a table that is far too large for a test."""
    in_force = []

    def noting_settings(*query):
        in_force.extend(fetch_value(f"SHOW {name}") for name in names)
        return fetch_all(*query)

    names = ("synchronize_seqscans", "max_parallel_workers_per_gather")
    cache.clear()
    monkeypatch.setattr("core.search.results.fetch_all", noting_settings)
    assert "More than 4" in client.get("/services/?q=pottery&per_page=2").text
    assert in_force == ["off", "0"]


def test_filters_the_api_and_downloads_lose_nothing(client, large):
    outings = TaxonomyTerm.objects.get(name="Outings").pk
    for narrowed in ("near=33130", "free=true", f"category={outings}", "open_at=now"):
        page = client.get(f"/services/?q=pottery&per_page=1&{narrowed}").text
        assert listed(page) == ["Far Club"] and "More than" not in page, narrowed
    answer = client.get("/api/v1/search/?q=pottery&kind=service").json()
    assert answer["count"] == 14 and {each["name"] for each in answer["results"]} == EVERYTHING
    download = client.get("/downloads/services-csv?q=pottery").getvalue().decode()
    assert all(name in download for name in EVERYTHING)


def test_what_is_withheld_is_no_candidate(client, large):
    assert "Pottery Studio" in client.get("/services/?q=pottery&per_page=2").text
    edit(Service.objects.get(name="Pottery Studio"), publication="withdrawn")
    page = client.get("/services/?q=pottery&per_page=2").text
    assert listed(page)[0] == "Pottery Barn" and "Pottery Studio" not in page
