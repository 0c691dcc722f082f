"""Listings and details that lie deeper in a file, or share a cell, or stand under an unusual header."""

import json

import pytest

from core.reading.bundle import open_bundle
from directory.formats.record_lists import json_lists
from directory.formats.record_lists.record_tables import read_record_table, record_members
from directory.formats.sheet import guessing
from directory.formats.sheet.columns import TARGETS
from directory.formats.sheet.mixed_addresses import take_apart
from directory.models import Address, Service
from tests.support.exchange import changed, problems
from tests.support.sheets import listed

ASH = {"name": "Ash Pantry", "address": "1 Oak Road", "phone": "215-555-0111"}
ELM = {"name": "Elm Kitchen", "address": "2 Oak Road", "phone": "215-555-0112"}
FIR = {"name": "Fir Clinic", "address": "3 Oak Road", "phone": "215-555-0113"}
ALL = ["Ash Pantry", "Elm Kitchen", "Fir Clinic"]
LINE = {"name": "Night Line", "phone": "215-555-0114", "who": "Anyone", "fee": "None", "calls": "Free"}


@pytest.fixture
def column(write):
    def column(content, header):
        with open_bundle(write("list.json", json.dumps(content))) as bundle:
            table = read_record_table(*record_members(bundle))
            return [cells[table.headers.index(header)] for _, cells in table.rows()]

    return column


def guessed(headers, *rows):
    cells = zip(*(row.split("|") for row in rows), strict=True)
    samples = {header: list(filter(None, each)) for header, each in zip(headers.split(","), cells, strict=True)}
    return ",".join(name or "-" for name in guessing.guess(samples, TARGETS).values())


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ({"N": {"fullName": "North", "stops": [ASH, ELM]}, "S": {"fullName": "South", "stops": [FIR]}}, ALL),
        ([{"city": "Ambler", "lat": 40.1, "stops": [ASH, ELM]}, {"city": "Dover", "lat": 39.1, "stops": [FIR]}], ALL),
        (
            [{"name": "Upland", "counties": [{"name": "Wren", "stops": [ASH, ELM]}, {"name": "Jay", "stops": [FIR]}]}],
            ALL,
        ),
        ({"name": "County guide", "phone": "211", "pantries": [ASH, ELM, FIR]}, ALL),
        ([{"name": "Wren Mission", "contacts": [ASH, ELM]}], ["Wren Mission"]),
        ([{"name": "Wren Mission", "phone": "215-555-0100", "stops": [ASH]}], ["Wren Mission"]),
        ({"data": [ASH, ELM, FIR], "hotlines": [LINE]}, [*ALL, "Night Line"]),
        ({"data": [ASH, ELM, FIR], "volunteers": [LINE | {"hours": "Mondays"}]}, ALL),
        ({"pantries": [ASH, ELM, FIR], "donors": [ASH | {"name": "Ada Reed"}]}, ALL),
        ({"data": [ASH, ELM, FIR], "others": [LINE]}, ALL),
        ({"data": [ASH, ELM, FIR], "hotlines": [LINE | {"data_id": 1}]}, ALL),
    ],
)
def test_which_objects_are_the_listings(column, content, names):
    assert column(content, "name") == names


def test_the_main_list_is_still_known_for_paging():
    assert json_lists.find_list([{"data": [ASH, ELM, FIR], "hotlines": [LINE]}]).main_path == ("data", None)


def test_a_further_lists_ids_do_not_clash(column):
    assert column({"data": [ASH | {"id": 1}], "hotlines": [LINE | {"id": 1}]}, "id") == ["1", "hotlines: 1"]


