"""The time that a search's words ask about: "open now", "tonight", "el sábado por la mañana"."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from core.hours import clock_in_words
from core.search.sentences import Sentence, phrase_lists
from core.search.words.common_words import JOINING

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SATURDAY = 5
# In hours from the day's start. What closes at the first of them does not count.
_HOURS = {"": (5, 24), "morning": (5, 12), "afternoon": (12, 18), "evening": (18, 22), "night": (19, 28)}
_DAY_LABELS = {
    "today": gettext_lazy("today"),
    "tomorrow": gettext_lazy("tomorrow"),
    "weekend": gettext_lazy("this weekend"),
    "weekdays": gettext_lazy("on weekdays"),
}
ANY_DAY = "any"
_PART_CLOCKS = {
    "morning": ("before", time(12)),
    "afternoon": ("after", time(12)),
    "evening": ("after", time(18)),
    "night": ("after", time(18)),
}
_PART_LABELS = {
    "morning": (gettext_lazy("this morning"), gettext_lazy("%(day)s morning")),
    "afternoon": (gettext_lazy("this afternoon"), gettext_lazy("%(day)s afternoon")),
    "evening": (gettext_lazy("this evening"), gettext_lazy("%(day)s evening")),
    "night": (gettext_lazy("tonight"), pgettext_lazy("a part of a day", "%(day)s night")),
}
_CLOCK = re.compile(r"(\d{1,2})(?: ?([0-5]\d))?(?: ?([ap]) ?m)?")
_LONGEST_CLAUSE = 12


class AskedTime(NamedTuple):
    """With no `day`, it is now. The `day` is `ANY_DAY` for an hour that suits every day, as in "evening classes"."""

    day: str = ""
    part: str = ""
    # "at", "after" or "before", with a time of day.
    clock: tuple[str, time] | None = None
    # Whether the text asks what is open, and does not only say when help is needed.
    says_open: bool = False
    # The words that say it.
    spans: tuple[range, ...] = ()
    # "Next Saturday" is never today.
    is_next: bool = False
    # One that would do as well, as in "evenings or weekends".
    other: "AskedTime | None" = None

    def windows(self, now: datetime, zone: tzinfo) -> list[tuple[datetime, datetime | None]]:
        """Each stretch that would do, the soonest first."""
        days = {ANY_DAY: _WEEKDAYS, "weekdays": _WEEKDAYS[:_SATURDAY]}.get(self.day)
        own = [self._replace(day=day) for day in days] if days else [self]
        found = [each.window(now, zone) for each in own] + (self.other.windows(now, zone) if self.other else [])
        return sorted(set(found), key=lambda window: window[0])

    def window(self, now: datetime, zone: tzinfo) -> tuple[datetime, datetime | None]:
        """Its start, and its end unless it is one moment. The next such, and never in the past."""
        if not self.day:
            return now, None
        if self.day in (ANY_DAY, "weekdays"):
            return self.windows(now, zone)[0]
        local = now.astimezone(zone)
        first, last = self._hours()
        # On a Saturday, "next weekend" is not tomorrow.
        soonest = (1 + (self.day == "weekend" and local.weekday() == _SATURDAY)) if self.is_next else -1
        days = {"today": range(-1, 2), "tomorrow": [1]}.get(self.day, range(soonest, 8))
        for midnight in (datetime.combine(local.date() + timedelta(days=each), time(), zone) for each in days):
            start, end = midnight + timedelta(hours=first), midnight + timedelta(hours=last)
            if end > now and self._falls_on(midnight.weekday()):
                if self.day == "weekend" and midnight.weekday() == _SATURDAY and not (self.part or self.clock):
                    end += timedelta(days=1)
                # "This morning", once it is over, is not tomorrow's.
                if self.day == "today" and midnight > now:
                    break
                return max(start, now), end if end > start else None
        return now, None

    def label(self) -> str:
        """Such as "tomorrow morning"."""
        if self.other:
            return _("%(one)s or %(other)s") % {"one": self._replace(other=None).label(), "other": self.other.label()}
        if not self.day:
            return _("now")
        if self.day == ANY_DAY and self.clock:
            relation, moment = self.clock
            wording = {"at": _("at %(times)s"), "after": _("after %(times)s"), "before": _("before %(times)s")}
            return wording[relation] % {"times": clock_in_words(moment)}
        words = str(_DAY_LABELS.get(self.day) or WEEKDAYS[_WEEKDAYS.index(self.day)])
        if self.day == "weekend" and self.is_next:
            words = _("next weekend")
        if self.clock:
            relation, moment = self.clock
            wording = {"at": _("%(day)s at %(time)s"), "after": _("%(day)s after %(time)s")}
            return wording.get(relation, _("%(day)s before %(time)s")) % {"day": words, "time": clock_in_words(moment)}
        if self.part:
            today, other_day = _PART_LABELS[self.part]
            return str(today) if self.day == "today" else other_day % {"day": words}
        return words

    def _hours(self) -> tuple[float, float]:
        if not self.clock:
            return _HOURS[self.part]
        hour = self.clock[1].hour + self.clock[1].minute / 60
        return {"at": (hour, hour), "after": (hour, 24), "before": (0, hour)}[self.clock[0]]

    def _falls_on(self, weekday: int) -> bool:
        if self.day == "weekend":
            return weekday >= _SATURDAY
        return self.day not in _WEEKDAYS or _WEEKDAYS[weekday] == self.day


def time_in(sentence: Sentence) -> AskedTime | None:
    """None also for a day in the visitor's story, as in "my hearing is on Monday"."""
    words = phrase_lists("time")
    opens = next(
        (span for span in sentence.find(words["open"]) if not sentence.phrase_from(span.stop, words["not_hours"])),
        range(0),
    )
    unmeant = {position for span in sentence.find(words["never"]) for position in span}
    meant = [
        (asked, span)
        for asked, span in _times(sentence, opens)
        if unmeant.isdisjoint(span) and not _is_a_habit(sentence, span) and (opens or _is_a_request(sentence, span))
    ]
    if meant:
        asked, span = meant[0]
        other, last = next((each for each in meant if each[1].start > span.stop), (None, span))
        if other and sentence.folded(range(span.stop, last.start)) in words["or"]:
            asked, span = asked._replace(other=other), range(span.start, last.stop)
        elif asked.day == ANY_DAY:
            # "After 5 on Friday"
            dated, last = next((each for each in meant if each[0].day != ANY_DAY), (asked, span))
            if last.start == span.stop:
                asked, span = dated._replace(clock=asked.clock), range(span.start, last.stop)
            elif dated is not asked:
                asked, span = dated, last
        return asked._replace(says_open=bool(opens), spans=(span, opens))
    if opens and (now := next(sentence.find(words["now"]), None)):
        return AskedTime(says_open=True, spans=(now, opens))
    # "Food bank open", but not "my case is still open".
    if opens and sentence.is_pause(opens.stop) and not any(sentence.find(words["not_hours"] - {"a", "an", "to"})):
        return AskedTime(says_open=True, spans=(opens,))
    return None


