import gzip
import socket
import zlib

import pytest

from core.exchange.fetching import guard
from core.exchange.fetching.client import Client
from core.exchange.fetching.downloading import download
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.reading.errors import Refused
from tests.support.web import Answer, web_server

ROWS = b"name,phone\n" + b"".join(b"Pantry %d,555-01%02d\n" % (n, n % 100) for n in range(9000))
UNMEASURED = {"Content-Length": None}


@pytest.fixture
def server(settings, monkeypatch):
    settings.FETCH_ALLOW_HOSTS = ["127.0.0.1"]
    monkeypatch.setattr(Client, "_wait", lambda self, seconds: None)
    monkeypatch.setattr(guard, "resolve", lambda host, port: ["127.0.0.1"])
    with web_server() as running:
        yield running


@pytest.fixture
def other():
    with web_server() as running:
        running.answer = Answer(b"from the other")
        yield running


@pytest.fixture
def get(tmp_path):
    def fetch(url):
        Client().fetch(url, tmp_path / "answer")
        return (tmp_path / "answer").read_bytes()

    return fetch


def redirect(location):
    return lambda request: (
        Answer(status=302, headers={"Location": location}) if request.path == "/old" else Answer(b"x")
    )


@pytest.mark.parametrize(
    ("packing", "body"),
    [
        ("gzip", gzip.compress(ROWS)),
        ("gzip", gzip.compress(ROWS[:500]) + gzip.compress(ROWS[500:])),
        ("deflate", zlib.compress(ROWS)),
        ("deflate", zlib.compress(ROWS, wbits=-15)),
    ],
    ids=["gzip", "two members", "deflate", "bare deflate"],
)
def test_a_compressed_answer_is_taken_only_whole(server, get, packing, body):
    headers = UNMEASURED | {"Content-Encoding": packing}
    server.answer = Answer(body + b"\0\0", headers=headers)
    assert get(server.url) == ROWS
    for length in (0, len(body) // 2, len(body) - 1):
        server.answer = Answer(body[:length], headers=headers)
        with pytest.raises(Refused, match="cut off"):
            get(server.url)


@pytest.mark.parametrize(
    ("bodies", "headers", "is_partial"),
    [
        ([ROWS, ROWS], UNMEASURED, False),
        ([ROWS[:-4]], UNMEASURED, True),
        ([ROWS[: ROWS.index(b"Pantry 70,")], ROWS], UNMEASURED, True),
        ([ROWS[:-1]], {}, False),
        ([b'[{"name": "Pantry"}]'], UNMEASURED, False),
        ([ROWS], {"Link": "</more.csv>; rel=next"}, True),
    ],
)
def test_a_file_that_may_go_on_is_partial(server, tmp_path, bodies, headers, is_partial):
    answers = [Answer(body, headers=headers) for body in bodies]
    server.answer = lambda request: answers.pop(0)
    job = Job(kind=Job.Kind.IMPORT, url=server.url, options={"sync": True})
    assert download(job, tmp_path, Progress()).read_bytes() == bodies[0]
    assert bool(job.options.get("partial")) == bool(job.options.get("fetch_warnings")) == is_partial
    assert ("validators" in job.options) != is_partial


def test_status_203_is_an_answer(server, get):
    server.answer = Answer(b"cached", status=203)
    assert get(server.url) == b"cached"


def test_credentials_follow_a_redirect_only_to_the_same_origin(server, other, get, settings):
    settings.FETCH_ALLOW_HOSTS += ["mirror.example.org"]
    for target in (server.url, "", f"http://mirror.example.org:{server.server_port}", other.url):
        server.answer = redirect(f"{target}/new")
        get(server.url.replace("//", "//kim:p%40ss@") + "/old")
    sent = [each.headers["Authorization"] for each in server.requests + other.requests if each.path == "/new"]
    assert sent == ["Basic a2ltOnBAc3M=", "Basic a2ltOnBAc3M=", None, None]


@pytest.mark.parametrize(
    ("location", "path"),
    [
        ("/año%201?q=voilà".encode(), "/a%C3%B1o%201?q=voil%C3%A0"),
        (b"/a%C3%B1o", "/a%C3%B1o"),
        (b"/a\xf1o", "/a%F1o"),
    ],
)
def test_a_location_is_encoded_once(server, get, location, path):
    server.answer = redirect(location.decode("latin-1"))
    get(f"{server.url}/old")
    assert server.requests[-1].path == path


@pytest.mark.parametrize(
    ("text", "codec", "label"),
    [
        ("Łódź", "iso8859-2", "ISO-8859-2"),
        ("Дом", "koi8-r", '"KOI8-R"'),
        ("食堂", "shift_jis", "Shift_JIS"),
        ("Zoë’s", "cp1252", "iso-8859-1"),
        ("Zoë’s", "utf-8", "iso-8859-1"),
        ("Zoë’s", "utf-8", "no-such-thing"),
    ],
)
def test_the_charset_is_used_unless_the_text_is_utf_8(server, get, text, codec, label):
    rows = f"name,city\n{text},Salem\n"
    server.answer = Answer(rows.encode(codec), headers={"Content-Type": f"text/csv; charset={label}"})
    assert get(server.url).decode() == rows


def test_a_proxy_is_given_the_checked_address_or_a_listed_name(server, other, get, settings, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", other.url.replace("//", "//kim:p%40ss@"))
    monkeypatch.setattr(guard, "is_public", lambda address: True)
    url = f"http://data.example.org:{server.server_port}/all?v=1"
    assert get(url) == b"from the other"
    settings.FETCH_ALLOW_HOSTS = ["data.example.org"]
    get(url)
    assert [request.path for request in other.requests] == [f"{server.url}/all?v=1", url]
    assert other.requests[0].headers["Host"] == f"data.example.org:{server.server_port}"
    assert other.requests[0].headers["Proxy-Authorization"] == "Basic a2ltOnBAc3M="
    monkeypatch.setenv("NO_PROXY", "example.net, .example.org")
    server.answer = Answer(b"direct")
    assert get(url) == b"direct"
    assert "Proxy-Authorization" not in server.requests[0].headers


def test_a_secure_address_is_tunnelled_to_the_checked_address(server, other, get, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", other.url)
    monkeypatch.setattr(guard, "is_public", lambda address: True)
    other.answer = Answer(status=403)
    with pytest.raises(Refused, match="proxy"):
        get(f"https://kim:secret@data.example.org:{server.server_port}/")
    assert (other.requests[0].command, other.requests[0].path) == ("CONNECT", f"127.0.0.1:{server.server_port}")
    assert "Authorization" not in other.requests[0].headers


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_guard_holds_with_a_proxy(server, other, get, monkeypatch, scheme):
    monkeypatch.setenv(f"{scheme}_proxy", other.url)
    url = f"{scheme}://inside.example.org:{server.server_port}/"
    with pytest.raises(Refused, match="private or local"):
        get(url)

    def unknown(host, port):
        raise socket.gaierror

    monkeypatch.setattr(guard, "resolve", unknown)
    with pytest.raises(Refused, match="only the proxy can look it up"):
        get(url)
    assert not other.requests
