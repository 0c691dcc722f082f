from datetime import datetime
from unittest import mock
from zoneinfo import ZoneInfo

import pytest
from django.test import Client

from core.search.models import NeedCount, SearchCount
from core.site.minute_cache import MinuteCache
from core.site.shortlist import write_ids
from core.site_settings.models import SITE_ID, SiteSettings
from directory.models import Service
from tests.support.rows import edit, hours, load, pantry


def at(time):
    """On a Monday."""
    moment = datetime.fromisoformat(f"2031-03-03T{time}").replace(tzinfo=ZoneInfo("America/New_York"))
    return mock.patch("django.utils.timezone.now", return_value=moment.astimezone(ZoneInfo("UTC")))


@pytest.fixture
def url(db, settings):
    settings.PAGE_CACHE_BYTES = 2**20
    load(*pantry(), hours("MO", "09:00", "17:00"))
    return Service.objects.get().get_absolute_url()


def test_kept_page_is_confirmed_until_the_place_closes_or_is_withheld(client, url):
    with at("16:59:10"):
        first = client.get(url)
        assert "Open now" in first.text and first["Cache-Control"] == "public, no-cache"
        kept = {"If-None-Match": f"W/{first['ETag']}"}
        drawn, undrawn = client.get(url, headers=kept), client.get(url, headers=kept)
        assert (drawn.status_code, undrawn.status_code, undrawn.templates) == (304, 304, [])
        assert undrawn["Vary"] == first["Vary"] == "Accept-Language, Cookie"
        assert client.get(url, headers=kept | {"Accept-Language": "es"}).status_code == 200
    with at("17:00:00"):
        closed = client.get(url, headers=kept)
        assert closed.status_code == 200 and "Open now" not in closed.text
    with at("16:59:10"):
        SiteSettings.objects.create(pk=SITE_ID, name="Harbour help")
        kept = {"If-None-Match": client.get(url, headers=kept)["ETag"]}
        assert kept["If-None-Match"] != first["ETag"] and client.get(url, headers=kept).status_code == 304
        edit(Service.objects.get(), publication="draft")
        assert client.get(url, headers=kept).status_code == 404


def test_page_that_is_one_visitors_own_is_not_shared(client, url):
    assert "ETag" not in client.get("/suggest/service/")
    client.cookies.clear()
    chosen = client.get(f"{url}?lang=es")
    assert chosen["Cache-Control"] == client.get(url)["Cache-Control"] == "private, no-cache"
    for _ in range(2):
        client.cookies.clear()
        again = client.get(f"{url}?lang=es", headers={"If-None-Match": chosen["ETag"]})
        assert (again.status_code, again.cookies["lang"].value) == (304, "es")


def visit(address, **headers):
    """By someone who has not been before."""
    return Client().get(address, headers=headers)


def test_kept_page_has_nothing_of_another_visitor(admin_client, url):
    saved = write_ids([Service.objects.get().pk])
    with at("10:00:00"):
        plain = {address: visit(address) for address in ("/", "/services/", url)}
        assert "Remove from list" in visit("/services/", cookie=f"list={saved}").text
        assert 'value="Ambler"' in visit("/", cookie="place=Ambler").text
        assert 'lang="es" dir' in visit("/services/", accept_language="es-MX").text
        found = visit(url, referer="http://testserver/services/?q=bruises")
        assert "bruises" in found.text and found["Cache-Control"] == "private, no-cache"
        # A proxy that holds that page, and asks for someone else, must be sent another.
        assert visit(url, if_none_match=found["ETag"]).status_code == 200
        for address, first in plain.items():
            again = visit(address, accept_language="en-GB", referer="http://testserver/")
            assert (again.content, again.headers, again.templates) == (first.content, first.headers, [])
        for _ in range(2):
            assert admin_client.get("/").templates
            assert visit("/suggest/service/").templates
            assert visit("/services/?near=19002").cookies["place"].value == "19002"


def test_search_is_counted_though_its_page_is_kept(url):
    address = "/services/?q=food"
    with at("10:00:00"):
        # Coming from its own second page is no new search.
        first = visit(address, referer=f"http://testserver{address}&page=2")
        later = [visit(address), visit(address, if_none_match=first["ETag"]), visit(address, referer=address)]
    assert [(each.status_code, each.templates) for each in later] == [(200, []), (304, []), (200, [])]
    assert SearchCount.objects.get(words="food").searches == NeedCount.objects.get().searches == 2


def test_kept_list_follows_the_clock_the_time_asked_for_and_edits(url):
    with at("16:59:10"):
        assert "Open now" in card("/services/")
        assert "Open then" in card("/services/?open_at=2031-03-10T10:00-04:00")
        assert "Open now" in card("/search/?q=food")
    with at("17:00:00"):
        assert "Closed now" in card("/services/")
        edit(Service.objects.get(), description="Parcels of rice.")
        assert "Parcels of rice." in card("/services/")


def card(address):
    return visit(address).text.partition('<li class="card">')[2].partition('<div class="actions">')[0]


def test_cache_drops_what_was_used_least_lately_and_what_was_made_in_an_earlier_minute():
    cache = MinuteCache()
    for key in "abac":
        if not cache.get(1, key):
            cache.set(1, key, key.upper(), size=4, room=10)
    assert [cache.get(1, key) for key in "abc"] == ["A", None, "C"]
    assert cache.get(2, "a") is None
    cache.set(1, "late", "LATE", size=4, room=10)
    assert cache.get(2, "late") is None
