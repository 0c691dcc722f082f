from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from core.hours import Closure, Period, describe_closure, describe_hours, opening_state, parse_hours
from core.reading.errors import Unreadable

NEW_YORK = ZoneInfo("America/New_York")
OFFICE = "Mon-Fri 9-5"
NINE_TO_FIVE = {"opens_at": time(9), "closes_at": time(17)}
TEN_TO_ONE = {"closed": False, "opens_at": time(10), "closes_at": time(13)}


def state(hours, at, *closures):
    """In 2026, when 2 March is a Monday and the clocks change on 8 March and 1 November."""
    periods = parse_hours(hours) if isinstance(hours, str) else [hours]
    moment = datetime.fromisoformat(f"2026-{at}")
    found = opening_state(periods, closures, NEW_YORK, moment)
    change = found.closes_at or found.next_opening
    return f"{found.status} {change:%m-%d %H:%M}" if change else found.status


@pytest.mark.parametrize(
    ("hours", "at", "expected"),
    [
        (OFFICE, "03-02 09:00", "open 03-02 17:00"),
        (OFFICE, "03-06 17:00", "closed 03-09 09:00"),
        (OFFICE, "03-03 06:30+09:00", "open 03-02 17:00"),
        (OFFICE, "03-06 13:30Z", "closed 03-06 09:00"),
        (OFFICE, "03-09 13:30Z", "open 03-09 17:00"),
        ("Sat 20:00-04:00", "03-01 02:00", "open 03-01 04:00"),
        ("Sat 20:00-04:00", "02-28 02:00", "closed 02-28 20:00"),
        ("Sat 8pm-1:30am", "11-01 01:15-04:00", "open 11-01 01:30"),
        ("Sat 8pm-1:30am", "11-01 01:15-05:00", "closed 11-07 20:00"),
        ("Sun 2:30am-6am", "03-08 01:00", "closed 03-08 03:30"),
        ("24/7", "03-08 03:00", "open"),
        ("Mon-Fri 00:00-23:59", "03-02 23:59:30", "open 03-07 00:00"),
        ("2nd & 4th Tue 10-12", "03-11 11:00", "closed 03-24 10:00"),
        ("5th Fri 10-12", "02-01 11:00", "closed 05-29 10:00"),
        ("every other Mon (starting 2026-01-05) 9-5", "03-09 10:00", "closed 03-16 09:00"),
        ("every other Mon 9-5", "03-09 10:00", "unknown"),
        ("Tue 9-5; every other Mon 9-5", "03-09 10:00", "unknown"),
        ("Tue 9-5; every other Mon 9-5", "03-08 10:00", "closed"),
        ("Mon (valid from 2026-06-01) 9-5", "03-02 10:00", "closed 06-01 09:00"),
        ("Mon (valid to 2026-03-02) 9-5", "03-02 10:00", "open 03-02 17:00"),
        ("Mon (valid to 2026-03-02) 9-5", "03-09 10:00", "unknown"),
        ("Mon (starting 2026-03-02, 2 times) 9-5", "03-16 10:00", "unknown"),
        ("2026-03-05 9-5", "03-02 10:00", "closed 03-05 09:00"),
        ("Mon (UTC-5) 9-5", "07-06 09:00", "open 07-06 17:00"),
        ("Mon (UTC+0) 9-5", "03-02 09:00", "open 03-02 12:00"),
        ("", "03-02 10:00", "unknown"),
        (Period(byday="MO"), "03-02 10:00", "unknown"),
        (Period(**NINE_TO_FIVE), "03-02 10:00", "unknown"),
        (Period(freq="BIWEEKLY", byday="MO", **NINE_TO_FIVE), "03-02 10:00", "unknown"),
        (Period(freq="WEEKLY", byday="2MO", **NINE_TO_FIVE), "03-02 10:00", "closed 03-09 09:00"),
    ],
)
def test_opening_state(hours, at, expected):
    assert state(hours, at) == expected


