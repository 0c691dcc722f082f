import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.reading.phones import stored_type
from core.reading.values import FoundPhone, find_phones, parse_phone, tel_link

A, B = "(740) 555-0131", "740-555-0142"


def phone(number, type="", label="", extension=""):
    return FoundPhone(number, extension, type, label)


CELLS = {
    # Labels
    f"Meals/Transport and Billing {A},  FAX {B}": [phone(A, label="Meals/Transport and Billing"), phone(B, "fax")],
    f"{A} Fax {B}": [phone(A), phone(B, "fax")],
    f"{A} office {B} fax": [phone(A, label="office"), phone(B, "fax")],
    f"{A} - Days, {B} - Nights": [phone(A, label="Days"), phone(B, label="Nights")],
    f"(P) {A} (F) {B}": [phone(A), phone(B, "fax")],
    f"{A} (24/7) or {B} (until 9pm)": [phone(A, label="24/7"), phone(B, label="until 9pm")],
    f"{A} 24 hours": [phone(A, label="24 hours")],
    f"{A} 9-5": [phone(A, label="9-5")],
    f"{A} (TDD: {B})": [phone(A), phone(B, "textphone")],
    f"Fax: {A} or {B}": [phone(A, "fax"), phone(B, "fax")],
    f"TTY {A}\n{B}": [phone(A, "textphone"), phone(B)],
    f"Room 211, {A}, desk7405550100@example.org": [phone(A, label="Room 211")],
    # Types
    f"m. {A} / cell {B}": [phone(A, label="m"), phone(B, "cell")],
    f"Mobile pantry {A}": [phone(A, label="Mobile pantry")],
    f"Halifax desk: {A}": [phone(A, label="Halifax desk")],
    f"Phone/Fax {A}": [phone(A, "voice", "Phone/Fax")],
    f"{A} V/TTY": [phone(A, "voice", "V/TTY")],
    f"Text or call {A}": [phone(A, "voice", "Text or call")],
    f"{A} (no texts)": [phone(A, label="no texts")],
    f"{A} (texts only, no calls)": [phone(A, "text", "texts only, no calls")],
    f"{A} (TTY available)": [phone(A, "voice", "TTY available")],
    f"Text telephone {A}": [phone(A, "textphone")],
    f"VP {A}": [phone(A, "video")],
    # Other countries
    "Tel.: 0351/55 01 31, Telefax: 0351 / 55 01 42": [phone("0351/55 01 31"), phone("0351 / 55 01 42", "fax")],
    "Schreibtelefon +49 (0)30 5550131": [phone("+49 (0)30 5550131", "textphone")],
    "Tél. 01 99 00 01 31 - Télécopie 01 99 00 01 42": [phone("01 99 00 01 31"), phone("01 99 00 01 42", "fax")],
    "01 99 00 01 31 06 39 98 01 42": [phone("01 99 00 01 31"), phone("06 39 98 01 42")],
    "4555-0131 int. 12 y celular 15-5555-0142": [phone("4555-0131", extension="12"), phone("15-5555-0142", "cell")],
    "(11) 95555-0131 (WhatsApp) ou (11) 3555-0142 ramal 7": [
        phone("(11) 95555-0131", label="WhatsApp"),
        phone("(11) 3555-0142", extension="7"),
    ],
    # Extensions, letters and shorthand
    f"{A} xt 4, {B} (ext. 5)": [phone(A, extension="4"), phone(B, extension="5")],
    f"{A} ext. 21 or 22": [phone(A, extension="21"), phone(A, extension="22")],
    f"{A},310": [phone(A, extension="310")],
    "Help 1-800-555-FOOD (3663) TTY 1-800-555-0131": [
        phone("1-800-555-FOOD (3663)", label="Help"),
        phone("1-800-555-0131", "textphone"),
    ],
    "(740) 555-4AID": [phone("(740) 555-4AID")],
    f"{A}/0132/33": [phone(A), phone("(740) 555-0132"), phone("(740) 555-0133")],
    f"{B}, 0143, or 0144": [phone(B), phone("740-555-0143"), phone("740-555-0144")],
    f"{B}/555-0143": [phone(B), phone("740-555-0143")],
    "030 555013-10/-11": [phone("030 555013-10"), phone("030 555013-11")],
    "740/555-0131": [phone("740/555-0131")],
    "7405550131 7405550142": [phone("7405550131"), phone("7405550142")],
    "4555-0131 155-555-0142--45550143": [phone("4555-0131"), phone("155-555-0142"), phone("45550143")],
    # Short codes
    f"{B} or text SAFE to 55501": [phone(B), phone("55501", "text", "text SAFE")],
    "Envía AYUDA al 555-013": [phone("555-013", "text", "Envía AYUDA")],
    f"Dial 2-1-1 or {B} (TTY 711)": [phone("2-1-1"), phone(B), phone("711", "textphone")],
    "Call or text 9-8-8": [phone("9-8-8", "voice", "Call or text")],
    "000-000-0211": [phone("211")],
    # No phones
    **{text: [] for text in ("211 Alder Street", "Open 0900-1700", "Closed 03/04/2021", "Desk 12", "7.4E+09", "")},
}


@pytest.mark.parametrize("cell", CELLS)
def test_the_numbers_of_a_cell_are_found(cell):
    assert find_phones(cell, "US") == CELLS[cell]


@pytest.mark.parametrize(
    ("stored", "kind"),
    [
        ((f"Fax {B}",), "fax"),
        ((f"{B} TDD", "voice"), "textphone"),
        ((B, "Business Fax"), "fax"),
        ((B, "TTY/TDD"), "textphone"),
        ((B, "", "Referrals fax"), "fax"),
        ((B, "voice", "Fax"), "fax"),
        ((B, "voice", "Fax requests are taken here"), "voice"),
        ((B, "", "Front desk. Send forms by fax."), ""),
        ((B, "Voice/TTY"), "voice"),
    ],
)
def test_a_stored_phones_kind_is_told_from_all_its_words(stored, kind):
    assert stored_type(*stored) == kind


def test_another_countrys_number_is_not_dialled_as_a_north_american_one():
    assert tel_link("030 5550131") == "tel:0305550131"
    assert tel_link("0113 496 0131") == "tel:01134960131"
    assert tel_link("11 4555-0131") == ""
    assert tel_link("011 44 113 496 0131") == "tel:+441134960131"


@settings(max_examples=300)
@given(st.lists(st.sampled_from([A, B, "211", "55", "0131", "fax", "text GO", "x", "HELP", *" ,;/()-.+@\n"])))
def test_whatever_is_found_is_one_number(pieces):
    for found in find_phones("".join(pieces)):
        assert parse_phone(found.number).number
