import gettext
import re

import pytest
from django.utils import translation

from core.exchange.formats import download_formats
from core.publishing.models import Published
from core.publishing.refresh import republish
from directory.models import Service
from tests.support.rows import hours, load, pantry
from tests.support.shared import ROOT
from tests.support.translations import APPS, catalog_key, public_strings, read_po

CATALOGS = [path for app in APPS for path in (ROOT / app).glob("locale/es/LC_MESSAGES/django.po")]


def test_every_public_string_is_in_spanish():
    spanish = {key: text for path in CATALOGS for key, text in read_po(path).items()}
    strings = [each for app in APPS for each in public_strings(app)]
    of_downloads = (text for each in download_formats().values() for text in (each.title, each.description))
    strings += [(None, str(text), None) for text in of_downloads if text]
    assert {(None, "Where?", None), (None, "Every other %(weekday)s", None)} <= set(strings)
    faulty = []
    for context, message, plural in strings:
        key = catalog_key(context, message)
        for each, english in {(key, 0): message, (key, 1): plural}.items() if plural else [(key, message)]:
            marks = [sorted(re.findall(r"%\(\w+\)\w|</?\w+>", text)) for text in (english, spanish.get(each, ""))]
            if not spanish.get(each) or marks[0] != marks[1]:
                faulty.append(english)
    assert faulty == []


@pytest.mark.parametrize("path", CATALOGS, ids=lambda path: path.parts[-5])
def test_the_compiled_catalog_is_current(path):
    with path.with_suffix(".mo").open("rb") as compiled:
        catalog = gettext.GNUTranslations(compiled)._catalog
    assert {key: text for key, text in catalog.items() if key} == read_po(path)


@pytest.mark.django_db
def test_the_switch_lasts_and_reaches_hours(client):
    load(*pantry(assured_date="2020-02-03"), hours("2TU,4TU", "10:00", "12:00"))
    page = Service.objects.get().get_absolute_url()
    assert 'href="?lang=es"' in client.get(page).text
    assert not client.cookies
    assert not client.get("/?lang=es").cookies["lang"]["max-age"]
    response = client.get(page)
    assert response["Content-Language"] == "es"
    for expected in ('<html lang="es"', "2.º y 4.º mar del mes", "m. – mediodía", "3 de febrero de 2020"):
        assert expected.lower() in response.text.lower()
    assert "When and where" in client.get(f"{page}?lang=en").text


@pytest.mark.django_db
def test_the_browsers_language_counts_on_public_pages_only(client):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "es-MX,es;q=0.9"
    assert "¿Qué necesita?" in client.get("/").text
    assert "Password" in client.get("/admin/login/").text
    assert "We do not know" in client.get("/api/v1/search/?near=xyzzy").json()["detail"]


@pytest.mark.django_db
def test_nothing_translated_is_stored(client):
    load(*pantry(), hours("MO", "10:00", "12:00"))
    rows = Published.objects.order_by("kind", "record_id").values_list("name", "document", "details", "facets")

    def view():
        # The site's own dataset is dated by the last publishing.
        return re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+", "", str(list(rows.all())))

    before = view()
    with translation.override("es"):
        republish()
    assert view() == before
    sheet = client.get("/downloads/services-csv?lang=es", headers={"Accept-Language": "es"})
    assert "10 am – noon" in b"".join(sheet.streaming_content).decode()
