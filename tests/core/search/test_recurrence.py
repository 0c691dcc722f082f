from datetime import UTC, date, datetime, time, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import pytest
from dateutil.rrule import rrulestr
from hypothesis import given, settings
from hypothesis import strategies as st

from core.hours.recurrence import (
    WEEKDAYS,
    Rule,
    describe_rule,
    last_occurrence,
    next_occurrence,
    occurrences,
    parse_rule,
)
from core.reading.errors import Unreadable

NEW_YORK = ZoneInfo("America/New_York")
NOW = datetime(2026, 3, 1, tzinfo=NEW_YORK)


def shown(text, start, since=NOW, days=30, **options):
    found = occurrences(parse_rule(text), start, NEW_YORK, since, since + timedelta(days=days), **options)
    return [f"{moment:%m-%d %H:%M%z}" for moment in found]


def test_reads_a_rule_leniently():
    expected = Rule("WEEKLY", interval=2, byday=((0, 1), (0, 3)), until=date(2026, 5, 1))
    assert parse_rule(" rrule:freq=weekly; interval=2;byday=tu, th;until=20260501;x-a=b;count=;") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("FREQ=DAILY;INTERVAL=0", "INTERVAL=0"),
        ("FREQ=DAILY;COUNT=-1", "COUNT=-1"),
        ("FREQ=DAILY;COUNT=" + "9" * 5000, "whole number"),
        ("FREQ=MONTHLY;BYMONTHDAY=32", "BYMONTHDAY=32"),
        ("FREQ=MONTHLY;BYDAY=6MO", "never comes"),
        ("FREQ=WEEKLY;BYDAY=2TU", "MONTHLY"),
        ("FREQ=WEEKLY;BYDAY=XX", "XX"),
        ("FREQ=DAILY;UNTIL=20260230", "not a date"),
        ("FREQ=DAILY;FREQ=WEEKLY", "twice"),
        ("FREQ=DAILY;BYEASTER=1", "BYEASTER"),
        ("every Tuesday", "not a recurrence rule"),
        ("", "how often"),
    ],
)
def test_a_bad_rule_names_its_cause(text, cause):
    with pytest.raises(Unreadable, match=cause):
        parse_rule(text)


def test_keeps_the_clock_time_across_a_clock_change():
    assert shown("FREQ=WEEKLY;COUNT=2", datetime(2026, 3, 3, 9)) == ["03-03 09:00-0500", "03-10 09:00-0400"]


def test_a_skipped_time_moves_forward_and_still_counts():
    found = shown("FREQ=DAILY;COUNT=3", datetime(2026, 3, 7, 2, 30))
    assert found == ["03-07 02:30-0500", "03-08 03:30-0400", "03-09 02:30-0400"]


def test_a_repeated_time_occurs_once():
    since = datetime(2026, 11, 1, tzinfo=NEW_YORK)
    assert shown("FREQ=DAILY", time(1, 30), since, days=1) == ["11-01 01:30-0400"]


def test_an_hourly_rule_does_not_double_the_hour_after_a_skip():
    found = shown("FREQ=HOURLY", datetime(2026, 3, 8, 1), limit=3)
    assert found == ["03-08 01:00-0500", "03-08 03:00-0400", "03-08 04:00-0400"]


@pytest.mark.parametrize(
    ("until", "day"),
    [("20260305", 5), ("20260305T220000", 5), ("20260306T030000Z", 5), ("20260306T025959Z", 4)],
)
def test_until_includes_its_own_day_or_moment(until, day):
    start = datetime(2026, 3, 1, 22, tzinfo=NEW_YORK)
    assert last_occurrence(parse_rule(f"FREQ=DAILY;UNTIL={until}"), start, NEW_YORK) == start.replace(day=day)


def test_a_rule_with_no_start_occurs_on_the_days_it_names():
    assert shown("FREQ=MONTHLY;BYDAY=-1FR", time(18)) == ["03-27 18:00-0400"]
    last = last_occurrence(parse_rule("FREQ=WEEKLY;BYDAY=MO;UNTIL=20260305"), None, NEW_YORK)
    assert last.date() == date(2026, 3, 2)


