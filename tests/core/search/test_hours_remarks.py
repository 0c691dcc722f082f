from contextlib import suppress

import pytest

from core.hours import parse_day_hours, parse_hours
from core.reading.errors import Unreadable
from tests.support.hours import ALL, WEEK, brief


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("OPENING HOURS: Tuesday through Friday, 7:30am to 1:00pm.", ["TU,WE,TH,FR 07:30-13:00"]),
        ("Café Azul:\n10-2 Mon;\n1-4 Sat", ["MO 10:00-14:00 Café Azul", "SA 13:00-16:00 Café Azul"]),
        ("Pantry: Mon 9-12\nShowers: Mon 9-12, Fri 1-3", ["MO 09:00-12:00 Pantry; Showers", "FR 13:00-15:00 Showers"]),
        ("Sun breakfast 8-9am, lunch 12-1pm", ["SU 08:00-09:00 breakfast", "SU 12:00-13:00 lunch"]),
        ("Thu 1pm-3pm (bring a bag), Fri 9-12", ["TH 13:00-15:00 bring a bag", "FR 09:00-12:00"]),
        ("Thu 1-3 while supplies last, Fri 9-12", ["TH 13:00-15:00 while supplies last", "FR 09:00-12:00"]),
        ("Thu 1-3, call first, Fri 9-12", ["TH 13:00-15:00 call first", "FR 09:00-12:00"]),
        ("Thu 1-3; Fri 9-11 a.m. Side gate.", ["TH 13:00-15:00 Side gate", "FR 09:00-11:00 Side gate"]),
        ("10-2 Mon. We ask for ID", ["MO 10:00-14:00 We ask for ID"]),
        ("Sat 1-4 a photo ID is required", ["SA 13:00-16:00 a photo ID is required"]),
        ("Sat 1-4 (call 412-555-0142)", ["SA 13:00-16:00 call 412-555-0142"]),
        ("Mon 9-12 & by appointment", ["MO 09:00-12:00 & by appointment"]),
        ("Mon-Wed 9-4, Fri by appointment", ["MO,TU,WE 09:00-16:00 Fri by appointment"]),
        ("Mon-Fri 9-5\nWalk-ins: Tue 9-11", [f"{WEEK} 09:00-17:00 Walk-ins: Tue 9-11"]),
        ("Night shelter: nightly 7pm-7am", [f"{ALL} 19:00-07:00 Night shelter"]),
        ("Mon-Fri 9-5 (closed 12:30-1:30 for lunch)", [f"{WEEK} 09:00-12:30", f"{WEEK} 13:30-17:00"]),
        ("Daily 9-5 except Sat & Sun", [f"{WEEK} 09:00-17:00"]),
        ("Tue 10.30am - 12.00 noon", ["TU 10:30-12:00"]),
        ("Weekdays 7:30-6", [f"{WEEK} 07:30-18:00"]),
        ("Mon 9-8, Tue 9-5", ["MO 09:00-20:00", "TU 09:00-17:00"]),
        ("Wednesday evenings 6-8", ["WE 18:00-20:00"]),
        ("Mon 0900-1200; Thu3rd 1400-1530", ["MO 09:00-12:00", "3TH 14:00-15:30"]),
        ("Wed (1st & 3rd) 10-12", ["1WE,3WE 10:00-12:00"]),
        ("Tue 10-12 (2nd & 4th), Thu 1-3", ["2TU,4TU 10:00-12:00", "TH 13:00-15:00"]),
        ("Friday: 3rd 10-12; Sat: last Sat. of mo. 9-11", ["3FR 10:00-12:00", "-1SA 09:00-11:00"]),
        ("Sun 1-3; 2nd Sunday only", ["2SU 13:00-15:00"]),
        ("Mo-Fr 08:00-12:00,13:00-17:30; Su off", [f"{WEEK} 08:00-12:00", f"{WEEK} 13:00-17:30"]),
        ('Sa[1,-1] 10:00-12:00 "ring the bell"', ["1SA,-1SA 10:00-12:00 ring the bell"]),
    ],
)
def test_reads_hours_with_their_labels_and_remarks(text, expected):
    assert brief(parse_hours(text)) == expected


