from datetime import time

import pytest

from core.reading import values as v
from core.reading.errors import Unreadable


def cases(function, table):
    return [pytest.param(function, *pair, id=f"{function.__name__}-{pair[0]!a}") for pair in table.items()]


@pytest.mark.parametrize(
    ("function", "written", "expected"),
    [
        *cases(
            v.clean_text,
            {" a\r\nb\0\ud800\xa0": "a\nb", "e\u0301": "é", 94063.0: "94063", False: "false", None: ""},
        ),
        *cases(v.clean_text, dict.fromkeys(["NULL", " n/a ", "(none)", "#N/A", "\\N"], "")),
        *cases(v.clean_text, {word: word for word in ["None", "NA", "Nan", "0"]}),
        *cases(
            v.repair_text,
            {
                "a\\nb\xa0c": "a\nb c",
                "C:\\new": "C:\\new",
                "CafÃ©": "Café",
                "itGÇÖs onGÇª": "it’s on…",
                "itΓÇÖs": "it’s",
                "ni+¦os, sesi+¦n, est+í": "niños, sesión, está",
                "to-áthe": "to the",
            },
        ),
        *cases(v.repair_text, {text: text for text in ["sous-équipé", "nicht-öffentlich", "la sub-área está"]}),
        *cases(v.parse_bool, {"TRUE": True, "Yes.": True, 1: True, "n": False, "0": False}),
        *cases(
            v.split_list,
            {
                "a, b,,a": ["a", "b"],
                "a, b; c": ["a, b", "c"],
                'Food (hot, cold), "x, y"': ["Food (hot, cold)", "x, y"],
                '["a", "b"]': ["a", "b"],
            },
        ),
        *cases(v.is_mangled_id, {"1.05E+33": True, "1,05E+33": True, "12e45": False, "105": False}),
        *cases(
            v.parse_url,
            {
                "www.example.org": "http://www.example.org",
                "example.org:8080/a": "http://example.org:8080/a",
                "HTTPS://example.org/a b?c[]=%#x#": "https://example.org/a%20b?c%5B%5D=%25#x%23",
                "http//example.org": "http://example.org",
                "http://https://example.org": "https://example.org",
                "http:// www.example.org": "http://www.example.org",
                "https://bücher.example/é": "https://xn--bcher-kva.example/%C3%A9",
                "ftp://example.org/a%20b": "ftp://example.org/a%20b",
            },
        ),
        *cases(
            v.parse_uri,
            {
                "urn:isbn:123": "urn:isbn:123",
                "s3://bucket/key": "s3://bucket/key",
                "example.org": "http://example.org",
            },
        ),
        *cases(
            v.parse_email,
            dict.fromkeys(
                [
                    "mailto:a@example.org?subject=x",
                    "Ann <a@example.org>",
                    "a@example.org.",
                    '["a@example.org"]',
                ],
                "a@example.org",
            ),
        ),
        *cases(
            v.parse_phone,
            {
                number: (number, "")
                for number in [
                    "211",
                    "2-1-1",
                    "1-800-555-HELP",
                    "(202) 555-0101",
                    "+44 (0)20 7946 0000",
                    "555-0101 (office)",
                    "202-555-0101 xOPT2",
                    "1-800-555-NEXT",
                ]
            },
        ),
        *cases(
            v.parse_phone,
            {
                f"555-0101{ending}": ("555-0101", "232")
                for ending in [" ext. 232", "x232", ", Extension: 232", " (ext 232)", " #232", ";ext=232"]
            },
        ),
        *cases(v.parse_phone, {2025550101: ("2025550101", ""), "2025550101.0": ("2025550101", "")}),
        *cases(
            v.tel_link,
            {
                "211": "tel:211",
                "1-800-555-HELP": "tel:+18005554357",
                "1-800-555-HELPERS": "tel:+18005554357",
                "202.555.0101 x2": "tel:+12025550101;ext=2",
                "555-0101": "tel:5550101",
                "TTY: 202-555-0101": "tel:+12025550101",
                "+44 (0)20 7946 0000": "tel:+442079460000",
                "202-555-010": "",
                "ask us": "",
            },
        ),
        *cases(
            v.split_phones,
            {
                "555-0101 or 211; 555-0102/555-0103": ["555-0101", "211", "555-0102", "555-0103"],
                "202/555-0101": ["202/555-0101"],
                "555-0101, ext. 2, 555-0102": ["555-0101, ext. 2", "555-0102"],
                "": [],
            },
        ),
    ],
)
def test_value_is_read(function, written, expected):
    assert function(written) == expected


