"""JSON lists, GeoJSON and KML, from the file to the public."""

import json

import pytest
from django.db import transaction

from core.exchange.formats import detect_format
from core.reading.bundle import open_bundle
from directory.formats.sheet.columns import TARGETS
from directory.formats.sheet.guessing import guess
from directory.models import Service
from tests.support.exchange import changed, counts, export, problems, run_import
from tests.support.sheets import listed, set_country, sheet_rows

ASH = {"name": "Ash Pantry", "address": "1 Oak Road", "city": "Ambler", "phone": "215-555-0111"}
ELM = {"name": "Elm Kitchen", "address": "2 Oak Road", "city": "Ambler", "phone": "215-555-0112"}
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'


def layer(*records):
    features = [
        {"type": "Feature", "properties": each, "geometry": {"type": "Point", "coordinates": [-75.2 - n / 8, 40.15]}}
        for n, each in enumerate(records)
    ]
    return {"type": "FeatureCollection", "name": "Sites", "features": features}


def text_of(content):
    return content if isinstance(content, str | bytes) else json.dumps(content)


@pytest.fixture
def upload(db, write):
    set_country("US")
    return lambda content, **options: run_import(write("list.json", text_of(content)), **options)


@pytest.mark.parametrize(
    ("content", "usual", "expected"),
    [
        ([ASH, ELM], "", "services-json"),
        ([ASH | {"id": 1, "description": "Tins", "status": "active", "email": "a@ash.example"}], "", "services-json"),
        ({"services": [ASH, ELM]}, "", "services-json"),
        ([{"name": "Ash", "address": "1 Oak Road", "phones": [{"number": "215-555-0111"}]}], "", "services-json"),
        ([{"title": "Ash", "tel": "215-555-0111"}], "", "services-json"),
        ({"features": [{"attributes": ASH}]}, "", "services-json"),
        ([{"name": "Ash", "latitude": 40.1, "longitude": -75.2}], "", "services-json"),
        (layer(ASH), "hsds-json", "services-geojson"),
        (layer(), "", "services-geojson"),
        (KML.format(""), "", "services-kml"),
        ([{"id": "1", "name": "Ash", "status": "active", "phones": [{"number": "215-555-0111"}]}], "", "hsds-json"),
        ([ASH | {"id": "1", "status": "active", "service_at_locations": []}], "services-json", "hsds-json"),
        ({"services": [{"id": "1", "name": "Ash"}], "phones": [{"service_id": "1", "number": "211"}]}, "", "hsds-json"),
        ([{"id": "1", "name": "Ash", "status": "active"}], "services-json", "services-json"),
        ([], "services-json", "services-json"),
        ([{"title": "Sorting", "phone": "215-555-0111", "volunteers_needed": 4}], "", "opportunities-json"),
        ({"dataset": [{"title": "Sites", "identifier": "s", "accessLevel": "public"}]}, "", "datajson-1.1"),
    ],
)
def test_each_file_goes_to_its_own_reader(write, content, usual, expected):
    with open_bundle(write("upload", text_of(content))) as bundle:
        assert detect_format(bundle, usual).name == expected


def test_nested_services_and_places_arrive_whole(upload):
    showers = {"id": 1, "name": "Showers", "description": "Towels given", "hours": "Tue 7am-9am"}
    records = [
        ASH | {"id": 1, "hours": "Mon 9am-5pm", "services": [showers, {"id": 2, "name": "Mail"}]},
        ELM | {"id": 2, "services": [{"id": 1, "name": "Lunch"}], "geo": {"lat": 40.15, "lng": -75.22}},
    ]
    assert counts(upload({"data": records}), "service") == {"created": 3}
    assert listed("Service name", "Organization", "Address", "Phone", "Description", "Latitude") == [
        ("Lunch", "Elm Kitchen", "2 Oak Road", "215-555-0112", "", "40.15"),
        ("Mail", "Ash Pantry", "1 Oak Road", "215-555-0111", "", ""),
        ("Showers", "Ash Pantry", "1 Oak Road", "215-555-0111", "Towels given", ""),
    ]
    assert [hours[:3] for _, hours in listed("Service name", "Hours")] == ["", "Mon", "Tue"]
    assert changed(upload({"data": records})) == set()


