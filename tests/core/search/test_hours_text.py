from contextlib import suppress
from datetime import UTC, date, datetime, time
from itertools import product
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.hours import Period, describe_days, format_hours, open_spans, parse_day_hours, parse_days, parse_hours
from core.reading.errors import Unreadable
from tests.support.hours import ALL, WEEK, brief

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        *((text, {"byday": WEEK}) for text in ("Mon–Fri", "M-F", "weekdays", "MTWTF", "lunes a viernes")),
        *((text, {"byday": "TU,TH"}) for text in ("Tue, Thur", "T/Th", "TTh", "TU,TH", "Tues. and Thursdays")),
        *((text, {"byday": ALL}) for text in ("daily", "every day", "7 days a week", "Sun through Sat")),
        ("Fri-Mon", {"byday": "MO,FR,SA,SU"}),
        ("2nd & 4th Tue", {"freq": "MONTHLY", "byday": "2TU,4TU"}),
        ("2TU,-1FR", {"freq": "MONTHLY", "byday": "2TU,-1FR"}),
        ("last Friday", {"freq": "MONTHLY", "byday": "-1FR"}),
        ("every second Tuesday of the month", {"freq": "MONTHLY", "byday": "2TU"}),
        ("every other Monday", {"byday": "MO", "interval": 2}),
        ("every other Monday from 2026-01-05", {"byday": "MO", "interval": 2, "dtstart": date(2026, 1, 5)}),
        ("1st and 15th of the month", {"freq": "MONTHLY", "bymonthday": "1,15"}),
        ("last day of each month", {"freq": "MONTHLY", "bymonthday": "-1"}),
        ("2026-03-05", {"freq": "", "dtstart": date(2026, 3, 5)}),
    ],
)
def test_reads_days_and_reads_their_description_back(text, fields):
    period = Period(**parse_days(text))
    assert period == Period(**{"freq": "WEEKLY", **fields})
    assert Period(**parse_days(describe_days(period))) == period


@pytest.mark.parametrize(
    "text",
    [
        *("", "T", "S", "Mon-", "Mon-Wed-Fri", "Friday 13th", "6th Monday", "school days", "2nd Tue and Thu"),
        *("every 2nd Tuesday", "Monday monthly", "Mon and every other Thu", "daily Mon-Fri", "last weekday"),
        *("Mon-Fri except Wed", "every 0 weeks on Mon", "Mon (starting 2026-02-01, until 2026-01-01)"),
    ],
)
def test_refuses_doubtful_days(text):
    with pytest.raises(Unreadable):
        parse_days(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mon–Fri 9–5", [f"{WEEK} 09:00-17:00"]),
        ("M-F 9am-5pm; Sat 10-2", [f"{WEEK} 09:00-17:00", "SA 10:00-14:00"]),
        ("9:00am-5:00pm, Mon-Fri;\\n10:00am-3:00pm, Sat", [f"{WEEK} 09:00-17:00", "SA 10:00-15:00"]),
        ("8am-1pm / 2pm-5pm, Mon, Tue", ["MO,TU 08:00-13:00", "MO,TU 14:00-17:00"]),
        ("Mon 9-12, Tue, Wed 1-4", ["MO 09:00-12:00", "TU,WE 13:00-16:00"]),
        ("Monday:\n9 a.m. to noon\n1 p.m. to 4 p.m.", ["MO 09:00-12:00", "MO 13:00-16:00"]),
        ("2nd & 4th Tue 10-12", ["2TU,4TU 10:00-12:00"]),
        ("Daily 9-5, closed Sat and Sun", [f"{WEEK} 09:00-17:00"]),
        ("24/7", [f"{ALL} 00:00-00:00"]),
        ("Open 24 hours a day, 7 days a week", [f"{ALL} 00:00-00:00"]),
        ("Mon - 9am-5pm", ["MO 09:00-17:00"]),
        ("Sun closed", []),
        ("", []),
    ],
)
def test_reads_hours(text, expected):
    assert brief(parse_hours(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("6-8pm", "18:00-20:00"),
        ("11-1pm", "11:00-13:00"),
        ("9-noon", "09:00-12:00"),
        ("9a-5", "09:00-17:00"),
        ("12-1", "12:00-13:00"),
        ("8.30-4.30", "08:30-16:30"),
        ("0900-1700", "09:00-17:00"),
        ("07:00-09:00", "07:00-09:00"),
        ("20:00-04:00", "20:00-04:00"),
        ("18:00-24:00", "18:00-00:00"),
        ("8pm-7am", "20:00-07:00"),
        ("9am-midnight", "09:00-00:00"),
        ("between 1 and 3 pm", "13:00-15:00"),
        ("24 hrs", "00:00-00:00"),
    ],
)
def test_reads_a_day_column(text, expected):
    assert brief(parse_day_hours("Tuesday", text)) == brief(parse_day_hours(1, text)) == [f"TU {expected}"]