@pytest.mark.parametrize("text", ["FREQ=WEEKLY;INTERVAL=2;BYDAY=TU", "FREQ=WEEKLY", "FREQ=DAILY;COUNT=2"])
def test_no_dates_are_invented_for_a_rule_that_needs_a_start(text):
    assert parse_rule(text).needs_start
    assert shown(text, time(9)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30", None),
        ("FREQ=SECONDLY;BYMONTH=2;BYMONTHDAY=30;COUNT=5", None),
        ("FREQ=SECONDLY;INTERVAL=2;BYSECOND=1", None),
        ("FREQ=DAILY;BYSETPOS=2", None),
        ("FREQ=DAILY;INTERVAL=999999999999", None),
        ("FREQ=SECONDLY", NOW),
        ("FREQ=SECONDLY;COUNT=1000000000", None),
        ("FREQ=DAILY;COUNT=1000000000", NOW),
        ("FREQ=DAILY;UNTIL=99991231T235959Z", NOW),
        ("FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=29", datetime(2028, 2, 29, tzinfo=NEW_YORK)),
    ],
)
def test_extreme_rules_from_year_one_are_answered(text, expected):
    rule = parse_rule(text)
    assert next_occurrence(rule, datetime.min, NEW_YORK, NOW) == expected
    last = last_occurrence(rule, datetime.min, NEW_YORK)
    assert last is None or (last > NOW) == (expected is not None)


def test_a_window_is_cut_at_the_limit():
    assert len(shown("FREQ=SECONDLY", date(2026, 1, 1), days=3000)) == 1000


def some(values):
    return st.lists(st.sampled_from(list(values)), min_size=1, max_size=3, unique=True)


@st.composite
def rules_that_occur(draw):
    """Only rules that keep occurring, since dateutil searches up to the year 9999 for any other."""
    freq = draw(st.sampled_from(["YEARLY", "MONTHLY", "WEEKLY", "DAILY", "HOURLY", "MINUTELY"]))
    choices = [{}, {"BYDAY": some(WEEKDAYS)}]
    if freq in ("YEARLY", "MONTHLY"):
        choices += [
            {"BYDAY": some(f"{nth}{day}" for nth in (1, 2, 4, -1, -2) for day in WEEKDAYS)},
            {"BYMONTHDAY": some([1, 15, 29, 31, -1, -3])},
            {"BYDAY": some(WEEKDAYS), "BYSETPOS": some([1, 2, -1]), "BYHOUR": some(range(24))},
        ]
    if freq == "YEARLY":
        choices += [
            {"BYYEARDAY": some([1, 60, 366, -1, -300])},
            {"BYWEEKNO": some([1, 2, 20, -1]), "BYDAY": some(WEEKDAYS)},
            {"BYMONTH": some(range(1, 13)), "BYDAY": some(["2TU", "-1SU"])},
        ]
    else:
        choices += [{"BYHOUR": some(range(24)), "BYMINUTE": some([0, 30])}]
    parts = {name: ",".join(map(str, draw(values))) for name, values in draw(st.sampled_from(choices)).items()}
    intervals = [1, 7, 77] if freq == "MINUTELY" else [1, 5] if freq in ("HOURLY", "MONTHLY") else [1, 2, 3]
    parts |= {"INTERVAL": draw(st.sampled_from(intervals)), "WKST": draw(st.sampled_from(WEEKDAYS))}
    return ";".join(f"{name}={value}" for name, value in {"FREQ": freq, **parts}.items())


@settings(derandomize=True, max_examples=250, deadline=None, database=None)
@given(rules_that_occur(), st.datetimes(datetime(1995, 1, 1), datetime(2040, 1, 1)), st.integers(0, 5))
def test_agrees_with_dateutil(text, start, skipped):
    start = start.replace(microsecond=0, tzinfo=UTC)
    expected = list(islice(rrulestr(text, dtstart=start), 6))
    rule, counted = parse_rule(text), parse_rule(f"{text};COUNT=6")
    after_last = expected[-1] + timedelta(seconds=1)
    assert occurrences(rule, start, UTC, start - timedelta(days=400), after_last) == expected
    assert next_occurrence(rule, start, UTC, expected[skipped]) == expected[skipped]
    assert last_occurrence(counted, start, UTC) == expected[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("FREQ=DAILY;COUNT=2", "Every day, 2 times"),
        ("FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,TH", "Every other week on Tuesday and Thursday"),
        ("FREQ=MONTHLY;BYDAY=-1FR,2FR", "Every month on 2nd and last Friday"),
        ("FREQ=YEARLY;BYMONTH=3;BYMONTHDAY=11,22", "Every year on the 11th and 22nd, in March"),
        ("FREQ=WEEKLY;INTERVAL=3;UNTIL=20260306T030000Z", "Every 3 weeks, until March 5, 2026"),
    ],
)
def test_describes_a_rule(text, words):
    assert describe_rule(parse_rule(text), NEW_YORK) == words