@pytest.mark.parametrize(("days", "expected"), [(["Monday", "Friday"], ["days", "opens", "closes"]), ("15", [""] * 3)])
def test_a_list_of_opening_periods_is_read_unless_its_days_are_numbers(days, expected):
    samples = {"name": ["Ash"]}
    for number, day in enumerate(days, 1):
        samples |= {
            f"hours.{number}.{key}": [text] for key, text in {"day": day, "open": "9:00", "close": "17:00"}.items()
        }
    assert list(map(guess(samples, TARGETS).get, samples)) == ["name", *expected * 2]


def test_a_record_with_several_places_is_one_service(upload):
    places = [
        {"name": "North", "address": "1 Oak Road"},
        {"name": "South", "address": "2 Oak Road", "confidential": True},
    ]
    upload([{"id": "a", "title": "Advice", "phone": "215-555-0111", "sites": places}])
    assert Service.objects.count() == 1
    assert listed("Service name", "Place name", "Address") == [
        ("Advice", "North", "1 Oak Road"),
        ("Advice", "South", ""),
    ]


def test_folders_give_categories_and_a_private_one_gives_drafts(upload):
    def folder(title, *names):
        marks = (f"<Placemark><name>{name}</name><phoneNumber>215-555-0111</phoneNumber></Placemark>" for name in names)
        return f"<Folder><name>{title}</name>{''.join(marks)}</Folder>"

    job = upload(KML.format(folder("Food", "Ash", "Elm", "Fir") + folder("Do not publish", "Yew")))
    assert listed("Service name", "Categories") == [("Ash", "Food"), ("Elm", "Food"), ("Fir", "Food")]
    assert [each["value"] for each in problems(job, "folder or group")] == ["Do not publish"]


def test_a_cut_off_answer_withdraws_nothing(upload):
    upload({"features": [{"attributes": ASH}, {"attributes": ELM}]})
    for part in (
        {"features": [{"attributes": ASH}], "exceededTransferLimit": True},
        {"total_count": 2, "results": [ASH]},
    ):
        job = upload(part, sync=True)
        assert counts(job, "service") == {"unchanged": 1}
        assert problems(job, "more records")
    assert counts(upload({"features": [{"attributes": ASH}]}, sync=True), "service")["withdrawn"] == 1


def test_a_source_that_was_read_as_hsds_is_not_doubled(upload):
    records = [each | {"status": "active", "description": "Tins"} for each in (ASH, ELM)]
    assert problems(upload(records, format="hsds-json"), "only resembles HSDS")
    again = upload(records)
    assert (again.format, counts(again, "service")) == ("hsds-json", {"unchanged": 2})
    assert problems(again, "as a complete list with the format services-json")
    upload(records, format="services-json", sync=True)
    assert listed("Service name", "Phone") == [("Ash Pantry", "215-555-0111"), ("Elm Kitchen", "215-555-0112")]
    assert upload(records).format == "services-json"


@pytest.mark.parametrize("everything", [False, True])
def test_geojson_draws_no_confidential_place_and_reads_back_unchanged(upload, everything):
    upload(layer(ASH | {"hours": "Mon 9am-5pm"}, ELM | {"confidential": "yes"}))
    written = export("services-geojson", everything=everything)
    collection = json.loads(written)
    assert collection.keys() == {"type", "features"}
    assert {each["properties"]["Service name"]: each["geometry"] for each in collection["features"]} == {
        "Ash Pantry": {"type": "Point", "coordinates": [-75.2, 40.15]},
        "Elm Kitchen": None,
    }
    assert (b"-75.325" in written, b"2 Oak Road" in written) == (everything, everything)
    assert changed(upload(written, source="staff")) == set()


def test_geojson_of_everything_fills_an_empty_site(upload):
    with transaction.atomic():
        upload(layer(ASH | {"hours": "Mon 9am-5pm"}, ELM | {"confidential": "yes"}))
        written, before = export("services-geojson", everything=True), sheet_rows(everything=True)
        transaction.set_rollback(True)
    upload(written)
    assert sheet_rows(everything=True) == before
