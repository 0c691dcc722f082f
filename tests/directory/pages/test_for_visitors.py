import json
import re
import uuid
from unittest import mock

import pytest
from lxml import etree

from core.site import sitemaps
from core.site.shortlist import MOST_SAVED, write_ids
from directory.models import Organization, Service
from tests.support.finding import MIAMI, SAN_CARLOS, directory, service, shift
from tests.support.rows import edit, row

pytestmark = pytest.mark.django_db

STREET = {"address_1": "9 Quince Row", "city": "San Carlos", "state_province": "CA"}


def page_of(client, name):
    return client.get(Service.objects.get(name=name).get_absolute_url())


def markup(page):
    return json.loads(re.search(r'ld\+json">(.*?)</script>', page)[1])


def test_calls_texts_and_directions(client):
    directory(
        service("Pantry", SAN_CARLOS | STREET),
        service("Refuge", SAN_CARLOS | STREET | {"address_1": "4 Medlar Lane", "confidential": True}),
        [row("phone", service_id="Pantry", number="740-555-0101")],
        [row("phone", service_id="Pantry", number="740-555-0102", type="text")],
    )
    page = page_of(client, "Pantry").text
    for expected in ('"tel:+17405550101"', '"sms:+17405550102"', "destination=9%20Quince%20Row,%20San%20Carlos,%20CA"):
        assert expected in page
    assert "tel:+17405550102" not in page
    assert "data-map" in page
    assert not re.search(r"Directions|data-map|Medlar|37\.\d|GeoCoordinates", page_of(client, "Refuge").text)


def test_schema_org_markup(client):
    hours = [shift("MO,TU", "09:00", "17:00"), shift("2WE", "09:00", "17:00")]
    directory(service("Pantry", SAN_CARLOS | STREET, hours=hours, alternate_name="x", short_desc="`</script>` soup"))
    found = markup(page_of(client, "Pantry").text)
    assert (found["@type"], found["description"]) == ("Service", "</script> soup")
    assert found["provider"]["name"] == "Alder Street Mission"
    [channel] = found["availableChannel"]
    assert channel["serviceLocation"]["geo"]["latitude"] == SAN_CARLOS["latitude"]
    [weekly] = found["hoursAvailable"]
    assert (weekly["opens"], len(weekly["dayOfWeek"])) == ("09:00", 2)
    assert markup(client.get(channel["serviceLocation"]["url"]).text)["address"]["streetAddress"] == "9 Quince Row"


def test_a_closed_service_offers_running_ones_nearby(client):
    offers = {"Old": "defunct", "Paused": "temporarily closed", "Soup": "active", "Far soup": "active"}
    directory(
        [row("taxonomy_term", "f", name="Eating")],
        *(service(name, MIAMI if "Far" in name else SAN_CARLOS, status=status) for name, status in offers.items()),
        [row("attribute", link_id=name, link_entity="service", taxonomy_term_id="f") for name in offers],
    )
    for name in ("Old", "Paused"):
        offered = page_of(client, name).text.partition("Other places to try")[2]
        assert re.findall(r"<h3><a [^>]*>(.*?)<", offered) == ["Soup"]


def test_a_withdrawn_service_says_only_that_it_has_gone(client):
    directory(service("Pantry", SAN_CARLOS | STREET), service("Supper"), service("Secret", publication="draft"))
    edit(Service.objects.get(name="Pantry"), publication="withdrawn")
    response = page_of(client, "Pantry")
    assert response.status_code == 410
    assert "no longer listed" in response.text
    assert "Supper" in response.text
    assert not re.search("Pantry|Quince", response.text)
    edit(Organization.objects.get(), publication="withdrawn")
    assert [page_of(client, name).status_code for name in ("Supper", "Secret")] == [410, 404]


def test_the_shortlist_is_a_session_cookie_that_quick_exit_clears(client):
    directory(service("Pantry", SAN_CARLOS | STREET, hours=[shift("TU", "10:00", "12:00")]), service("Supper"))
    pantry, supper = Service.objects.order_by("name")
    assert not client.get("/services/").cookies
    response = client.post("/shortlist/change", {"add": pantry.pk, "next": "/services/?q=a"})
    assert response.url == f"/services/?q=a#save-{pantry.pk}"
    cookie = response.cookies["list"]
    assert (cookie.value, cookie["httponly"], cookie["max-age"], cookie["expires"]) == (pantry.pk.hex, True, "", "")
    assert client.post("/shortlist/change", {"add": supper.pk, "next": "//example.org/"}).url == "/shortlist/"
    edit(supper, publication="draft")
    response = client.get("/shortlist/")
    assert "no-store" in response["Cache-Control"]
    for expected in ("9 Quince Row", "Tue: 10 am – noon", "1 service on this list is no longer listed"):
        assert expected in response.text
    assert "Supper" not in response.text
    assert client.get("/exit").status_code == 302
    assert "Nothing is on the list" in client.get("/shortlist/").text
    sent = client.get(f"/shortlist/?ids={pantry.pk.hex}.junk")
    assert "Pantry" in sent.text
    assert not sent.cookies


def test_another_site_cannot_change_the_shortlist_and_a_full_one_says_so(client):
    for headers in ({"Sec-Fetch-Site": "cross-site"}, {"Origin": "https://example.org"}):
        assert client.post("/shortlist/change", {"add": uuid.uuid4()}, headers=headers).status_code == 403
    client.cookies["list"] = write_ids(uuid.UUID(int=n) for n in range(MOST_SAVED))
    assert "Your list is full" in client.post("/shortlist/change", {"add": uuid.uuid4()}, follow=True).text


def test_the_sitemap_leads_to_every_listed_page(client, settings):
    def addresses(url):
        return [each.text for each in etree.fromstring(client.get(url).content).iter("{*}loc")]

    directory(*map(service, "ABC"), service("Draft", publication="draft"), service("Old", status="defunct"))
    index = re.search(r"Sitemap: (.*)", client.get("/robots.txt").text)[1]
    with mock.patch.object(sitemaps, "PER_FILE", 2):
        pages = [page for file in addresses(index) for page in addresses(file)]
        assert client.get("/sitemap-service-3.xml").status_code == 404
    expected = [settings.SITE_URL + each.get_absolute_url() for each in Service.objects.filter(name__in="ABC")]
    assert sorted(page for page in pages if re.search("/services/.", page)) == sorted(expected)
    assert {client.get(page).status_code for page in pages} == {200}
