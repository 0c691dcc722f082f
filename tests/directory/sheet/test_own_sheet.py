"""The sheet that we write, and what uploading it does."""

import pytest

from core.publishing.changing import changing
from core.publishing.models import ExtensionField
from directory.models import Language, Location, Phone, Schedule, Service
from tests.support.exchange import changed, counts, export
from tests.support.rows import edit, load, row
from tests.support.sheets import as_csv, listed, set_country, sheet_rows
from tests.support.storing import stored_once

pytestmark = pytest.mark.django_db
WEEK = {"freq": "WEEKLY", "opens_at": "9:00am", "closes_at": "5:00pm"}


@stored_once
def directory():
    set_country("US")
    load(
        row("organization", "1", name="Alder Mission"),
        row("phone", organization_id="1", number="555-0100"),
        row("location", "1", name="Hall", latitude=42.36, longitude=-71.06),
        row("address", location_id="1", address_1="12 Alder St", city="Boston", attention="Front desk"),
        row("address", location_id="1", address_1="PO Box 4", address_type="postal"),
        row("location", "2", confidential=True),
        row("address", location_id="2", address_1="7 Secret Lane", city="Boston"),
        row(
            "service", "1", organization_id="1", name="Pantry", internal_notes="Secret", extra={"Ward": "3", "Fax": "x"}
        ),
        row("service_at_location", "1", service_id="1", location_id="1"),
        row("schedule", service_id="1", byday="MO,TU", **WEEK),
        row("schedule", service_id="1", byday="SA", notes="Seniors only", **WEEK),
        row("holiday_closure", service_id="1", start_date="2030-12-25"),
        row("phone", "1", service_id="1", number="555-0101", type="voice"),
        row("language", phone_id="1", name="Somali"),
        row("contact", "1", service_id="1", name="Ada", private=True),
        row("phone", service_id="1", contact_id="1", number="555-0199"),
        row("language", service_id="1", name="Spanish", code="es"),
        row("service", "2", organization_id="1", name="Advice"),
        row("service_at_location", "2", service_id="2", location_id="1"),
        row("service_at_location", "3", service_id="2", location_id="2"),
        row("schedule", service_id="2", byday="FR", **WEEK),
        row("service", "3", organization_id="1", name="Secret plan", publication="draft"),
    )


def with_cell(header, text, service="Pantry", place="Hall"):
    rows = sheet_rows()
    next(row for row in rows if (row["Service name"], row["Place name"]) == (service, place))[header] = text
    return rows


def test_a_row_for_each_service_at_each_place(directory):
    with changing(reason="A test's edit"):
        ExtensionField.objects.filter(name="Ward").update(is_public=True)
    assert listed("Service name", "Address", "Phone", "Hours", "Hours notes", "Ward") == [
        ("Advice", "", "555-0100", "Fri 9 am – 5 pm", "", ""),
        ("Advice", "12 Alder St", "555-0100", "Fri 9 am – 5 pm", "", ""),
        (
            "Pantry", "12 Alder St", "555-0101", "Mon, Tue, Sat 9 am – 5 pm",
            "Sat 9 am – 5 pm: Seniors only\nDecember 25, 2030: Closed", "3",
        ),
    ]  # fmt: skip
    assert b"Secret" not in export("services-csv")
    assert list(sheet_rows()[0])[-4:] == ["Ward", "Service ID", "Organization ID", "Location ID"]


@pytest.mark.parametrize(
    ("name", "everything", "options"),
    [
        ("services-csv", False, {}),
        ("services-xlsx", True, {}),
        ("services-csv", True, {"source": "county", "sync": True}),
    ],
)
def test_uploading_it_unedited_changes_nothing(directory, upload, name, everything, options):
    job = upload(export(name, everything=everything), "own", **options)
    assert (changed(job), job.report["problems"]) == (set(), [])


@pytest.mark.parametrize(
    ("header", "text", "expected"),
    [
        ("Description", "Groceries", {"service": {"updated": 1}}),
        ("Phone", "555-0102", {"phone": {"updated": 1}}),
        ("Phone", "555-0101; 555-0102 (fax)", {"phone": {"created": 1}}),
        ("Hours", "Mon, Tue, Sat 9 am – 5 pm; Sun 1 pm – 2 pm", {"schedule": {"created": 1}}),
        ("Hours notes", "December 25, 2030: Closed", {"schedule": {"updated": 1}}),
        ("Languages", "Spanish; Urdu", {"language": {"created": 1}}),
        ("Languages", "", {"language": {"withdrawn": 1}}),
    ],
)
def test_an_edited_cell_changes_just_that(directory, upload, header, text, expected):
    rows = with_cell(header, text)
    job = upload(as_csv(rows))
    done = {table: {key: n for key, n in counts(job, table).items() if key != "unchanged"} for table in changed(job)}
    assert (done, sheet_rows()) == (expected, rows)
    assert Language.objects.filter(name="Somali", phone__type="voice").exists()
    assert Phone.objects.filter(number="555-0199").exists()


def test_new_times_keep_their_days_note(directory, upload):
    upload(as_csv(with_cell("Hours", "Mon, Tue 9-5; Sat 10-2")))
    assert str(Schedule.objects.get(notes="Seniors only")) == "Sat 10 am – 2 pm"
    assert Schedule.objects.count() == 3


def test_hours_and_phones_edited_at_one_place_leave_the_others(directory, upload):
    rows = with_cell("Hours", "Thu 1 pm – 2 pm", "Advice")
    next(row for row in rows if row["Hours"].startswith("Thu"))["Phone"] = "555-0103"
    upload(as_csv(rows))
    assert sheet_rows() == rows


def test_a_shared_place_edited_in_one_row_stays_so_when_uploaded_twice(directory, upload):
    content = as_csv(with_cell("Address", "14 Alder St"))
    assert changed(upload(content)) == {"address"}
    assert not changed(upload(content))
    assert listed("Address") == ["", "14 Alder St", "14 Alder St"]


def test_an_older_sheet_does_not_reveal_a_place(directory, upload):
    content = export("services-csv")
    edit(Location.objects.get(name="Hall"), confidential=True)
    upload(content)
    assert listed("Address") == ["", "", ""]


def test_an_added_row_joins_the_organization_and_place_that_it_names(directory, upload):
    rows = sheet_rows()
    added = {"Service name": "Supper", "Organization": "Alder Mission", "Address": "12 Alder St", "City": "Boston"}
    assert changed(upload(as_csv([dict.fromkeys(rows[0], "") | added, *rows]))) == {"service", "service_at_location"}


def test_a_sheet_cut_down_to_ids_and_one_column(directory, upload):
    pantry = Service.objects.get(name="Pantry")
    assert changed(upload(f"Service ID,Phone\n{pantry.pk},555-0104\n")) == {"phone"}
    assert listed("Phone") == ["555-0100", "555-0100", "555-0104"]