def test_a_remark_about_weeks_changes_the_days():
    fortnightly, weekly = parse_hours("Tue 10-12 every other week, Thu 1-3")
    assert (fortnightly.byday, fortnightly.interval, weekly.byday, weekly.interval) == ("TU", 2, "TH", None)


def test_a_remark_is_the_schedules_note():
    with_remark, without = parse_hours("Mon 9-12 (side door); Tue 9-12")
    assert with_remark.as_hsds()["notes"] == "side door"
    assert "notes" not in without.as_hsds()


@pytest.mark.parametrize(
    "remark",
    [
        *("term time only", "May-Oct", "closed in August", "except holidays", "not the last week", "biweekly"),
        *("twice a month", "until further notice", "temporarily suspended", "weather permitting", "Thrusday too"),
        *("Eastern time", "starting 3/4", "see calendar for dates", "no pantry", "staff only", "1st of the month"),
        *("ages 10-12", "and Sat", "W/F", "evenings", "at night", "hours vary", "ET", "week A", "moved"),
    ],
)
def test_a_remark_that_may_change_the_days_keeps_the_hours_as_words(remark):
    for text in (f"Tue 9-11 ({remark})", f"Tue 9-11, {remark}", f"Tue 9-11\n{remark}"):
        with pytest.raises(Unreadable):
            parse_hours(text)
    with pytest.raises(Unreadable):
        parse_day_hours(1, f"9-11 ({remark})")


@pytest.mark.parametrize(
    "text",
    [
        *("Winter hours: Mon 9-5", "Ages: 9-12, Mon", "Night shelter: Mon-Fri 8-6", "Daily 8-7", "Shelter: M-F 8-7"),
        *("Office: Mon-Fri 9-5; Pantry: Sat 9-12", "Mon-Fri 9-5; Flu clinic: Sat 9-12", "Mon-Fri 9-5, lunch 12-1"),
        *("North: Mon 9-12; South: Tue 9-12", "9-4 Mon-Thu, Fri by appointment", "9-5 Mon-Fri. Weekend walk-ins"),
        *("9-5 Mon, Tuseday", "Mon 9-12\nTuesdy 1-3", "Mon 9-12 lunch Tue 1-3", "24 hours notice required"),
        *(
            "Wed 1st & 3rd, Fri 9-12",
            "Saturday 2nd 10-12",
            "Sat 3rd Sat 9-11",
            "Sat* 9-12",
            "Tuesdays 2024-2025",
            "Mon-Fri 9-5 except Wed 9-12",
        ),
        *("Mon-Thu 9-5, Fri 9-4 (closed 12-1)", "Mo-Fr 09:00-12:00; We 14:00-16:00", "Mo-Fr 09:00-17:00; PH off"),
    ],
)
def test_refuses_what_could_be_read_two_ways(text):
    with pytest.raises(Unreadable):
        parse_hours(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3rd Friday 10am-1pm", ["3FR 10:00-13:00"]),
        ("1st & 3rd: 10-12", ["1FR,3FR 10:00-12:00"]),
        ("10-12 (last Friday of the month)", ["-1FR 10:00-12:00"]),
        ("1st Fri 9-12; 3rd Fri 1-3", ["1FR 09:00-12:00", "3FR 13:00-15:00"]),
        ("jeden 1. Freitag 9-11 Uhr", ["1FR 09:00-11:00"]),
        ("9-12 (walk-in), 1-4 (by appointment)", ["FR 09:00-12:00 walk-in", "FR 13:00-16:00 by appointment"]),
    ],
)
def test_a_day_column_may_say_which_weeks(text, expected):
    assert brief(parse_day_hours("Friday", text)) == expected


@pytest.mark.parametrize(
    "text", ["2nd Monday 9-11", "15th 9-11", "monthly 9-11", "9-12, 1-4 (2nd only)", "Closed (call)"]
)
def test_a_day_column_refuses_other_days(text):
    with pytest.raises(Unreadable):
        parse_day_hours("Friday", text)


@pytest.mark.parametrize("text", ["1 \x01", "9 $", "Mon 9-5; ❌", "5, ©", "2 ~ =", "7; \x7f"])
def test_symbols_alone_are_read_or_refused(text):
    with suppress(Unreadable):
        assert all(period.byday for period in parse_hours(text))