@pytest.mark.parametrize("is_keyed", [True, False])
def test_regions_that_were_read_as_listings_double_nothing(upload, monkeypatch, is_keyed):
    stops = [each | {"id": number, "kit": "Wren Mission"} for number, each in ((1, ASH), (2, ELM), (2, FIR))]
    regions = {"N": {"name": "North", "stops": stops[:2]}, "S": {"name": "South", "stops": stops[2:]}}
    text = json.dumps(regions if is_keyed else list(regions.values()))
    by_hand = {"stops.1.kit": "organization"}
    with monkeypatch.context() as earlier:
        earlier.setattr(json_lists, "_are_members", lambda found: False)
        upload(text, "list.json", format="services-json", memory={"columns": by_hand, "corrected": by_hand})
    before = set(Service.objects.values_list("pk", flat=True))
    upload(text, "list.json")
    assert listed("Service name", "Organization") == [(name, "Wren Mission") for name in ALL]
    assert len(before) == 2
    assert before < set(Service.objects.values_list("pk", flat=True))
    assert not changed(upload(text, "list.json"))


def opening(day, note="", **more):
    return ASH | {"note": note, "schedule": [{"weekday": day, "start": "09:00", "end": "12:00", **more}]}


@pytest.mark.parametrize(
    ("about", "records", "first"),
    [
        ("Days: Mon=0", [opening(2)], "Wednesday"),
        ("0 = Sunday", [opening(2)], "Tuesday"),
        ("Sunday is 1", [opening(2)], "Monday"),
        ("", [opening(2), opening(5, dayName="Friday")], "Tuesday"),
        ("", [opening(0, "Sundays only"), opening(3, "Wednesday lunch")], "Sunday"),
        ("", [opening(1, "Tuesdays"), opening(2, "Wednesdays"), opening(3, "Thursdays")], "Tuesday"),
        ("", [opening(1, "Tuesdays"), opening(2, "Wednesdays")], "1"),
        ("", [opening(1, "Closed Tuesdays"), opening(2, "Not Wednesdays"), opening(3, "Closed Thursdays")], "1"),
        ("", [opening(0), opening(6)], "0"),
        ("", [opening(7), opening(1)], "7"),
        ("Mon=0", [opening(2), opening(7)], "2"),
        ("Mon=0", [opening(2, "Every Tuesday")], "2"),
        ("Monday is 1-3pm", [opening(2)], "2"),
    ],
)
def test_a_numbered_day_is_named_only_where_the_file_settles_it(column, about, records, first):
    assert column({"about": about, "pantries": records}, "schedule.1.weekday")[0] == first


@pytest.mark.parametrize(("nth", "is_read"), [(2, True), (0, False)])
def test_a_week_of_the_month_is_never_read_as_every_week(upload, nth, is_read):
    upload(json.dumps({"about": "Mon=0", "pantries": [opening(3, nth=nth)]}), "list.json")
    (service,) = Service.objects.all()
    assert [each.byday for each in service.schedules.all() if each.opens_at] == ["2TH"] * is_read


@pytest.mark.parametrize(
    ("headers", "rows", "expected"),
    [
        (
            "name,contact.annex_address,contact.address",
            ["Ash|9 Elm St|1 Oak Rd", *["Elm||2 Oak Rd"] * 5],
            "name,-,street",
        ),
        ("name,contact.person,contact.address", ["Ash|Ada Reed|1 Oak Rd"], "name,-,street"),
        ("Name,Contact person,Contact address", ["Ash|Ada Reed|1 Oak Rd"], "name,-,-"),
        (
            "Name,Mailing address,Mailing city,Mailing zip",
            ["Ash|1 Oak Rd|Ambler|19002"],
            "name,street_for_mail,city,postcode",
        ),
        ("Name,City,Mailing address,Mailing city", ["Ash|Dover|1 Oak Rd|Ambler"], "name,city,-,-"),
        ("Name,Home mailing address", ["Ash|1 Oak Rd"], "name,-"),
        ("Name,Admin mailing address", ["Ash|1 Oak Rd"], "name,-"),
        ("Name,Mailing address", ["Ash Women's Refuge|1 Oak Rd", "Elm House|2 Oak Rd"], "name,-"),
        (
            "NAME,ADDRESSBLOCKHOUSENUMBER,ADDRESSFLOORNUMBER,ADDRESSSTREETNAME",
            ["Ash|52A|02|OAK AVE 8", "Elm|7|01|ELM ROAD"],
            "name,street_number,-,street",
        ),
        ("Name,Blk,Unit no,Street", ["Ash|52A|02|Oak Ave 8", "Elm|7|01|Elm Road"], "name,street_number,-,street"),
        (
            "Q1Name,Q1Title,Q1Phone,Q1Email,Q2OrgName,Q2Phone",
            ["Ada Reed|Director|215-555-0100|ada@example.org|Ash Pantry|215-555-0111"],
            "-,-,-,-,name,phone",
        ),
        ("Completed by,Phone,Pantry name,Address", ["Ada Reed|215-555-0100|Ash|1 Oak Rd"], "-,-,location,street"),
        ("Name,Respondent phone", ["Ash|215-555-0100"], "name,-"),
    ],
)
def test_whose_column_it_is(headers, rows, expected):
    assert guessed(headers, *rows) == expected


