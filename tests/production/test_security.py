import io

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from core.exchange import jobs
from core.users import User
from tests.support.jobs import job_url, upload

pytestmark = pytest.mark.django_db


def policy(response):
    return {name: sources for name, *sources in map(str.split, response["Content-Security-Policy"].split(";"))}


@pytest.mark.parametrize("path", ["/", "/services/", "/datasets/", "/volunteer/", "/absent", "/api/hsds/v3/services"])
def test_public_page_runs_only_our_own_files_and_names_no_referrer_elsewhere(client, path):
    response = client.get(path)
    allowed = policy(response)
    assert allowed["script-src"] == allowed["style-src"] == allowed["connect-src"] == ["'self'"]
    assert allowed["default-src"] == allowed["frame-ancestors"] == allowed["base-uri"] == ["'none'"]
    assert response["Referrer-Policy"] == "same-origin"


@pytest.mark.parametrize("path", ["/admin/", "/api/docs/"])
def test_no_page_allows_a_script_within_it(admin_client, path):
    assert set(policy(admin_client.get(path))["script-src"]) <= {"'self'", "'unsafe-eval'"}


@pytest.mark.parametrize(
    ("address", "sources"),
    [
        ("https://tiles.example.org:8443/{z}/{x}/{y}.png?key=1", ["https://tiles.example.org:8443"]),
        ("https://tile-{s}.example.org/{z}/{x}/{y}.png", ["https://*.example.org"]),
        ("/tiles/{z}/{x}/{y}.png", []),
        ("", []),
    ],
)
def test_images_may_come_from_the_tile_server(client, settings, address, sources):
    settings.MAP_TILE_URL = address
    assert policy(client.get("/"))["img-src"] == ["'self'", "data:", *sources]


@pytest.mark.parametrize(
    ("kind", "method", "path"),
    [
        ("api", "get", "/api/hsds/v3/services"),
        ("api", "get", "/api/volopps"),
        ("downloads", "get", "/data.json"),
        ("downloads", "get", "/downloads/services-csv"),
        ("forms", "post", "/admin/login/"),
    ],
)
def test_rate_limit_counts_the_client_that_the_proxy_saw(client, settings, kind, method, path):
    settings.RATE_LIMITS, settings.PROXY_COUNT = settings.RATE_LIMITS | {kind: 2}, 1

    def ask(forwarded):
        return getattr(client, method)(path, headers={"X-Forwarded-For": forwarded})

    answers = [ask(f"203.0.113.{claimed}, 192.0.2.1") for claimed in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[2]["Retry-After"]) <= 60 and "Try again in" in answers[2].text
    assert ask("192.0.2.2").status_code == 200
    assert client.get("/services/", headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 200


def test_wrong_passwords_lock_out_that_client_only(client, settings):
    settings.AXES_ENABLED, settings.PROXY_COUNT = True, 1
    User.objects.create_superuser("ada", password="the right one")

    def sign_in(password, address):
        form = {"username": "ada", "password": password}
        return client.post(reverse("admin:login"), form, headers={"X-Forwarded-For": address})

    assert [sign_in("a guess", "192.0.2.1").status_code for _ in range(10)] == [200] * 9 + [429]
    locked = sign_in("the right one", "192.0.2.1")
    assert locked.status_code == 429 and "Try again in 15 minutes" in locked.text
    assert sign_in("the right one", "192.0.2.2").status_code == 302


class Unread(io.BytesIO):
    def read(self, *size):
        raise AssertionError("The body was read.")


@pytest.mark.parametrize(
    ("is_staff", "path", "length", "status"),
    [
        (True, "/admin/core/job/import/", 2**31, 413),
        (False, "/admin/core/job/import/", 2**23, 302),
        (False, "/admin/login/", 2**23, 302),
        (False, "/api/hsds/v3/services", 2**23, 413),
        (True, "/services/", 2**23, 413),
        (False, "/api/hsds/v3/services", "many", 400),
    ],
)
def test_body_over_its_limit_is_refused_unread(client, admin_client, is_staff, path, length, status):
    arriving = {
        "CONTENT_LENGTH": str(length),
        "CONTENT_TYPE": "multipart/form-data; boundary=x",
        "wsgi.input": Unread(),
    }
    assert (admin_client if is_staff else client).generic("POST", path, **arriving).status_code == status


def test_stored_files_reach_only_their_owner(client, admin_client, admin_user):
    stored = upload(admin_client).upload.name
    export = jobs.run_now(jobs.new_export("hsds-json", user=admin_user, everything=True))
    assert default_storage.exists(stored) and admin_client.get(job_url("download", export)).status_code == 200
    for folder in ("", "/media", "/files", "/static", "/downloads"):
        assert {client.get(f"{folder}/{name}").status_code for name in (stored, export.result.name)} == {404}
    assert client.get(job_url("download", export)).status_code == 302
    client.force_login(User.objects.create_user("colleague", is_staff=True))
    assert client.get(job_url("download", export)).status_code == 404
    assert client.post(job_url("import")).status_code == 403
