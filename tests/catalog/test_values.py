from datetime import UTC, date
from functools import partial

import pytest

from catalog.values.dates import ends_of
from catalog.values.frequencies import COMMON_CORE, common_core_label, is_overdue, parse_frequency
from catalog.values.guidance import GUIDES
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Unreadable


def read(column, text):
    return GUIDES[column].read(text, partial(ColumnFormats("US", UTC).date, column=column))


@pytest.mark.parametrize(
    ("column", "text", "stored"),
    [
        ("issued", "2013", "2013"),
        ("issued", "2013-05", "2013-05"),
        ("issued", "May 2013", "2013-05"),
        ("issued", "2013-05-09T14:30:00.120-04:00", "2013-05-09T14:30:00.120-04:00"),
        ("issued", "2013-05-09 14:30", "2013-05-09T14:30:00"),
        ("issued", "20130509", "2013-05-09"),
        ("issued", "2013-W19-4", "2013-05-09"),
        ("issued", "2013-129", "2013-05-09"),
        ("modified", "R/P1D", "R/P1D"),
        ("temporal", "2013", "2013/2013"),
        ("temporal", "2001-2012", "2001/2012"),
        ("temporal", "1/1/2001 - 12/31/2012", "2001-01-01/2012-12-31"),
        ("temporal", "2009-09-01 00:00:00,2010-05-31 00:00:00", "2009-09-01/2010-05-31"),
        ("temporal", "2001 to present", "2001/.."),
        ("temporal", "R/2000-01-15/P1W", "R/2000-01-15/P1W"),
        ("frequency", "6 months", "R/P6M"),
        ("frequency", "http://purl.org/cld/freq/threeTimesAYear", "R/P4M"),
        ("media_type", "text/csv; charset=utf-8", "text/csv"),
        ("media_type", ".GeoJSON", "application/geo+json"),
        ("languages", "es_MX", "es-MX"),
        ("languages", "Español", "es"),
        ("bureau_codes", "19:20", "019:20"),
        ("contact_email", "mailto:data@example.org", "data@example.org"),
        ("download_url", "https://example.org/a b.csv", "https://example.org/a%20b.csv"),
        ("spatial", "Lincoln, Nebraska", "Lincoln, Nebraska"),
        ("spatial", "172.4,51.2,-130,71.4", "172.4,51.2,-130,71.4"),
        (
            "spatial",
            "<gml:Point><gml:pos>40 -96</gml:pos></gml:Point>",
            "<gml:Point><gml:pos>40 -96</gml:pos></gml:Point>",
        ),
    ],
)
def test_a_value_is_stored_at_the_precision_given(column, text, stored):
    assert read(column, text) == stored


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("issued", "2013-02-30"),
        ("issued", "2013-13"),
        ("issued", "R/P1D"),
        ("temporal", "2015/2010"),
        ("temporal", "today"),
        ("frequency", "often"),
        ("media_type", "csv/json"),
        ("languages", "Martian"),
        ("bureau_codes", "01086"),
        ("program_codes", "015:01"),
        ("investment_uii", "123456"),
        ("download_url", "javascript:alert(1)"),
        ("contact_email", "https://example.org/staff"),
        ("spatial", "-96.7,140.8"),
        ("spatial", "-96.8,40.9,-96.6,40.7"),
        ("spatial", "<gml:Point>"),
        ("rights", "x" * 256),
    ],
)
def test_a_bad_value_is_told_with_the_rule_and_an_example(column, text):
    with pytest.raises(Unreadable, match=r"It must be .+, such as .+"):
        read(column, text)


def test_each_of_the_17_frequencies_comes_back_under_its_own_label():
    labels = [each.label for each in COMMON_CORE]
    assert len(set(labels)) == 17
    assert [common_core_label(parse_frequency(label.lower())) for label in labels] == labels


@pytest.mark.parametrize(
    ("interval", "ends"),
    [
        ("2020-01-01/P1Y", ("2020-01-01", "2020-12-31")),
        ("P1M/2020-02", ("2020-02-01", "2020-02")),
        ("R/2020/P1Y", ("2020", "")),
    ],
)
def test_a_duration_gives_the_other_end(interval, ends):
    assert ends_of(interval) == ends


@pytest.mark.parametrize(
    ("modified", "frequency", "expected"),
    [
        ("2024-04-01", "R/P1M", True),
        ("2024-05-01", "R/P1M", False),
        ("2023", "R/P1Y", False),
        ("2022", "R/P1Y", True),
        ("2001", "irregular", False),
        ("R/P1D", "R/P1D", False),
    ],
)
def test_a_dataset_is_overdue_by_its_own_frequency(modified, frequency, expected):
    assert is_overdue(modified, frequency, date(2024, 6, 1)) is expected
