"""The days of the week in English, Spanish, French, German and Portuguese."""

import re
import unicodedata
from collections.abc import Iterable

# Monday first, in lower case with no accents.
_SPELLINGS = {
    "en": (
        "m mo mon mons monday mondays",
        "tu tue tues tuesday tuesdays",
        "w we wed weds wednesday wednesdays",
        "th thu thur thurs thr thursday thursdays",
        "f fr fri fris friday fridays",
        "sa sat sats saturday saturdays",
        "su sun suns sunday sundays",
    ),
    "es": (
        "l lu lun lunes",
        "ma mar mart martes",
        "x mi mie mier mierc miercoles",
        "j ju jue juev jueves",
        "v vi vie vier viern viernes",
        "s sa sab sabado sabados",
        "d do dom domingo domingos",
    ),
    "fr": (
        "lu lun lundi lundis",
        "ma mar mardi mardis",
        "me mer merc mercredi mercredis",
        "je jeu jeudi jeudis",
        "ve ven vend vendredi vendredis",
        "sa sam samedi samedis",
        "di dim dimanche dimanches",
    ),
    "de": (
        "mo mon montag montags",
        "di die dienstag dienstags",
        "mi mittwoch mittwochs",
        "do don donnerstag donnerstags",
        "fr fre freitag freitags",
        "sa sam samstag samstags sonnabend sonnabends",
        "so son sonntag sonntags",
    ),
    "pt": (
        "seg segunda segundas",
        "ter terca tercas",
        "qua quarta quartas",
        "qui quinta quintas",
        "sex sexta sextas",
        "sab sabado sabados",
        "dom domingo domingos",
    ),
}
DAY_NUMBERS = {
    language: {word: number for number, words in enumerate(week) for word in words.split()}
    for language, week in _SPELLINGS.items()
}
# Abbreviations that are also everyday words.
ALSO_WORDS = {"we", "do", "so", "me", "ma", "mi", "je", "die", "son", "ter", "ve", "s", "d", "l", "j"}


def weekday_of(word: str, among: Iterable[str] = ()) -> int | None:
    """The weekday that a word such as a column's header names, 0 for Monday.

    "Di" and "Do" are Tuesday and Thursday in German, but Sunday in French and Spanish. They are read only if the other
    headers, given as `among`, settle the language. A single letter is never read.
    """
    name = _plain(word)
    if numbered := re.fullmatch(r"([2-6]) ?a?[ .-]*feira", name):
        return int(numbered[1]) - 2
    name = re.sub(r"[ _-]?feiras?$", "", name)
    weeks = [week for week in DAY_NUMBERS.values() if name in week and len(name) > 1]
    if len({week[name] for week in weeks}) > 1:
        others = set(map(_plain, among))
        most = max(len(others & week.keys()) for week in weeks)
        weeks = [week for week in weeks if len(others & week.keys()) == most]
    days = {week[name] for week in weeks}
    return days.pop() if len(days) == 1 else None


def _plain(word: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word.lower())).strip(" .:")