@pytest.mark.parametrize(
    ("hours", "at", "closure", "expected"),
    [
        (OFFICE, "03-02 10:00", Closure(date(2026, 3, 2), date(2026, 3, 3)), "closed 03-04 09:00"),
        (OFFICE, "03-02 10:00", Closure(date(2025, 3, 2)), "open 03-02 17:00"),
        (
            OFFICE,
            "01-01 10:00",
            Closure(date(1, 12, 24), date(1, 1, 2), every_year=True),
            "closed 01-05 09:00",
        ),
        (OFFICE, "03-02 09:30", Closure(date(2026, 3, 2), **TEN_TO_ONE), "closed 03-02 10:00"),
        (OFFICE, "03-07 11:00", Closure(date(2026, 3, 7), **TEN_TO_ONE), "open 03-07 13:00"),
        (
            OFFICE,
            "03-07 11:00",
            Closure(date(2026, 3, 1), date(2026, 3, 9), **TEN_TO_ONE),
            "closed 03-09 10:00",
        ),
        ("24/7", "03-02 10:00", Closure(date(2026, 3, 4)), "open 03-04 00:00"),
        ("Daily 8pm-7am", "03-03 02:00", Closure(date(2026, 3, 3)), "open 03-03 07:00"),
        ("", "03-02 10:00", Closure(date(2026, 3, 2)), "closed"),
    ],
)
def test_closures(hours, at, closure, expected):
    assert state(hours, at, closure) == expected


def test_reads_and_writes_hsds():
    row = {
        "byday": "mo, 2tu",
        "opens_at": "9:00-05:00",
        "closes_at": "24:00",
        "until": "2026-05-01",
        "id": "x",
    }
    period = Period.from_hsds(row)
    assert period == Period(byday="MO,2TU", opens_at=time(9), closes_at=time(), until=date(2026, 5, 1), timezone=-5)
    assert Period.from_hsds(period.as_hsds()) == period
    assert Period.from_hsds({}) == Period()
    assert Closure.from_hsds({"start_date": "0001-12-25", "closed": "True"}).covers(date(2026, 12, 25))


@pytest.mark.parametrize("row", [{"opens_at": "soon"}, {"until": "soon"}, {"count": "nan"}, {"timezone": 99}])
def test_refuses_unreadable_hsds_values(row):
    with pytest.raises(Unreadable):
        Period.from_hsds(row)


@pytest.mark.parametrize(
    ("hours", "lines"),
    [
        (
            "Sat 9-12, 1-5; Mon (starting 2020-01-01) 9-5; Tue-Fri 9-5; Sun (valid to 2026-01-01) 9-5",
            [("Mon–Fri", "9 am – 5 pm", ""), ("Sat", "9 am – noon, 1 pm – 5 pm", "")],
        ),
        ("24/7", [("Every day", "24 hours", "")]),
        ("2nd Tue 10-12; 4th Tue 10-12", [("2nd and 4th Tue of the month", "10 am – noon", "")]),
        (
            "every other Mon (starting 2026-01-05) 9-5",
            [("Every other Mon", "9 am – 5 pm", "Next on March 16, 2026")],
        ),
        ("every other Mon 9-5", [("Every other Mon", "9 am – 5 pm", "Ask which dates")]),
        (
            "Mon (starting 2026-06-01, 2 times) 9-5",
            [("Mon", "9 am – 5 pm", "From June 1, 2026, until June 8, 2026")],
        ),
        ("Tue (UTC+0) 01:00-03:00 am", [("Mon", "8 pm – 10 pm", "")]),
        ("2026-03-05 9-5", [("March 5, 2026", "9 am – 5 pm", "")]),
    ],
)
def test_describes_hours(hours, lines):
    assert describe_hours(parse_hours(hours), NEW_YORK, date(2026, 3, 3)) == lines


def test_describes_closures():
    winter = Closure(date(2020, 12, 24), date(2020, 12, 26), every_year=True, description="Winter break")
    assert describe_closure(winter) == ("December 24 – December 26", "Closed", "Winter break")
    assert describe_closure(Closure(date(2026, 7, 3), **TEN_TO_ONE)) == ("July 3, 2026", "10 am – 1 pm", "")