def test_an_only_mailing_address_is_shown_as_that(upload):
    rows = ["Ash Pantry,1 Oak Rd,,", "Elm Kitchen,2 Oak Rd,40.15,-75.22", "Fir Safe House,3 Oak Rd,,"]
    rows += ["Gum Pantry,4 Oak Rd (home),,", "Hazel Pantry,5 Oak Rd,,"]
    text = "\n".join(["Name,Mailing Address,Latitude,Longitude", *rows])
    upload(text, memory={"columns": {"Mailing Address": ""}})
    before = listed("Service ID")
    job = upload(text, memory={"columns": {"Mailing Address": "street_for_mail"}})
    assert dict(Address.objects.exclude(address_1="").values_list("address_1", "address_type")) == {
        "1 Oak Rd": "postal", "2 Oak Rd": "physical", "5 Oak Rd": "postal",
    }  # fmt: skip
    assert [each["count"] for each in problems(job) if "mailing address is kept" in each["message"]] == [2]
    assert listed("Service ID") == before


def test_a_respondents_phone_that_was_guessed_earlier_is_withdrawn(upload):
    text = "Pantry name,Main phone,Completed by,Phone\nAsh Pantry,215-555-0111,Ada Reed,215-555-0100\n"
    upload(text, memory={"columns": {"Phone": "phone"}})
    assert listed("Phone") == ["215-555-0111; 215-555-0100"]
    upload(text)
    assert listed("Phone") == ["215-555-0111"]
    upload(text, memory={"columns": {"Phone": "phone"}, "corrected": {"Phone": "phone"}})
    upload(text)
    assert listed("Phone") == ["215-555-0111; 215-555-0100"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("T: 01632 960111 12 High Street, Lyme", ("12 High Street, Lyme", "", "")),
        ("4 Oak Rd (215) 555-0111 x2, a@ash.example www.ash.example", ("4 Oak Rd", "a@ash.example", "www.ash.example")),
        ("4 Oak Rd https://maps.example/4", ("4 Oak Rd", "", "")),
        ("https://ash.example/where", None),
        ("Calle Olmo 12, 08001 - 08002", None),
        ("12 Call Road, Apt: 4, Ambler PA 19002-1234", None),
    ],
)
def test_an_address_among_other_details(cell, expected):
    assert take_apart(cell) == expected


def test_a_headerless_list_with_everything_in_one_cell(upload):
    cell = "T: 215-555-011{0} E: desk@{1}.example W: https://{1}.example {0} Oak Road, Ambler, PA 19002"
    upload("".join(f'{name},"{cell.format(n, name[:3].lower())}"\n' for n, name in enumerate(ALL, 1)))
    assert listed("Service name", "Address", "City", "Phone", "Email", "Website")[0] == (
        "Ash Pantry", "1 Oak Road", "Ambler", "215-555-0111", "desk@ash.example", "https://ash.example",
    )  # fmt: skip


def test_labelled_numbers_in_a_description_follow_the_rows_own(upload):
    text = "Ask the clerk on 215-555-0199. Phone: 215-555-0111. Crisis line: (215) 555-0112. Fax: 215-555-0113. "
    upload(f"Name,Phone,Description\nAsh Pantry,215-555-0111,{text}Personal cell: 215-555-0114\n")
    assert listed("Phone") == ["215-555-0111; (215) 555-0112 (Crisis line); 215-555-0113 (fax)"]