@pytest.mark.parametrize("text", ["", " - ", "Closed"])
def test_an_empty_or_closed_day_has_no_hours(text):
    assert parse_day_hours(0, text) == []


@pytest.mark.parametrize(
    "text",
    [
        *("7-9", "5:30-6:30", "8-8", "8-7", "6-2", "7am-9", "10-2am", "8-8:30pm", "13:00-5:00", "9am-25:00"),
        *(
            "12am-8pm",
            "9:30pm-5pm",
            "11am-12am",
            "9am-5am",
            "3:30am-6:30pm",
            "9am-9am",
            "9:75-5",
            "9am",
            "yes",
        ),
        *("9-5 in summer", "9-5, closed 4-6", "2pm-6pm, 9-11", "9-5, 10-12", "555-0101"),
    ],
)
def test_refuses_doubtful_times(text):
    with pytest.raises(Unreadable):
        parse_day_hours(0, text)
    with pytest.raises(Unreadable):
        parse_hours(f"Mon {text}")


@pytest.mark.parametrize(
    "text",
    [
        *("9am-5pm", "Mon-Fri", "closed", "Call for times", "Summer: Mon 9-5", "Mon-Fri 9-5; Wed 9-12"),
        *("9-5 Mon, Tue 10-2", "Mon 9-5; Mon closed", "Sat 9-5; closed last Sat", "Mon-Fri 24/7"),
        *("Friday, June 12th 1pm-3pm", "Mon 9am - Fri 5pm", "Mon 9-5; " * 1000),
    ],
    ids=lambda text: text[:30],
)
def test_refuses_text_that_is_only_partly_understood(text):
    with pytest.raises(Unreadable):
        parse_hours(text)


def test_formats_one_line():
    periods = parse_hours("Sat 10-2; Mon-Wed 9-12, 1-5; Thu, Fri 9-12, 1-5")
    assert format_hours(periods) == "Mon–Fri 9 am – noon, 1 pm – 5 pm; Sat 10 am – 2 pm"


def test_every_pair_of_half_hours_reads_back():
    half_hours = [time(hour, minute) for hour in range(24) for minute in (0, 30)]
    for opens, closes in product(half_hours, repeat=2):
        period = Period(freq="WEEKLY", byday="MO", opens_at=opens, closes_at=closes)
        assert parse_hours(format_hours([period])) == [period]


patterns = st.sampled_from(
    [
        {"byday": "MO,WE,TH,FR"},
        {"freq": "DAILY"},
        {"freq": "DAILY", "interval": 3},
        {"freq": "WEEKLY"},
        {"freq": "WEEKLY", "byday": "SU,TU", "interval": 2, "wkst": "SU"},
        {"freq": "WEEKLY", "byday": "TU", "byweekno": "3,-1"},
        {"freq": "MONTHLY"},
        {"freq": "MONTHLY", "byday": "MO,2TU,-2FR,-1FR"},
        {"freq": "MONTHLY", "byday": "1SA", "interval": 3},
        {"freq": "MONTHLY", "bymonthday": "1,22,-2"},
        {"freq": "MONTHLY", "byday": "FR", "bymonthday": "13"},
        {"byyearday": "40,-1"},
        {"freq": "YEARLY"},
        {},
    ]
)
clock_times = st.builds(time, st.integers(0, 23), st.sampled_from([0, 30]))
limits = st.fixed_dictionaries(
    {},
    optional={
        "count": st.just(4),
        "valid_from": st.just(date(2026, 1, 6)),
        "valid_to": st.just(date(2026, 9, 1)),
        "timezone": st.sampled_from([-5.0, 5.75]),
    },
)


@seeded
@given(patterns, limits, clock_times, clock_times)
def test_written_hours_read_back_to_the_same_openings(pattern, limits, opens, closes):
    period = Period(**pattern, **limits, dtstart=date(2026, 1, 6), opens_at=opens, closes_at=closes)
    year = (ZoneInfo("America/New_York"), datetime(2026, 1, 1, tzinfo=UTC), datetime(2027, 2, 1, tzinfo=UTC))
    expected = open_spans([period], [], *year)
    assert open_spans(parse_hours(format_hours([period])), [], *year) == expected
    edited = Period(**period.as_hsds() | parse_days(describe_days(period)))
    assert open_spans([edited], [], *year) == expected


WORDS = "Mon fri t 2nd last every other month - , ; \n ( ) 9 12:30 5pm noon 24/7 "
WORDS += "closed #1 2026-02-30 utc+99 0 times ² à 2ª feira Uhr Do 1. mes : pantry by appointment except . * lunch"


@seeded
@given(st.text() | st.lists(st.sampled_from(WORDS.split(" ")), max_size=8).map(" ".join))
def test_any_text_is_read_or_refused(text):
    with suppress(Unreadable):
        assert all(period.times for period in parse_hours(text))
    with suppress(Unreadable):
        assert all("WE" in period.byday for period in parse_day_hours(2, text))
    with suppress(Unreadable):
        assert describe_days(Period(**parse_days(text)))