def _times(sentence: Sentence, opens: range) -> Iterator[tuple[AskedTime, range]]:
    stop = 0
    for start in range(len(sentence)):
        if start < stop:
            continue
        part, span = _named(sentence, start, "parts_of_today")
        day = "today"
        if not part:
            day, span = _named(sentence, start, "days")
            if not day and _may_be_a_short_day(sentence, start, opens):
                day, span = _named(sentence, start, "short_days")
            part, following = _named(sentence, span.stop, "parts")
            span = range(start, following.stop)
        clock, stop = _clock(sentence, span.stop, part)
        follows_open = bool(opens) and start == opens.stop
        if day or (follows_open and part and not clock and sentence.folded(span) in phrase_lists("time")["of_today"]):
            may_be_next = day in _WEEKDAYS or day == "weekend"
            coming = sentence.phrase_until(start, phrase_lists("time")["next"] if may_be_next else ())
            before = sentence.phrase_until(coming.start, phrase_lists("time")["prepositions"])
            yield AskedTime(day or "today", part, clock, is_next=bool(coming)), range(before.start, stop)
        elif (part or clock) and (follows_open or _is_an_hour(sentence, range(start, stop), clock)):
            yield AskedTime(ANY_DAY, clock=clock or _PART_CLOCKS[part]), range(start, stop)


def _may_be_a_short_day(sentence: Sentence, start: int, opens: range) -> bool:
    """As in "sat morning" and "this sat", but not "I sat down" or "tutor for the SAT"."""
    is_led = sentence.phrase_until(start, phrase_lists("time")["before_short_days"]) or (opens and start == opens.stop)
    return bool(is_led or _named(sentence, start + 1, "parts")[0])


def _is_an_hour(sentence: Sentence, span: range, clock: tuple[str, time] | None) -> bool:
    """With no day: "after 5pm" and "evenings", but not "after 5 years" or "a rough night"."""
    words = phrase_lists("time")
    if not clock:
        is_any_day = sentence.folded(span) in words["of_any_day"]
        return is_any_day or bool(sentence.phrase_from(span.stop, words["held"]))
    is_plain = sentence.folded(span).endswith("m") or sentence.is_pause(span.stop)
    is_plain = is_plain or sentence.words[span.stop] in words["after_an_hour"]
    return clock[0] != "at" and is_plain


def _is_a_habit(sentence: Sentence, span: range) -> bool:
    """As in "I work nights", which is when the visitor cannot come."""
    return not sentence.is_pause(span.start) and bool(sentence.phrase_until(span.start, phrase_lists("time")["habits"]))


def _named(sentence: Sentence, start: int, section: str) -> tuple[str, range]:
    """The name of the list that has the longest phrase there, or "", and that phrase's span."""
    found = ((name, sentence.phrase_from(start, phrases)) for name, phrases in phrase_lists(section).items())
    name, span = max(found, key=lambda pair: len(pair[1]))
    return name if span else "", span


def _clock(sentence: Sentence, start: int, part: str) -> tuple[tuple[str, time] | None, int]:
    """With the position after it."""
    for relation in ("at", "after", "before"):
        first = sentence.phrase_from(start, phrase_lists("time")[relation]).stop
        for stop in range(min(first + 4, len(sentence)), first, -1) if first > start else ():
            if (match := _CLOCK.fullmatch(sentence.folded(range(first, stop)))) and int(match[1]) < 24:
                hour = int(match[1])
                is_late = match[3] == "p" if match[3] else part != "morning" and (hour < 8 or hour == 12 or bool(part))
                return (relation, time(hour if hour > 12 else hour % 12 + 12 * is_late, int(match[2] or 0))), stop
    return None, start


def _is_a_request(sentence: Sentence, span: range) -> bool:
    words = phrase_lists("time")

    def is_edge(position: int) -> bool:
        return sentence.is_pause(position) or sentence.words[position] in JOINING

    start = next(position for position in range(span.start, -1, -1) if is_edge(position))
    stop = next(position for position in range(span.stop, len(sentence) + 1) if is_edge(position))
    if sentence.phrase_until(span.start, words["not_after"]) and not sentence.is_pause(span.start):
        return False
    return stop - start <= _LONGEST_CLAUSE and words["story"].isdisjoint(sentence.words[start:stop])
