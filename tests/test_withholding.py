"""Walks all that the public can reach on a site full of marked secrets."""

import io
import re
import zipfile
from html import unescape
from unittest import mock
from urllib.parse import unquote, urlsplit

import pytest
from django.db import transaction
from django.urls import get_resolver
from django.utils import timezone

from catalog.models import FileVersion
from core.curation.verification_requests import link_to
from core.exchange.downloads import prepare_downloads
from core.exchange.formats import download_formats
from core.models import Published, VerificationRequest, VerificationSettings
from core.publishing.changing import changing
from core.schema import tables
from directory.models import HomeNeed, Location, Service
from tests.catalog.uploading import make_previews
from tests.support import secrets
from tests.support.exchange import export, published, run_import
from tests.support.locks import refuse_writers_lock
from tests.support.rows import load, pantry, row

pytestmark = pytest.mark.django_db

FORMATS = (
    "hsds-json", "hsds-package", "openreferral-2014", "services-csv", "services-xlsx", "services-geojson",
    "datajson-1.0", "datajson-1.1", "dcat-us-3", "datasets-csv", "footprint", "opportunities-csv", "opportunities-json",
)  # fmt: skip
KINDS = ("service", "organization", "location", "dataset", "opportunity")
FINDING = ("", "?q=harbour", "?near=Ambler, PA&within_km=50")
IN_FULL = ("", "?full=true&full_service=true", "?format=ndjson&full=true", "?search=harbour", "?lang=es&full=true")
SIGNING_IN = (
    "admin/login/code/", "admin/login/cancel/", "admin/login/sso/", "admin/login/sso/callback/",
    "admin/second-factor/", "admin/second-factor/set-up/", "admin/session/",
)  # fmt: skip
# Every route outside the admin, with the addresses to try. `{service}` stands for each service's id, withheld or not.
ROUTES = {
    "": ["/"],
    "search/": [f"/search/{query}" for query in FINDING],
    "search/street": ["/search/street"],
    "search/map": [f"/search/map{query}" for query in (*FINDING, "?q=harbour in Ambler&sort=distance")],
    "downloads/": ["/downloads/"],
    "downloads/<str:format>": [f"/downloads/{name}{query}" for name in FORMATS for query in ("", "?exact=false")],
    "exit": ["/exit"],
    "saving/progress": ["/saving/progress"],
    "suggest/": ["/suggest/"],
    "suggest/sent/": ["/suggest/sent/"],
    "suggest/<slug:kind>/": [f"/suggest/{kind}/" for kind in KINDS],
    "suggest/<slug:kind>/<uuid:record_id>/": [f"/suggest/{kind}/{{{kind}}}/" for kind in KINDS],
    # A provider's link needs no account, and can be forwarded.
    "confirm/<str:token>/": ["LINK"],
    "confirm/<str:token>/<slug:kind>/<uuid:record_id>/": ["LINKservice/{service}/"],
    "admin/password_reset/": ["/admin/password_reset/"],
    "admin/reset/<uidb64>/<token>/": ["/admin/reset/MQ/guessed/"],
    **{route: [f"/{route}"] for route in SIGNING_IN},
    "start/<slug:key>/": ["/start/sleep/", "/start/sleep/?answer=any", "/start/food/", "/start/safety/"],
    "robots.txt": ["/robots.txt"],
    "shortlist/": ["/shortlist/?ids={service}"],
    "shortlist/change": ["/shortlist/change"],
    "sitemap.xml": ["/sitemap.xml"],
    "sitemap-sections.xml": ["/sitemap-sections.xml"],
    "sitemap-<slug:kind>-<int:number>.xml": [f"/sitemap-{kind}-1.xml" for kind in KINDS],
    "api/v1/search/": [f"/api/v1/search/{query}" for query in FINDING],
    "theme.css": ["/theme.css"],
    "logo": ["/logo"],
    "favicon.ico": ["/favicon.ico"],
    "services/": [f"/services/{query}" for query in (*FINDING, "?q=food", "?q=shelter")],
    "services/print/": [f"/services/print/{query}" for query in (*FINDING, "?by=town")],
    "services/<uuid:record_id>/": ["/services/{service}/", "/services/{service}/?lang=es"],
    "organizations/": ["/organizations/"],
    "organizations/<uuid:record_id>/": ["/organizations/{organization}/"],
    "locations/": ["/locations/"],
    "locations/<uuid:record_id>/": ["/locations/{location}/"],
    "datasets/": ["/datasets/", "/datasets/?q=harbour"],
    "datasets/changes.atom": ["/datasets/changes.atom"],
    "datasets/<uuid:record_id>/": ["/datasets/{dataset}/"],
    "datasets/<uuid:record_id>/files/<uuid:download_id>/": ["/datasets/{0.file.dataset_id}/files/{0.file_id}/"],
    "datasets/<uuid:record_id>/files/<uuid:download_id>/map": ["/datasets/{0.file.dataset_id}/files/{0.file_id}/map"],
    "downloads/datasets/<uuid:record_id>/<uuid:file_id>": ["/downloads/datasets/{0.file.dataset_id}/{0.file_id}"],
    "downloads/datasets/<uuid:record_id>/<uuid:file_id>/<uuid:version_id>": [
        "/downloads/datasets/{0.file.dataset_id}/{0.file_id}/{0.pk}"
    ],
    "^data/?$": ["/data"],
    "data.json": ["/data.json"],
    "volunteer/": [f"/volunteer/{query}" for query in FINDING],
    "volunteer/feed.atom": [f"/volunteer/feed.atom{query}" for query in FINDING],
    "volunteer/calendar.ics": [f"/volunteer/calendar.ics{query}" for query in FINDING],
    "volunteer/<uuid:record_id>/": ["/volunteer/{opportunity}/"],
    "volunteer/<uuid:record_id>/calendar.ics": ["/volunteer/{opportunity}/calendar.ics"],
    "api/openapi.json": ["/api/openapi.json"],
    "api/docs/": ["/api/docs/"],
    "^api/": ["/api/hsds/v3/services/?full=true", "/api/hsds/v3/services/{service}/", "/api/nothing"],
    "api/v1/changes/": ["/api/v1/changes/?full=true&per_page=1000"],
    "api/v1/datasets/": ["/api/v1/datasets/"],
    "api/v1/datasets/<str:id>/": ["/api/v1/datasets/{dataset}/"],
    "api/v1/opportunities/": [f"/api/v1/opportunities/{query}" for query in FINDING],
    "api/v1/opportunities/<str:id>/": ["/api/v1/opportunities/{opportunity}/"],
    "api/volopps": [f"/api/volopps?q=harbour&output={output}" for output in ("json", "rss", "html")],
    "api/hsds/v3/": ["/api/hsds/v3/"],
    "api/hsds/v3/openapi.json": ["/api/hsds/v3/openapi.json"],
    **{
        route: addresses
        for kind, path in {
            "service": "services",
            "organization": "organizations",
            "service_at_location": "service_at_locations",
            "taxonomy": "taxonomies",
            "taxonomy_term": "taxonomy_terms",
        }.items()
        for route, addresses in {
            f"api/hsds/v3/{path}": [f"/api/hsds/v3/{path}{query}" for query in IN_FULL],
            f"api/hsds/v3/{path}/<str:id>": [f"/api/hsds/v3/{path}/{{{kind}}}?full_service=true"],
        }.items()
    },
}
WITHOUT_LISTINGS = (
    "logo", "favicon.ico", "^data/?$", "exit", "search/street", "shortlist/change", "suggest/<slug:kind>/",
    "admin/reset/<uidb64>/<token>/", *SIGNING_IN,
)  # fmt: skip
SEARCHES = (
    "/search/?q=", "/api/v1/search/?q=", "/services/?q=", "/locations/?q=", "/organizations/?q=", "/datasets/?q=",
    "/volunteer/?q=", "/api/hsds/v3/services?search=", "/api/v1/datasets/?q=", "/api/v1/opportunities/?q=",
)  # fmt: skip
UUID = re.compile(r"[0-9a-f]{8}-?(?:[0-9a-f]{4}-?){3}[0-9a-f]{12}")
# Random or ever-changing, so that they can hold any digits or letters by chance.
NOISE = re.compile(
    r'name="csrfmiddlewaretoken" value="\w+"|csrftoken\W+\w+|:\d\d\.\d+|\b[0-9a-f]{32}\b|nonce\S+|image/png;base64,\S+'
)