@pytest.mark.parametrize(
    ("function", "written", "cause"),
    [
        *cases(v.parse_bool, {"maybe": "yes or no"}),
        *cases(
            v.parse_url,
            dict.fromkeys(
                ["javascript:alert(1)", "see our site", "form.pdf", "http://", "{{url}}"], "not a web address"
            ),
        ),
        *cases(v.parse_url, {"a@example.org": "e-mail", "http://a.example and http://b.example": "not one"}),
        *cases(v.parse_uri, {"javascript:alert(1)": "not a URI", "Note: call first": "not a URI"}),
        *cases(
            v.parse_email,
            {
                "a@b": "not an e-mail",
                "https://example.org": "web address",
                "a@example.org; b@example.org": "more than one",
            },
        ),
        *cases(
            v.parse_phone,
            {
                "a@example.org": "e-mail address",
                "Ask at desk 555": "is text",
                "123 Main Street": "is text",
                "24 HOURS": "is text",
                "2.03E+09": "rounded",
                "555-0101, 555-0102": "more than one",
                "2024-01-31": "not a phone",
                "0": "not a phone",
            },
        ),
        *cases(
            v.parse_time,
            dict.fromkeys(["25:00", "9:75", "By appointment", "9.5", "45321", "", "2024-03-04"], "not a time"),
        ),
        *cases(
            v.parse_time,
            dict.fromkeys(["9-5", "9am-5pm", "09:00-17:00", "9:00-5:00", "08:00 - 12:00"], "range"),
        ),
        *cases(v.parse_time, {"14:00 am": "mixes"}),
    ],
)
def test_unreadable_value_names_its_cause(function, written, cause):
    with pytest.raises(Unreadable, match=cause):
        function(written)


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (
            ["9:00am", "9a", "9 A.M.", "0900", "09:00", "9h", 0.375, "1899-12-30T09:00:00"],
            (time(9), None, True),
        ),
        (["830am", "8.30 am", "12/30/1899 8:30:00 AM", "0.3541666667"], (time(8, 30), None, True)),
        (["noon", "12 Noon", "12pm", "12:00:00", "0.5"], (time(12), None, True)),
        (["midnight", "24:00", "12am", "0:00", "2400"], (time(0), None, True)),
        (["17:00", "5 pm", "1700", "17", "17:00 PM"], (time(17), None, True)),
        (["9.30", "9:30", "930"], (time(9, 30), None, False)),
        (["10:00", "10"], (time(10), None, False)),
        (["09:00-05:00", "09:00:00-0500", "9am EST"], (time(9), -5, True)),
        (["09:00Z", "09:00:00.000+00:00"], (time(9), 0, True)),
        (["09:00+05:30"], (time(9), 5.5, True)),
    ],
)
def test_times(spellings, expected):
    assert [v.parse_time(text) for text in spellings] == [expected] * len(spellings)


@pytest.mark.parametrize(
    ("written", "country", "expected"),
    [
        ("2134", "US", "02134"),
        ("94063.0", "US", "94063"),
        ("2134-1234", "us", "02134-1234"),
        ("21341234", "US", "02134-1234"),
        ("1067", "DE", "01067"),
        ("2000", "AU", "2000"),
        ("2134", "", "2134"),
        ("K1A 0B1", "CA", "K1A 0B1"),
    ],
)
def test_repair_postcode(written, country, expected):
    assert v.repair_postcode(written, country) == expected


def test_tel_link_uses_the_country_and_extension():
    assert v.tel_link("020 7946 0000", "12", "GB") == "tel:+442079460000;ext=12"
