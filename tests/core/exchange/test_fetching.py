import gzip
import json
import uuid
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.utils import timezone

from core.exchange.fetching import client, guard
from core.exchange.fetching.sources import failing_sources, fetch_due_sources, fetch_now
from core.exchange.jobs import approve, run_queued
from core.models import Job, Source
from core.reading.errors import Refused
from directory.models import Service
from tests.support.exchange import counts, problems, run_import
from tests.support.web import Answer, web_server

pytestmark = pytest.mark.django_db


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(client.Client, "_wait", lambda self, seconds: waited.append(seconds))
    return waited


@pytest.fixture
def server(settings, waits):
    settings.FETCH_ALLOW_HOSTS = ["127.0.0.1"]
    with web_server() as running:
        yield running


@pytest.fixture
def source(server):
    return Source.objects.create(name="county", url=f"{server.url}/services", fetch_every_hours=24)


def services(count):
    organization = {"id": str(uuid.UUID(int=99)), "name": "Mission", "description": "Helps"}
    return [
        {"id": str(uuid.UUID(int=n)), "name": f"Service {n}", "status": "active", "organization": organization}
        for n in range(1, count + 1)
    ]


def as_json(value, **headers):
    return Answer(json.dumps(value).encode(), headers=headers)


def run(source):
    job = fetch_now(source)
    run_queued(job.pk)
    job.refresh_from_db()
    source.refresh_from_db()
    return job


def offered():
    return Service.objects.filter(publication="published").count()


