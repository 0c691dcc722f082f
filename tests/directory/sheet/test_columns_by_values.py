"""Sheets whose headers say little, nothing or the wrong thing."""

import pytest

from core.reading.headers import holds_values
from directory.formats.sheet.columns import TARGETS
from directory.formats.sheet.guessing import guess
from tests.support.sheets import listed

KINDS = {
    "names": [
        "Alder Food Pantry",
        "St. Brigid Kitchen",
        "Cedar Clinic",
        "Hope House",
        "Fenn Library",
        "Second Helping",
    ],
    "providers": ["Wren Mission", "Wren Mission", "Lark Council", "Finch Church", "Robin Society", "Jay Foundation"],
    "topics": ["Rent help", "Hot lunch", "Warm coats", "Bus passes", "Tax advice", "Free showers"],
    "people": ["Ada Lark", "Bo Wren", "Cy Finch", "Di Jay", "Ed Robin", "Flo Tern"],
    "codes": [f"site-{letter}-north" for letter in "abcdef"],
    "towns": ["Ambler", "Milltown", "Dover", "Kent", "Lyme", "Orford"],
    "wards": [f"Ward {n}" for n in range(6)],
    "streets": ["12 Alder St", "340 W Fenn", "9 Birch Rd", "77 Market Square", "15 Elm Lane", "8 Oak Ave"],
    "boxes": [f"PO Box {n}, {town}" for n, town in enumerate(["Ambler", "Kent", "Dover"] * 2)],
    "bare": ["Alerce 120", "Los Ombúes 45", "Tala 1371", "Ceibo 8", "Molle 2300", "Quebracho 77"],
    "roads": ["Alerce", "Los Ombúes", "Tala", "Ceibo", "Molle", "Quebracho"],
    "numbers": ["120", "45", "1371", "8", "2300", "77"],
    "phones": [f"(212)555-010{n}" for n in range(6)],
    "faxes": [f"(212)555-019{n}" for n in range(5)],
    "figures": [f"212555010{n}" for n in range(6)],
    "ids": [f"100300010{n}" for n in range(6)],
    "mixed": ["a@example.org", "b@example.org", "212-555-0101", "c@example.org 212-555-0102", "www.example.org"],
    "hours": ["Mon-Fri 9am-5pm", "Tue 10-12", "By appointment", "Weekdays", "Call for hours", "Wed 1pm-3pm"],
    "days": ["Monday", "Tuesday", "Mon, Wed", "Friday", "Saturday", "Mon-Fri"],
    "times": ["9am-5pm", "10:00-12:00", "1-3pm", "9am-noon", "8am-4pm", "2pm-4pm"],
    "am": ["9:00 AM"] * 6,
    "pm": ["5:00 PM"] * 6,
    "unset": ["-1"] * 6,
    "empty": [],
}


@pytest.mark.parametrize(
    ("columns", "targets"),
    [
        ("F1=codes,F2=towns,F3=people,F4=names,F5=wards,F6=bare", "-,-,-,name,-,street"),
        ("V1=names,V2=boxes,V3=streets,V4=towns,V5=hours", "name,-,street,city,hours"),
        ("A=names,B=phones,C=faxes", "name,phone,-"),
        ("Name=codes,Descr=names,Address=streets", "-,name,street"),
        ("FACILITYID=names,FULLADDR=streets", "name,street"),
        ("Name=streets,Shown as=names,City=towns", "street,name,city"),
        ("Program=topics,Label=providers,Address=streets", "name,organization,street"),
        ("Program=topics,Nearest=providers,Address=streets", "name,-,street"),
        ("Name=names,Ubicación=bare", "name,street"),
        ("Name=names,Address=empty,Spot=bare", "name,-,street"),
        ("Name=names,Public address=empty,Spot=streets", "name,street,-"),
        ("Name=names,Spot (do not publish)=streets,City=towns", "name,-,city"),
        ("Name=names,Phone=streets,Hours=phones", "name,street,phone"),
        ("NOMBRE=names,DOM_CALLE=roads,DOM_PUERTA=numbers", "name,street,street_number"),
        ("NOMBRE=names,NOM_VIAL=roads,NUM_EXT=numbers", "name,street,street_number"),
        ("Name=names,Street=roads,Beds=numbers", "name,street,-"),
        ("ORGANIZA=names,DIRECCIO=roads,PHONENUMBE=ids", "organization,street,phone"),
        ("Name=names,Phone (optional)=empty", "name,phone"),
        ("Name=names,Voice=figures,Licence=ids", "name,phone,-"),
        ("Name=names,How to reach us=mixed", "name,phone"),
        ("Name=names,Contact person=people,Contact person phone=phones", "name,-,phone"),
        ("Name=names,Contact person=people,Contact home phone=phones,Emergency contact=phones", "name,-,-,-"),
        ("Name=names,Manager=people,Manager phone=phones,Ring=phones", "name,-,-,-"),
        ("Name of your pantry=names,Your pantry's phone=phones,Your phone=phones", "location,phone,-"),
        ("Name=names,Pickup=days,Window=times", "name,days,hours"),
        ("Name=names,Descanso=days,Window=times", "name,-,hours"),
        ("F1=names,F2=streets,F3=times,F4=times", "name,street,-,-"),
        ("F1=names,F2=days,F3=pm,F4=am", "name,days,-,-"),
        ("Name=names,tessellate=unset,extrude=unset,visibility=unset", "name,-,-,-"),
    ],
)
def test_columns_are_known_by_their_values(columns, targets):
    samples = {header: KINDS[kind] for header, kind in (each.split("=") for each in columns.split(","))}
    assert ",".join(name or "-" for name in guess(samples, TARGETS).values()) == targets


@pytest.mark.parametrize(
    ("first", "known", "is_data"),
    [
        (["Alder", "Pantry", "12 Fenn"], {"pantry"}, True),
        (["Alder", "Pantry", "12 Fenn"], {"pantry", "alder"}, False),
        (["Birch", "Pantry", "9 Oak"], {"birch", "9_oak"}, False),
        (["Who", "Kind", "2030 address"], {"pantry"}, False),
    ],
)
def test_a_first_row_like_the_others_is_no_header_unless_staff_mapped_it(first, known, is_data):
    assert holds_values(first, known, [["Birch", "Pantry", "9 Oak"], ["Cedar", "Clinic", "340 W. Elm"]]) == is_data


def test_a_sheet_with_no_header_and_no_phones(upload):
    upload(
        "7,Alder Pantry,120 Fenn,Tuesday,9:00 AM,1:00 PM\n"
        "8,Birch Kitchen,45 Marlow,Friday,10:00 AM,2:00 PM\n"
        "9,Cedar Clinic,8 Quince,Tuesday,8:00 AM,4:00 PM\n"
    )
    assert listed("Service name", "Address", "Hours") == [
        ("Alder Pantry", "120 Fenn", "Tue 9 am – 1 pm"),
        ("Birch Kitchen", "45 Marlow", "Fri 10 am – 2 pm"),
        ("Cedar Clinic", "8 Quince", "Tue 8 am – 4 pm"),
    ]
