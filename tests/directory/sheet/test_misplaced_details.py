"""Phones, streets and hours that a row has outside their own columns."""

from collections import defaultdict

import pytest

from directory.formats.sheet.misplaced import street_elsewhere
from directory.formats.sheet.notes import hours_in_note
from tests.support.exchange import changed, problems
from tests.support.sheets import listed


@pytest.mark.parametrize(
    ("description", "street"),
    [
        ("Groceries at 12 Alder St, Milltown, NY 10001. Bring a bag.", "12 Alder St, Milltown, NY 10001"),
        ("North office - 340 W. Fenn, open to all", "340 W. Fenn"),
        ("Find us at 8100 Hwy 9 Suite 4", "8100 Hwy 9 Suite 4"),
        ("Sopa na Rua da Ponte, 49 - de segunda a sexta", "Rua da Ponte, 49"),
        ("Repas au 7 rue des Saules, le mardi", "7 rue des Saules"),
        ("Ausgabe im Lindenweg 4a", "Lindenweg 4a"),
        ("Mail donations to 12 Alder St.", ""),
        ("We are across from 12 Alder St.", ""),
        ("Mondays at 12 Alder St and Fridays at 9 Birch Rd.", ""),
        ("It is 5 miles down the road, and opens at 9 AM Main Street entrance.", ""),
        ("Ask for 2 Family Court forms, or 12 Alder St.", ""),
    ],
)
def test_a_street_in_a_description(description, street):
    assert street_elsewhere(defaultdict(str, description=description)) == street


def test_details_in_other_cells_are_used_or_named(upload):
    job = upload(
        "Name,Phone,Website,Description,Notes\n"
        "Alder Pantry,,212-555-0101,Groceries at 12 Alder St.,Tuesdays 10am-12pm\n"
        "Birch Pantry,Fridays 1-3pm,,,Quiet\n"
        "Cedar Pantry,,,,Mondays 9am-5pm (door code is in the tin)\n"
        "Dale Pantry,,,,Ada's own phone is 212-555-0199\n"
        "Elm Pantry,212-555-0102 (do not give out),,Call 212-555-0102,Busy\n"
        "Fir Pantry,212-555-0103,https://fir.example.org,,Busy\n"
        "Gum Pantry,212-555-0104,https://gum.example.org,,Busy\n"
        "Hazel Pantry,212-555-0105,https://hazel.example.org,,Busy\n"
    )
    assert listed("Service name", "Phone", "Address", "Hours", "Hours notes")[:5] == [
        ("Alder Pantry", "212-555-0101", "12 Alder St.", "Tue 10 am – noon", ""),
        ("Birch Pantry", "", "", "Fri 1 pm – 3 pm", ""),
        ("Cedar Pantry", "", "", "", ""),
        ("Dale Pantry", "", "", "", ""),
        ("Elm Pantry", "", "", "", ""),
    ]
    named = {(each["row"], each["message"].split(",")[0]) for each in problems(job) if each["field"] == "Notes"}
    assert named == {(4, "The listing lacks hours"), (5, "The listing lacks a phone")}


def test_details_go_when_the_next_file_drops_them(upload):
    upload(
        "Name,Description,Notes\nAlder Pantry,Groceries at 12 Alder St.,Tuesdays 10am-12pm\nBirch,Soup,Busy\nC,Tea,No\n"
    )
    upload("Name,Description,Notes\nAlder Pantry,Groceries by delivery,Moved\nBirch,Soup,Busy\nC,Tea,No\n")
    assert listed("Service name", "Address", "Hours") == [("Alder Pantry", "", ""), ("Birch", "", ""), ("C", "", "")]


@pytest.mark.parametrize(
    ("note", "hours"),
    [
        ("Ages 9 and up. M-Th. 9am-5pm. Ada is rude", "M-Th. 9am-5pm."),
        (
            "Small room; Hours: Mon. 9-12; Fri. 1pm-3pm (by appointment)",
            "Hours: Mon. 9-12; Fri. 1pm-3pm (by appointment)",
        ),
        ("Muy pequeño. Lunes de 9 a 14", "Lunes de 9 a 14"),
        ("Summer only. M-F 9am-5pm", ""),
        ("M-F 9am-5pm. Shut on Wednesdays", ""),
        ("Best time to call Ada. Tuesdays 10am-12pm", ""),
        ("Ada is in on Mondays 9am-5pm", ""),
        ("Mon 9am-5pm at 212-555-0199", ""),
        ("Mon 9am-5pm?", ""),
    ],
)
def test_the_hours_in_a_note(note, hours):
    assert hours_in_note(note) == hours


def test_details_that_are_known_by_their_label_or_their_place(upload):
    upload(
        "Name,Address,Email,Description,Notes,Volunteer notes\n"
        "Alder,,2125550101,Address: 120 Fenn. Bring a bag,Tiny. Fridays 1-3pm,Busy\n"
        "Birch,9 Oak Ave10001,b@example.org,Tel. 555-0102,Quiet,Quiet\n"
        "Cedar,Old Chapel Hall Mill Street Ambler AB1 2DE,c@example.org,Case 555-0103,Quiet,Mondays 9am-5pm\n"
        '"14 Elm Road, Kent",,d@example.org,Call 212-555-0104 (personal cell),Quiet,Busy\n'
    )
    assert listed("Address", "Phone", "Hours", "Hours notes") == [
        ("120 Fenn", "2125550101", "", "Fridays 1-3pm"),
        ("14 Elm Road", "", "", ""),
        ("9 Oak Ave", "555-0102", "", ""),
        ("Old Chapel Hall Mill Street Ambler", "", "", ""),
    ]


WHOLE_ROWS = "".join(f"Lark,{name} Pantry,{n} Oak Road,Kent,212-555-011{n}\n" for n, name in enumerate("WXYZ", 1))
SLIPPED_ROWS = "Alder Pantry,12 Fenn St,Ambler,212-555-0101,\nLark,Birch Pantry,Inc,9 Elm St,Dover,212-555-0102\n"


def test_slipped_rows_are_put_back_and_keep_their_records(upload, monkeypatch):
    text = "County,Name,Address,City,Phone\n" + SLIPPED_ROWS + WHOLE_ROWS
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("directory.formats.sheet.sheet_rows.put_back", lambda entry: False)
        upload(text)
    before = listed("Service ID", "Organization ID", "Location ID")
    job = upload(text)
    assert listed("Service name", "Address", "City", "Phone")[:2] == [
        ("Alder Pantry", "12 Fenn St", "Ambler", "212-555-0101"),
        ("Birch Pantry", "9 Elm St", "Dover", "212-555-0102"),
    ]
    assert listed("Service ID", "Organization ID", "Location ID") == before
    assert [each["count"] for each in problems(job) if "were moved" in each["message"]] == [2]
    assert not changed(upload(text))


def test_no_cell_is_moved_out_of_a_column_for_staff(upload):
    upload("Name,Address,Mailing address,Phone,Director phone\nRefuge,,12 Fenn St,,212-555-0101\n")
    assert listed("Service name", "Address", "Phone") == [("Refuge", "", "")]