@pytest.mark.parametrize(
    "address",
    ["127.0.0.1", "10.1.2.3", "192.168.0.1", "169.254.0.7", "100.64.0.1", "0.0.0.0", "224.0.0.1",
     "::1", "fd00::1", "fe80::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "::a00:1"],
)  # fmt: skip
def test_a_name_with_any_private_address_is_refused(monkeypatch, address):
    monkeypatch.setattr(guard, "resolve", lambda host, port: ["93.184.216.34", address])
    with pytest.raises(Refused, match="WAYPOST_ALLOW_HOSTS"):
        guard.allowed_addresses("data.example.org", 80)


def test_public_addresses_pass(monkeypatch):
    monkeypatch.setattr(guard, "resolve", lambda host, port: ["93.184.216.34", "2606:2800:220:1::1"])
    assert len(guard.allowed_addresses("data.example.org", 80)) == 2


def test_a_redirect_is_guarded_too(server, monkeypatch):
    monkeypatch.setattr(guard, "resolve", lambda host, port: ["127.0.0.1"])
    server.answer = Answer(status=302, headers={"Location": f"http://inside.example.org:{server.server_port}/"})
    assert "private or local" in run_import(server.url, expect="refused").message
    assert len(server.requests) == 1


def test_it_connects_to_the_address_that_it_checked(server, settings, monkeypatch):
    settings.FETCH_ALLOW_HOSTS = ["data.example.org"]
    monkeypatch.setattr(guard, "resolve", lambda host, port: ["127.0.0.1"])
    server.answer = as_json(services(1))
    job = run_import(f"http://pat:secret@data.example.org:{server.server_port}/all.json")
    assert job.source.name == "data.example.org/all.json"
    assert server.requests[0].headers["Host"] == f"data.example.org:{server.server_port}"
    assert server.requests[0].headers["Authorization"] == "Basic cGF0OnNlY3JldA=="


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (Answer(status=302, headers={"Location": "file:///nowhere"}), "http:// or https://"),
        (Answer(status=302, headers={"Location": "/again"}), "redirects more than"),
        (Answer(status=404), "status 404"),
        (Answer(b"[", headers={"Content-Length": 500}), "cut off"),
        (Answer(b" " * 2000), "larger than the limit"),
        (Answer(gzip.compress(b" " * 200_000), headers={"Content-Encoding": "gzip"}), "larger than the limit"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(server, settings, answer, words):
    settings.MAX_FILE_BYTES = 1000
    server.answer = answer
    assert words in run_import(server.url, expect="refused").message


def test_a_slow_download_ends_at_the_time_limit(server, settings):
    settings.MAX_FETCH_SECONDS = 0
    server.answer = as_json(services(1))
    assert "longer than the limit" in run_import(server.url, expect="refused").message


def test_a_busy_server_is_tried_again_when_it_asks(server, waits):
    answers = [Answer(status=500), Answer(status=429, headers={"Retry-After": "7"}), as_json(services(1))]
    server.answer = lambda request: answers.pop(0)
    assert counts(run_import(server.url), "service") == {"created": 1}
    assert waits == [1, 7]


def test_an_unchanged_file_is_not_read_again(server, source):
    stamp = "Mon, 05 Jan 2026 10:00:00 GMT"
    server.answer = as_json(services(2), **{"ETag": '"v1"', "Last-Modified": stamp})
    run(source)
    server.answer = Answer(status=304)
    assert "not changed" in run(source).message
    run(source)
    assert [server.requests[2].headers[name] for name in ("If-None-Match", "If-Modified-Since")] == ['"v1"', stamp]
    assert offered() == 2


def test_failures_withdraw_nothing_back_off_and_tell_staff_once(server, source, admin_user, mailoutbox):
    server.answer = as_json(services(2))
    run(source)
    server.answer = Answer(status=503)
    pauses = []
    for _ in range(4):
        job = run(source)
        pauses.append(round((source.next_fetch_at - job.finished_at) / timedelta(minutes=1)))
    assert (pauses, offered(), list(failing_sources())) == ([5, 10, 20, 40], 2, [source])
    assert [(mail.subject, mail.to) for mail in mailoutbox] == [
        ("county has failed 3 times in a row", [admin_user.email])
    ]
    server.answer = as_json(services(2))
    run(source)
    assert not failing_sources()


def test_a_long_retry_after_moves_the_next_run(server, source):
    server.answer = Answer(status=429, headers={"Retry-After": "7200"})
    job = run(source)
    assert len(server.requests) == 1
    assert source.next_fetch_at >= job.finished_at + timedelta(hours=2)


def test_only_due_sources_are_fetched_and_each_once(server, source):
    Source.objects.create(name="by hand", url=server.url)
    Source.objects.create(
        name="later", url=server.url, fetch_every_hours=1, next_fetch_at=timezone.now() + timedelta(1)
    )
    fetch_due_sources()
    fetch_due_sources()
    assert fetch_now(source) == Job.objects.get()


def test_a_run_that_would_withdraw_much_applies_the_same_file_once_approved(server, source):
    server.answer = as_json(services(4))
    run(source)
    server.answer = as_json(services(2), ETag='"v2"')
    older, newer = run(source), run(source)
    older.refresh_from_db()
    assert (older.state, newer.state, offered(), source.etag) == ("cancelled", "previewed", 4, "")
    server.answer = Answer(status=404)
    run_queued(approve(newer).pk)
    source.refresh_from_db()
    assert (offered(), source.etag) == (2, '"v2"')


def paged_api(items, total=None, broken_page=None):
    def answer(request):
        address = urlsplit(request.path)
        if not address.path.endswith("/services"):
            return as_json({"version": "3.0", "profile": "https://example.org"})
        query = dict(parse_qsl(address.query))
        number = int(query.get("page", 1))
        contents = items[number * 2 - 2 : number * 2]
        if query.get("full") != "true":
            contents = [{"id": item["id"], "name": "In brief"} for item in contents]
        page = {"contents": contents, "total_items": total or len(items), "last_page": number * 2 >= len(items)}
        return Answer(status=500) if number == broken_page else as_json(page)

    return answer


@pytest.mark.parametrize("path", ["/api/", "/api/services"])
def test_every_page_of_an_hsds_api_is_followed(server, path):
    server.answer = paged_api(services(5))
    run_import(server.url + path)
    assert sorted(Service.objects.values_list("name", flat=True)) == [f"Service {n}" for n in range(1, 6)]


def test_a_missing_page_or_record_withdraws_nothing(server, source):
    server.answer = paged_api(services(5))
    run(source)
    server.answer = paged_api(services(5), broken_page=3)
    assert run(source).state == "refused"
    server.answer = paged_api(services(4), total=5)
    assert problems(run(source), "nothing was withdrawn")
    assert offered() == 5
    server.answer = paged_api(services(4))
    run(source)
    assert offered() == 4
