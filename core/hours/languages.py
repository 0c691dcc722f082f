"""The days of the week in English, Spanish, French, German and Portuguese, and putting them into English for `days`."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import TypeVar

from core.reading.errors import Unreadable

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
Reading = TypeVar("Reading")

_ENGLISH_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# By the English. "The" stands for any word that says nothing.
_TERMS = {
    "es": {
        "-": "a|al|hasta",
        "and": "y|e",
        "the": "de|del|desde|el|los|dia|dias|solo|abierto|abre",
        "every": "cada|todos los",
        "month": "mes|meses",
        "daily": "todos los dias|diario|a diario|diariamente|cada dia|7 dias de la semana|7 dias a la semana",
        "weekdays": "entre semana",
        "weekends": "fin de semana|fines de semana",
        "every other week": "cada dos semanas",
        "except": "excepto|salvo|menos",
        "1st": "primer|primero|primeros",
        "2nd": "segundo|segundos",
        "3rd": "tercer|tercero|terceros",
        "4th": "cuarto|cuartos",
        "last": "ultimo|ultimos",
    },
    "fr": {
        "-": "a|au",
        "and": "et",
        "the": "de|du|le|les|ouvert|ouverte|uniquement",
        "every": "chaque|tous les",
        "month": "mois",
        "daily": "tous les jours|chaque jour|7j/7|7 jours sur 7",
        "weekdays": "en semaine",
        "weekends": "week-end|week-ends|weekend",
        "every other week": "toutes les deux semaines",
        "except": "sauf",
        "1st": "premier|premiers",
        "2nd": "deuxieme|deuxiemes|second",
        "3rd": "troisieme|troisiemes",
        "4th": "quatrieme|quatriemes",
        "last": "dernier|derniers",
    },
    "de": {
        "-": "bis",
        "and": "und|u|sowie",
        "the": "von|am|im|des|immer|jeweils|nur|geoffnet",
        "every": "jeden|jeder|jedem|jedes",
        "month": "monat|monats",
        "daily": "taglich|taeglich|tgl|jeden tag",
        "weekends": "wochenende",
        "every other week": "alle zwei wochen|alle 2 wochen|14-tagig|14-taglich",
        "except": "außer|ausser",
        "1st": "erster|ersten",
        "2nd": "zweiter|zweiten",
        "3rd": "dritter|dritten",
        "4th": "vierter|vierten",
        "last": "letzter|letzten",
    },
    "pt": {
        "-": "a|ate|ao",
        "and": "e",
        "the": "de|do|da|as|aos|na|nas|no|nos|feira|feiras|aberto|somente",
        "every": "cada|todo|toda|todos os|todas as",
        "month": "mes|meses",
        "daily": "todos os dias|diariamente",
        "weekdays": "dias uteis",
        "weekends": "fim de semana|fins de semana|finais de semana",
        "except": "exceto|excepto",
        "1st": "primeiro|primeira|1ª",
        "2nd": "segundo",
        "3rd": "terceiro|terceira",
        "4th": "quarto",
        "last": "ultimo|ultima",
    },
}
_ORDINAL_ENDINGS = {"es": r"\.?(?:º|er|ro|do|to|o)", "fr": "(?:ers?|emes?|es?|nd)", "de": r"\.", "pt": r"\.?[ºo]"}
_NUMBERED_DAYS = {f"{day + 2}ª": _ENGLISH_DAYS[day] for day in range(5)}
_DICTIONARIES = {
    language: {term: english for english, each in terms.items() for term in each.split("|")}
    | {name: _ENGLISH_DAYS[day] for name, day in DAY_NUMBERS[language].items()}
    | (_NUMBERED_DAYS if language == "pt" else {})
    for language, terms in _TERMS.items()
}
_PATTERNS = {
    language: re.compile(
        rf"(?P<term>{'|'.join(map(re.escape, sorted(terms, key=len, reverse=True)))})(?!\w)"
        rf"|(?P<nth>[1-5]){_ORDINAL_ENDINGS[language]}(?!(?<!\.)\w)|\w+"
    )
    for language, terms in _DICTIONARIES.items()
}
DAY_VOCABULARY = {language: set(re.findall(r"\w+", " ".join(terms))) for language, terms in _DICTIONARIES.items()}
# Less those that nearly every English text has.
_FOREIGN_WORDS = set().union(*DAY_VOCABULARY.values()) - {"a", "am"}
_NAMES_DAYS = {*_ENGLISH_DAYS, "daily", "weekdays", "weekends"}
_FOREIGN_CLOCK = re.compile(r"\d ?(?:h(?![a-z])|hs\b|uhr|(?:a|as|bis) \d)")
_FEMININE = r"(?:[1-6]ª|(?:primeir|segund|terceir|terc|quart|quint|sext|ultim)as?\b)"
_FEMININE_ORDINALS = {"segunda": "2nd", "quarta": "4th", "quinta": "5th"} | {f"{n}ª": f"{n}th" for n in range(2, 6)}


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


def read_in_any_language(text: str, read: Callable[[str], Reading]) -> Reading:
    """What `read` gives for every language in which it understands the tidy text, if they all agree."""
    readings: list[Reading] = []
    errors: list[Unreadable] = []
    for language in _languages_of(text):
        try:
            readings.append(read(language))
        except Unreadable as error:
            errors.append(error)
    if not readings:
        reason = str(errors[0]) if errors else "does not name its days clearly; write them in full"
        raise Unreadable(re.sub(r"(?<=\w)\?", "", reason))
    if any(reading != readings[0] for reading in readings):
        raise Unreadable("shortens a day in a way that differs between languages; write it in full")
    return readings[0]


def in_english(text: str, language: str) -> str:
    """Words that are not about days get a question mark, so that none can pass for an English day."""
    if language == "en":
        return text
    if language == "pt":
        text = _portuguese_ordinals(re.sub(r"[ -]?feiras?\b", "", text).replace(".ª", "ª"))

    def translate(match: re.Match[str]) -> str:
        if match["nth"]:
            return f" {('1st', '2nd', '3rd', '4th', '5th')[int(match['nth']) - 1]} "
        return _DICTIONARIES[language][match["term"]] if match["term"] else f"{match[0]}?"

    english = re.sub(r"\b(\d(?:nd|th))\?", r"\1", _PATTERNS[language].sub(translate, text))
    return " ".join(re.sub(r"\bthe\b", " ", english).split())


def _portuguese_ordinals(text: str) -> str:
    """ "Segunda" is Monday, but "segunda terça do mês" is the second Tuesday."""
    match = re.search(rf"((?:{_FEMININE}(?:, ?| e )){{0,4}}{_FEMININE}) (?={_FEMININE}|sab|dom)", text)
    if not match or not re.search("|".join(_FEMININE_ORDINALS), match[1]):
        return text
    if not re.search(r"\bmes\b", text) or not re.match(_FEMININE, text[match.end() :]):
        return f"{text}?"
    ordinals = re.sub(r"\w+", lambda word: _FEMININE_ORDINALS.get(word[0], word[0]), match[1])
    return text[: match.start()] + ordinals + text[match.end(1) :]


def _languages_of(text: str) -> list[str]:
    """The likeliest first."""
    if re.search(r"uhr\b", text):
        return ["de"]
    words = set(re.findall(r"[a-z]+", text))
    has_foreign_clock = bool(_FOREIGN_CLOCK.search(text))
    english = words & DAY_NUMBERS["en"].keys()
    # M is also martes, mardi and Mittwoch.
    evidence = {} if english == {"m"} and has_foreign_clock else {"en": len(english)}
    if words.isdisjoint(_FOREIGN_WORDS) and "ª" not in text:
        return list(evidence)
    for language, terms in _DICTIONARIES.items():
        found = {match["term"] for match in _PATTERNS[language].finditer(text.replace(".ª", "ª")) if match["term"]}
        names = {term for term in found if terms[term] in _NAMES_DAYS}
        # Alone, "Mar" may be March and "Sam" a person. In Dutch, "ma" is Monday.
        is_plain = any(len(name) > 4 or name in ("tgl", "7j/7") or name in _NUMBERED_DAYS for name in names)
        is_vague = names <= {"s", "d", "x", "sa"} or ("ma" in names and names <= {"ma", "di", "do"})
        if not is_vague and names - english and (is_plain or len(names) > 1 or has_foreign_clock):
            evidence[language] = len(names)
        elif not english and any(len(term) > 4 or terms[term] == "every" for term in found):
            evidence[language] = 0
        elif language == "de" and words & {"jeden", "bis", "und", "monat"}:
            evidence[language] = len(names)
    return sorted(evidence, key=lambda language: -evidence[language])
