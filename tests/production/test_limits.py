"""Each limit at its default, through import_data, in a process that may take only 500 MB."""

import gzip
import json
import struct
import sys
import zipfile

import pytest

from tests.support.site import Site
from tests.support.web import Answer, web_server

MB = 2**20
HEADER = b"Organization,Service,Description\n"
FEED = b'<FootprintFeed schemaVersion="0.1"><FeedInfo><providerID>1</providerID></FeedInfo><VolunteerOpportunities>'


@pytest.fixture(scope="module")
def refusal(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("Only Linux enforces the memory cap")
    site = Site(tmp_path_factory.mktemp("limits") / "home", WAYPOST_ALLOW_HOSTS="127.0.0.1")
    site.python(f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({500 * MB}, {500 * MB}))")

    def refuse(given):
        report = site.python(f"""
import gc
from contextlib import suppress
from django.core.management import CommandError, call_command
gc.collect()  # What the last case left would not be there in a command of its own.
with suppress(CommandError):
    call_command("import_data", {str(given)!r}, "--json")""")
        assert site.python("print(Job.objects.first().state, Source.objects.count())") == "refused 0"
        return json.loads(report)["problems"][0]["message"]

    yield refuse
    site.stop()


def packed(start, filler, megabytes):
    """Gzip members may be joined, so a long file costs next to nothing to make."""
    return gzip.compress(start) + gzip.compress(filler * (MB // len(filler))) * megabytes


def test_file_size(refusal, write):
    with (path := write("large.csv", HEADER)).open("ab") as file:
        file.truncate(2**30 + 1)
    assert "limit of 1 GB" in refusal(path)
    with web_server() as server:
        server.answer = Answer(HEADER, headers={"Content-Length": 2**30 + 1})
        assert "limit of 1 GB" in refusal(f"{server.url}/large.csv")


def test_unpacked_size(refusal, tmp_path):
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("services.csv", HEADER)
        archive.getinfo("services.csv").file_size = 5 * 2**30
    assert "limit of 4 GB" in refusal(tmp_path / "large.zip")


def test_members_of_an_archive(refusal, tmp_path):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(501):
            archive.writestr(f"{number}.csv", HEADER)
    assert "limit of 500 files" in refusal(tmp_path / "many.zip")


def test_archive_whose_list_of_members_would_fill_the_memory(refusal, write):
    entry, count = struct.pack("<4s24xH16x", b"PK\x01\x02", 1) + b"a", 2_000_000
    end = struct.pack("<4s4xHHLL2x", b"PK\x05\x06", 0xFFFF, 0xFFFF, len(entry) * count, 4)
    assert "limit of 500 files" in refusal(write("many.zip", b"PK\x03\x04" + entry * count + end))


@pytest.mark.parametrize(
    ("name", "start", "filler", "megabytes", "cause"),
    [
        ("deep.json", b'[{"id": "1", "name": "Pantry", "status": "active", "x": ', b"[", 20, "limit of 64 levels"),
        ("deep.xml", FEED + b"<VolunteerOpportunity>", b"<a>", 20, "limit of 64 levels"),
        ("long.csv", HEADER + b'Alder,Pantry,"', b"words ", 200, "10 MB"),
        ("long.json", b'[{"id": "1", "name": "Pantry", "status": "active", "description": "', b"words ", 200, "10 MB"),
        ("long.xml", FEED + b"<VolunteerOpportunity><title>", b"words ", 200, "10 MB"),
        ("wide.csv", HEADER.strip(), b",a", 100, "limit of 1,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_shape_of_the_content(refusal, write, name, start, filler, megabytes, cause):
    assert cause in refusal(write(f"{name}.gz", packed(start, filler, megabytes)))
