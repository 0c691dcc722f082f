import json

import pytest
from django.core.files.base import ContentFile
from django.views.defaults import server_error

from core.site_settings.models import SITE_ID, SiteSettings
from directory.models import Service
from tests.support.rows import edit, load, pantry

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("path", "status"), [("/", 200), ("/search/?q=a", 200), ("/downloads/", 200), ("/no/", 404)])
def test_an_empty_site_has_whole_pages(client, path, status):
    response = client.get(path)
    assert (response.status_code, response.text.count("<h1")) == (status, 1)


def test_the_frame_follows_the_site_settings(client):
    site = SiteSettings(id=SITE_ID, name="Help <here>", colour="#112233", licence_name="CC0", contact_phone="211")
    assert client.get("/logo").status_code == 404
    site.logo.save("logo.png", ContentFile(b"\x89PNG"))
    page = client.get("/").text
    for expected in ("Help &lt;here&gt;", "colour=%23112233", "CC0", 'href="tel:211"', 'src="/logo?v='):
        assert expected in page
    assert "--brand:#112233;" in client.get("/theme.css").text
    assert "--brand:#0b5d56;" in client.get("/theme.css", {"colour": "red}body{"}).text
    assert client.get("/logo").getvalue() == b"\x89PNG"


def test_the_error_page_needs_no_database(rf, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "went wrong" in server_error(rf.get("/")).text


def test_a_download_is_current_and_is_not_sent_twice(client):
    load(*pantry())
    assert "made when you ask" in client.get("/downloads/").text
    first = client.get("/downloads/hsds-json")
    assert json.loads(first.getvalue())[0]["name"] == "Food pantry"
    assert first["Cache-Control"] == "no-cache"
    assert "<time" in client.get("/downloads/").text
    asking = {"If-None-Match": first["ETag"]}
    assert client.get("/downloads/hsds-json", headers=asking).status_code == 304

    edit(Service.objects.get(), publication="withdrawn")

    assert json.loads(client.get("/downloads/hsds-json", headers=asking).getvalue()) == []
    assert client.get("/downloads/ohana").status_code == 404
