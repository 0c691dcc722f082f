from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from core.reading.column_formats import ColumnFormats
from core.reading.errors import Unreadable


def spellings(country=""):
    return ColumnFormats(country, ZoneInfo("America/New_York"))


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31",
        "2024/1/31",
        "20240131",
        "1/31/24",
        "31/01/2024",
        "31.01.2024",
        "31 Jan 2024",
        "31-JAN-24",
        "Wednesday, January 31st, 2024",
        "31 de enero de 2024",
        "1/31/24 0:00",
        "2024-01-31T23:30:00-08:00",
        "45322",
        45322.5,
    ],
)
def test_date_spellings(text):
    assert spellings().date(text, "c") == date(2024, 1, 31)


def test_old_years():
    assert spellings().date("December 25, 0001", "c") == date(1, 12, 25)
    assert spellings().date("12/25/85", "c") == date(1985, 12, 25)


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:30:00Z",
        "2024-01-31 09:30",
        "2024-01-31T20:00:00+05:30",
        "2024-01-31T15:30:00.000+0100",
        "1/31/2024 9:30 AM",
        "Wed, 31 Jan 2024 14:30:00 GMT",
        "Wed Jan 31 09:30:00 EST 2024",
        "20240131T143000Z",
        "45322.39583333",
        1706711400,
        1706711400000,
    ],
)
def test_datetime_spellings(text):
    assert spellings().datetime(text, "c") == datetime(2024, 1, 31, 14, 30, tzinfo=UTC)


def test_24_00_is_the_end_of_the_day():
    assert spellings().datetime("2024-01-31T24:00Z", "c") == datetime(2024, 2, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("By appointment", "is not a date"),
        ("2013", "no day"),
        ("March 2024", "no day"),
        ("2024-03", "no day"),
        ("March 12", "no year"),
        ("4-Mar", "no year"),
        ("12/25", "no year"),
        ("2023-02-29", "calendar"),
        ("0000-00-00", "calendar"),
        ("2024-01-31 to 2024-02-02", "what follows"),
        ("03/04/2024", "day or the month first"),
        ("9999-12-31 23:59", "too far"),
    ],
)
def test_nothing_is_invented(text, cause):
    with pytest.raises(Unreadable, match=cause):
        spellings().datetime(text, "c")


@pytest.mark.parametrize(("country", "month", "number"), [("US", 3, "1234"), ("GB", 4, "1234"), ("DE", 4, "1.234")])
def test_country_settles_what_the_column_does_not(country, month, number):
    reader = spellings(country)
    assert reader.date("03/04/2024", "c").month == month
    assert reader.number("1,234", "c") == Decimal(number)
    assert not reader.settle()


def test_later_evidence_asks_for_one_more_pass():
    reader = spellings("US")

    def read():
        dates = [reader.date(text, "date").month for text in ("03/04/2024", "25/04/2024")]
        return dates, max(reader.number(text, "cost") for text in ("1,234", "0,5"))

    assert (read(), reader.settle()) == (([3, 4], 1234), True)
    assert (read(), reader.settle()) == (([4, 4], Decimal("1.234")), False)
    assert reader.date("03/04/2024", "another column").month == 3


def test_column_with_both_orders_cannot_settle_a_date():
    reader = spellings("US")
    for text in ("03/04/2024", "25/04/2024", "04/25/2024"):
        reader.date(text, "c")
    assert reader.settle()
    with pytest.raises(Unreadable, match="column has both"):
        reader.date("03/04/2024", "c")
    assert reader.date("04/04/2024", "c") == date(2024, 4, 4)


@pytest.mark.parametrize(
    "text",
    [
        "-1234.5",
        "-1,234.50",
        "-1.234,5",
        "−1\xa0234,5",
        "($1,234.50)",
        "1234,5-",
        "-1.2345E+03",
        "-1234,50 €",
        -1234.5,
    ],
)
def test_number_spellings(text):
    assert spellings().number(text, "c") == Decimal("-1234.5")


@pytest.mark.parametrize(
    "text", ["NaN", float("inf"), "about 5", "1,23,4", "1.2.3", "1e999", "5-10", "", True, "1,234"]
)
def test_unreadable_numbers(text):
    with pytest.raises(Unreadable):
        spellings().number(text, "c")
