"""How often a dataset is updated: stored as 1.1 writes it, such as `R/P1M`."""

import re
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_noop as _

from catalog.values.dates import days_in, is_date, is_duration, last_day, without_repeats
from core.reading.errors import Unreadable

IRREGULAR = "irregular"


class Frequency(NamedTuple):
    code: str
    label: str
    # DCAT-US 3.0's word, where it has one.
    word: str = ""
    synonyms: str = ""


# The 17 of Common Core 1.0, under its labels.
COMMON_CORE = (
    Frequency("R/PT1S", _("Continuously updated"), "continual", "continuous continuously realtime live"),
    Frequency("R/P1D", _("Daily"), "daily", "nightly"),
    Frequency("R/P0.33W", _("Three times a week"), "threeTimesAWeek"),
    Frequency("R/P3.5D", _("Semiweekly"), "semiweekly", "twiceaweek twiceweekly"),
    Frequency("R/P1W", _("Weekly"), "weekly"),
    Frequency("R/P0.33M", _("Three times a month"), "threeTimesAMonth"),
    Frequency("R/P2W", _("Biweekly"), "fortnightly"),
    Frequency("R/P0.5M", _("Semimonthly"), "semimonthly", "twiceamonth twicemonthly"),
    Frequency("R/P1M", _("Monthly"), "monthly"),
    Frequency("R/P2M", _("Bimonthly"), "bimonthly"),
    Frequency("R/P3M", _("Quarterly"), "quarterly"),
    Frequency("R/P4M", _("Three times a year"), "threeTimesAYear"),
    Frequency("R/P6M", _("Semiannual"), "biannually", "semiannually biannual twiceayear halfyearly"),
    Frequency("R/P1Y", _("Annual"), "annually", "yearly"),
    Frequency("R/P2Y", _("Biennial"), "biennial", "biennially"),
    Frequency("R/P3Y", _("Triennial"), "triennial", "triennially"),
    Frequency(IRREGULAR, _("Completely irregular"), IRREGULAR, "irregularly irreg varies adhoc"),
)
FREQUENCIES = {
    each.code: each
    for each in (
        *COMMON_CORE,
        Frequency("R/PT1H", _("Hourly")),
        Frequency("R/P4Y", _("Quadrennial")),
        Frequency("R/P10Y", _("Decennial")),
        Frequency("asNeeded", _("As needed"), "asNeeded", "asrequired"),
        Frequency("notPlanned", _("No updates planned"), "notPlanned", "never once onetime static noneplanned"),
        Frequency("unknown", _("Unknown"), "unknown"),
    )
}


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


_BY_WORD = {
    _squeezed(word): each.code
    for each in FREQUENCIES.values()
    for word in (each.label, each.word, *each.synonyms.split())
    if word
}
_BY_LENGTH = {days_in(each.code[2:]): each.label for each in COMMON_CORE if each.code != IRREGULAR}


def parse_frequency(text: str) -> str:
    if is_duration(duration := without_repeats(text.upper())):
        return f"R/{duration}"
    # Vocabularies name a frequency by the last part of an address.
    word = _squeezed(text.rpartition("/")[2] if text.startswith("http") else text)
    if word in _BY_WORD:
        return _BY_WORD[word]
    if match := re.fullmatch(
        r"(?:every |each |once an? )?([1-9][0-9]{0,3})? ?(minute|hour|day|week|month|year)s?", text.lower()
    ):
        return f"R/P{'T' if match[2] in ('minute', 'hour') else ''}{match[1] or 1}{match[2][0].upper()}"
    raise Unreadable("is not a frequency")


def common_core_label(code: str) -> str:
    """One of the 17 labels, or "" if none says the same."""
    return FREQUENCIES[code].label if code == IRREGULAR else _BY_LENGTH.get(days_in(code[2:]), "")


def is_overdue(modified: str, frequency: str, today: date) -> bool:
    """Whether more than one whole period, and at least a day, has passed since the last update."""
    days = days_in(frequency[2:])
    return bool(days and is_date(modified) and (today - last_day(modified)).days > max(days, 1) + 1)
