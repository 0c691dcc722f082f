import json
from urllib.parse import urlsplit

import pytest

from core.exchange.fetching.addresses import query_of
from core.exchange.fetching.client import Client
from core.exchange.fetching.downloading import download
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.reading.errors import Refused
from directory.models import Phone, Service
from tests.support.exchange import counts, problems, run_import
from tests.support.web import Answer, web_server

BRIEF = [{"id": f"s{n}", "name": f"Lunch club {n}", "status": "active"} for n in range(5)]
FULL = [
    item
    | {
        "email": f"club{n}@example.org",
        "organization": {"id": "o1", "name": "Harbour Trust"},
        "phones": [{"id": f"p{n}", "number": f"503-555-014{n}"}],
        "service_at_locations": [{"id": f"a{n}", "location": {"id": "l1", "name": "Hall"}}],
    }
    for n, item in enumerate(BRIEF)
]


@pytest.fixture
def server(settings, monkeypatch):
    settings.FETCH_ALLOW_HOSTS = ["127.0.0.1"]
    monkeypatch.setattr(Client, "_wait", lambda self, seconds: None)
    with web_server() as running:
        yield running


@pytest.fixture
def gather(server, tmp_path):
    def run(answer, path="/services"):
        server.answer = answer
        job = Job(kind=Job.Kind.IMPORT, url=server.url + path, options={})
        return json.loads(download(job, tmp_path, Progress()).read_bytes()), job.options

    return run


def as_json(value, **headers):
    return Answer(json.dumps(value).encode(), headers=headers)


def uk(part, n):
    return as_json({"totalElements": 5, "totalPages": 3, "number": n, "content": part})


def only_empty(part, n):
    return as_json({"empty": not part, "contents": part})


def linked(part, n):
    following = f', <?page={n + 1}>; title="a, b"; rel="next"' if n < 3 else ""
    return as_json(part, Link=f'<?page=1>; rel="first"{following}')


def linked_in_body(part, n):
    return as_json({"links": {"next": f"/services?page={n + 1}" if n < 3 else None}, "data": part})


def counted(part, n):
    return as_json({"meta": {"pagination": {"page": n, "pageCount": 3}}, "data": part})


def api(style, items=FULL, *, start=1, declines=(), instead=None):
    """`instead` holds other answers for some page numbers and ids."""

    def answer(request):
        query, key = query_of(request.path), urlsplit(request.path).path.rpartition("/")[2]
        number = int(query.get("page", start))
        if query.keys() & set(declines):
            return Answer(status=400)
        if key != "services":
            return (instead or {}).get(key) or as_json(next(item for item in FULL if item["id"] == key))
        return (instead or {}).get(number) or style(items[(number - start) * 2 :][:2], number)

    return answer


STYLES = [uk, only_empty, linked, linked_in_body, counted]


@pytest.mark.parametrize("items", [FULL, BRIEF], ids=["full", "brief"])
@pytest.mark.parametrize("style", STYLES)
def test_every_page_and_item_is_read(gather, server, style, items):
    document, options = gather(api(style, items))
    assert document in (FULL, {"data": FULL})
    assert options == {"partial": False, "fetch_warnings": ()}
    assert sum("/services/" in request.path for request in server.requests) == (5 if items is BRIEF else 0)


@pytest.mark.parametrize("style", [uk, only_empty])
def test_pages_may_count_from_zero(gather, style):
    document, options = gather(api(style, start=0))
    assert (document, options["partial"]) == (FULL, False)


@pytest.mark.parametrize("declines", [["per_page"], ["full"], ["per_page", "full"]])
def test_a_parameter_that_the_server_declines_is_dropped(gather, server, declines):
    assert gather(api(uk, declines=declines), "/services?key=a&key=b")[0] == FULL
    assert query_of(server.requests[-1].path).keys() == {"key", "page", "per_page", "full"} - set(declines)
    assert "key=a&key=b" in server.requests[-1].path


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("fault", ["declined", "not a page", "repeated"])
def test_a_list_with_a_page_unseen_is_partial(gather, style, fault):
    second = {"declined": Answer(status=403), "not a page": as_json({"error": "Busy"}), "repeated": style(FULL[:2], 1)}
    document, options = gather(api(style, instead={2: second[fault]}))
    assert document in (FULL[:2], {"data": FULL[:2]})
    assert options["partial"]
    assert options["fetch_warnings"]


def test_a_list_begun_in_the_middle_is_partial(gather):
    assert gather(api(linked), "/services?page=2")[1]["partial"]


def test_a_list_whose_items_have_no_address_is_loaded_as_it_is(gather):
    gone = {item["id"]: Answer(status=404) for item in BRIEF}
    document, options = gather(api(uk, [item | {"phones": []} for item in BRIEF], instead=gone))
    assert document == BRIEF
    assert "no page for each item" in options["fetch_warnings"][0][0]


def test_a_server_that_fails_for_every_item_is_soon_left_alone(gather, server):
    page = as_json({"totalPages": 1, "content": [{"id": n, "name": "Club"} for n in range(1, 40)]})
    with pytest.raises(Refused, match="status 403"):
        gather(lambda request: Answer(status=403) if "/services/" in request.path else page)
    assert sum("/services/" in request.path for request in server.requests) == 10


def arcgis(can_page):
    features = [{"attributes": {"OBJECTID": n, "NM": f"Pantry {n}", "Phone": f"503-555-015{n}"}} for n in range(5)]

    def answer(request):
        offset = int(query_of(request.path).get("resultOffset", 0)) * can_page
        more = {"exceededTransferLimit": True} if offset < 3 else {}
        return as_json({"fields": [{"name": "NM", "alias": "Name"}], "features": features[offset:][:2], **more})

    return answer


@pytest.mark.django_db
def test_an_arcgis_layer_is_read_to_its_end_or_withdraws_nothing(server):
    server.answer = arcgis(can_page=True)
    job = run_import(f"{server.url}/query?f=json", sync=True)
    assert sorted(Service.objects.values_list("name", flat=True)) == [f"Pantry {n}" for n in range(5)]
    assert not problems(job, "nothing was withdrawn")
    server.answer = arcgis(can_page=False)
    job = run_import(f"{server.url}/query?f=json", sync=True)
    assert counts(job, "service") == {"unchanged": 2}
    assert problems(job, "same page again")


@pytest.mark.django_db
def test_an_item_that_fails_stays_as_it_is_stored(server):
    server.answer = api(uk, BRIEF)
    run_import(f"{server.url}/services", sync=True)
    server.answer = api(uk, BRIEF, instead={"s3": Answer(status=500)})
    job = run_import(f"{server.url}/services", sync=True)
    assert counts(job, "service") == {"unchanged": 4}
    assert [problem["value"] for problem in problems(job, "could not be fetched")] == ["Lunch club 3"]
    service = Service.objects.get(name="Lunch club 3")
    assert (service.publication, service.email, Phone.objects.count()) == ("published", "club3@example.org", 5)
