import io

import pytest

from core.security import limits

pytestmark = pytest.mark.django_db

LENGTH = 3 * 2**20


def send(client, path, length):
    body = io.BytesIO(bytes(length))
    response = client.generic("POST", path, CONTENT_LENGTH=str(length), **{"wsgi.input": body})
    return response.status_code, body.tell()


@pytest.mark.parametrize(
    ("path", "length", "status"),
    [("/admin/core/job/import/", LENGTH, 302), ("/suggest/", LENGTH, 413), ("/no/such/page/", 2**20, 404)],
)
def test_refused_body_is_taken_from_the_proxy_so_that_it_reads_the_refusal(client, settings, path, length, status):
    settings.PROXY_COUNT = 1
    assert send(client, path, length) == (status, length)


def test_body_that_takes_too_long_is_left(client, settings, monkeypatch):
    settings.PROXY_COUNT = 1
    monkeypatch.setattr(limits, "SECONDS_TO_DISCARD", 0)
    assert send(client, "/suggest/", LENGTH) == (413, 0)
