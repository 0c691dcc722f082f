import re
from unittest import mock

import pytest

from core.exchange.loading import cleaning
from core.exchange.models import Conflict
from directory.formats.sheet.phones import phone_in_words, read_phones
from directory.models import Phone, Service
from tests.support.exchange import changed, counts
from tests.support.finding import SAN_CARLOS, directory, service
from tests.support.rows import delete, edit, load, pantry, row

NUMBER = "740-555-0131"


def as_first_released():
    """Stores phones as they are given."""
    return mock.patch.dict(cleaning._splitters, clear=True)


def stored():
    return list(Phone.objects.order_by("number").values_list("number", "type", "description"))


@pytest.mark.parametrize(
    ("header", "label", "kind", "description"),
    [
        *((header, "", "fax", "") for header in ("PhoneFax", "Telefax", "FAX_NO", "Télécopie", "Fax 2")),
        *((header, "", "", "") for header in ("Phone2Number", "Agency Phone No.", "Teléfono", "Phone 2")),
        ("CELULAR", "", "cell", ""),
        ("PhoneTTY", "", "textphone", ""),
        ("Phone/Fax", "", "voice", ""),
        ("PhoneNumberAfterHours", "", "", "After hours"),
        ("Free Call", "", "", "Free call"),
        ("Phone 2", "TDD", "textphone", ""),
        ("Phone 2", "Billing fax", "fax", "Billing fax"),
        ("Toll free", "Rides", "", "Rides"),
    ],
)
def test_the_header_and_a_label_column_say_what_a_number_is(header, label, kind, description):
    [phone] = read_phones(NUMBER, "US", header, label).phones
    assert (phone["type"], phone["description"]) == (kind, description)


def test_a_cell_of_several_lines():
    cell = read_phones(f"Fax\n{NUMBER}\nada@example.org; 740-555-0132 (do not give out)", "US")
    assert [(phone["number"], phone["type"]) for phone in cell.phones] == [(NUMBER, "fax")]
    assert cell.emails == ["ada@example.org"]
    assert cell.unread == [("740-555-0132 (do not give out)", "is marked as not for the public")]


@pytest.mark.parametrize(
    "values",
    [
        {"description": "24 hours"},
        {"description": "After 5, call 740-555-0199"},
        {"extension": "4", "type": "fax", "description": "Rides or meals"},
        {"number": "55501", "type": "text", "description": "Text SAFE"},
    ],
)
def test_a_written_phone_reads_back_the_same(values):
    phone = {"number": NUMBER, "extension": "", "type": "", "description": ""} | values
    assert read_phones(phone_in_words(phone), "US").phones == [phone]


@pytest.mark.django_db
def test_each_number_of_one_row_becomes_a_phone():
    number = f"Rides {NUMBER} x4, Fax 740-555-0132"
    rows = [
        *pantry(),
        row("phone", "1", service_id="1", number=number, type="voice", description="Weekdays"),
        row("phone", "2", service_id="1", number="740-555-0133 (staff only)"),
    ]
    job = load(*rows)
    assert counts(job, "phone") == {"created": 2, "rejected": 1}
    assert b"staff only" in job.result.read()
    assert stored() == [(NUMBER, "voice", "Rides, Weekdays"), ("740-555-0132", "fax", "Weekdays")]
    assert Phone.objects.get(source_key="1").extension == "4"
    assert not changed(load(*rows))


@pytest.mark.django_db
@pytest.mark.parametrize("is_sheet", [False, True])
def test_a_source_of_the_first_release_takes_its_next_file(is_sheet):
    cells = ["Fax 740-555-0131", "TTY 740-555-0132", "Text 740-555-0133"]
    with as_first_released():
        load(*pantry(), *(row("phone", service_id="1", number=cell) for cell in cells))
    edit(Phone.objects.get(number=cells[0]), description="Referrals")
    delete(Phone.objects.get(number=cells[1]))
    edit(Phone.objects.create(service=Service.objects.get(), number="(740) 555-0134"), description="Typed in")
    phones = [
        read_phones(cell, "US", "Phone").phones[0] if is_sheet else {"number": cell}
        for cell in [*cells, "Night desk 740-555-0134"]
    ]
    rows = [*pantry(), *(row("phone", service_id="1", **values) for values in phones)]
    load(*rows)
    assert set(stored()) == {
        ("740-555-0131", "fax", "Referrals"),
        ("740-555-0133", "text", ""),
        ("(740) 555-0134", "", "Typed in"),
    }
    assert not Conflict.objects.exists()
    assert not changed(load(*rows))


@pytest.mark.django_db
def test_only_a_voice_line_can_be_called(client):
    with as_first_released():
        directory(
            service("Pantry", SAN_CARLOS),
            service("Warm line", SAN_CARLOS),
            [
                row("contact", "1", service_id="Pantry", name="Desk"),
                row("phone", contact_id="1", number="740-555-0130", type="textphone"),
                row("phone", service_id="Pantry", number="Fax 740-555-0131"),
                row("phone", service_id="Pantry", number="740-555-0132 TTY", type="voice"),
                row("phone", service_id="Pantry", number="740-555-0133", description="Main fax"),
                row("phone", service_id="Pantry", number="55501", type="text", description="Text SAFE"),
                row("phone", service_id="Warm line", number="740-555-0199", description="Call or text"),
            ],
        )
    pantry_page, warm_line = (client.get(each.get_absolute_url()).text for each in Service.objects.order_by("name"))
    for page in (pantry_page, client.get("/services/").text):
        assert not re.search(r'(tel:\+1740555|"telephone": ?"[^"]*)013', page)
        assert 'href="sms:55501?body=SAFE"' in page
    assert re.search(r"740-555-0130</span>\s*<span[^>]*> · Textphone", pantry_page)
    assert all(f'href="{scheme}:+17405550199"' in warm_line for scheme in ("tel", "sms"))