def public_routes(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if not hasattr(each, "url_patterns"):
            yield prefix + str(each.pattern)
        elif each.namespace != "admin":
            yield from public_routes(each.url_patterns, prefix + str(each.pattern))


def unpacked(content):
    """Whatever is neither a zip nor UTF-8 fails here, and is not passed over."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "\n".join(f"{name}\n{unpacked(archive.read(name))}" for name in archive.namelist())


def fetch(client, address):
    # Or an earlier search's place would narrow this one.
    client.cookies.pop("place", None)
    client.cookies.pop("lang", None)
    response = client.get(address)
    assert response.status_code < 500, address
    body = unpacked(b"".join(response) if response.streaming else response.content)
    # A calendar folds its lines in the middle of words.
    return response.status_code, NOISE.sub("", unquote(unescape(f"{response.headers}\n{body}")).replace("\r\n ", ""))


def leaks(text, hidden_ids=()):
    plain = UUID.sub("", text.lower())
    found = re.findall(rf"{secrets.MARK}[a-z]{{3,}}", plain) + [each for each in secrets.NUMBERS if each in plain]
    return sorted({*found, *(each for each in hidden_ids if each in text)})


def filled_in(address):
    if "{0." in address:
        return [address.format(version) for version in FileVersion.objects.select_related("file")]
    if not (kind := re.search(r"\{(\w+)\}", address)):
        return [address]
    return [address.replace(kind[0], str(pk)) for pk in tables()[kind[1]].model.objects.values_list("pk", flat=True)]


def providers_link():
    request = VerificationRequest.objects.create(email="desk@example.org")
    for service in Service.objects.all():
        request.listings.create(table=service.table, record_id=service.pk)
    return urlsplit(link_to(request, VerificationSettings.current())).path


def test_no_route_or_format_is_left_out():
    assert set(public_routes()) == set(ROUTES)
    assert set(download_formats()) == set(FORMATS)


def test_no_public_route_or_download_holds_a_secret(client):
    site = secrets.seed()
    prepare_downloads()
    make_previews()
    assert {"zqlarkspur", "4417", "40.171"} <= set(leaks(fetch(client, "/downloads/services-xlsx")[1]))
    secrets.withhold(site)
    HomeNeed.objects.create(key="sleep", service=site.beds)
    for key, record in zip(("food", "safety"), (each for each in site.hidden if each.table == "service"), strict=False):
        HomeNeed.objects.create(key=key, service=record, note=f"Ask at {secrets.MARK}pinned")
    hidden, link = [str(record.pk) for record in site.hidden], providers_link()
    found, fruitful = {}, set()
    # No GET may wait for an import.
    refuse_writers_lock()
    for route, patterns in ROUTES.items():
        for address in (each.replace("LINK", link) for pattern in patterns for each in filled_in(pattern)):
            status, text = fetch(client, address)
            # The signature in a link is random.
            text = text.replace(link.split("/")[2], "")
            if told := leaks(text, [each for each in hidden if each not in address]):
                found[address] = told
            if status == 200 and ("Harbour" in text or str(site.beds.pk) in text or "<" not in route):
                fruitful |= {route, address}
            assert status != 400, address
            assert status != 200 or not any(each in urlsplit(address).path for each in hidden), address
    assert found == {}
    # Or a wrong address would pass by showing nothing.
    assert {*ROUTES, *ROUTES["downloads/<str:format>"]} - fruitful == set(WITHOUT_LISTINGS)
    assert leaks(" ".join(map(str, Published.objects.values_list("document", "details", "facets", "words")))) == []


def test_searching_tells_nothing_of_a_secret(client):
    """The answers must be the same on a site whose secrets are all different."""
    site = secrets.seed()
    secrets.withhold(site)
    words = ("zqlarkspur", "zqlarkspor", "4417", "zqnotes", "zqdirector", "zqdraftdata", "zqwithdrawnshift")
    points = (f"{secrets.PLACE['latitude']},{secrets.PLACE['longitude']}", "40.14,-75.24", "40.19,-75.19", "19002")
    probes = [search + word for search in SEARCHES for word in words]
    probes += [f"{search}&near={point}&within_km={km}" for search in SEARCHES[:2] for point in points for km in (1, 9)]
    before = {probe: fetch(client, probe) for probe in probes}
    for probe, (status, text) in before.items():
        # A page repeats what was asked.
        assert (status, set(leaks(text)) - set(leaks(probe))) == (200, set()), probe
    with changing(reason="Other secrets"):
        for record in site.hidden:
            names = {"name", "title"} & tables()[record.table].fields.keys()
            type(record).objects.filter(pk=record.pk).update(**dict.fromkeys(names, "Other"))
        Location.objects.filter(pk=site.refuge.pk).update(latitude=40.14012, longitude=-75.24034)
        site.refuge.addresses.update(address_1="9 Quince Road", postal_code="19002")
        Service.objects.filter(pk=site.beds.pk).update(
            description="Ring at 9 Quince Rd. https://example.org/map?at=40.1401,-75.2403", internal_notes="Other"
        )
    assert [probe for probe in probes if fetch(client, probe) != before[probe]] == []


@pytest.mark.parametrize(("format", "name"), [("hsds-json", "all.json"), ("hsds-package", "all.zip")])
def test_an_export_of_everything_keeps_its_secrets_on_another_site(write, format, name):
    with transaction.atomic():
        secrets.withhold(secrets.seed())
        path = write(name, export(format, everything=True))
        transaction.set_rollback(True)
    run_import(path)
    assert "zqlarkspur" in leaks(unpacked(export(format, everything=True)))
    assert leaks(unpacked(export(format))) == []


@pytest.mark.parametrize(
    ("lines", "text", "shown"),
    [
        (("Rose House, 12 Elm Street", ""), "Go to 12 Elm St.", "Go to (withheld)."),
        (("Rose House", "12 Elm Street"), "Go to 12 elm street, Ambler 19002-1234.", "Go to (withheld)."),
        (("Apt 4 12 Elm Street", ""), "https://example.org/?q=12%20Elm%20St", "https://example.org/?q=(withheld)"),
        (("12 Elm Street", "Suite 4 East"), "We serve 19002 from 4 East wards, 112 Elm St", None),
    ],
)
def test_a_street_is_taken_out_of_text_however_its_address_is_laid_out(lines, text, shown):
    load(
        *pantry(description=text),
        row("location", "1", organization_id="1", confidential="yes"),
        row("address", location_id="1", address_1=lines[0], address_2=lines[1], city="Ambler", postal_code="19002"),
    )
    assert published(Service.objects.get())["description"] == (shown or text)


def test_no_page_that_was_kept_outlasts_a_withholding(client, settings):
    settings.PAGE_CACHE_BYTES = 2**24
    site = secrets.seed()
    lists = ["/", "/search/?q=harbour", "/services/", "/locations/", "/datasets/", "/volunteer/"]
    addresses = [*lists, *filled_in("/services/{service}/"), *filled_in("/locations/{location}/")]
    with mock.patch("django.utils.timezone.now", return_value=timezone.now()):
        assert "zqlarkspur" in leaks(" ".join(fetch(client, address)[1] for address in addresses))
        assert client.get(site.beds.get_absolute_url()).templates == []
        secrets.withhold(site)
        assert leaks(" ".join(fetch(client, address)[1] for address in addresses)) == []
