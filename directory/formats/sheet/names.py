"""How much a column's values look like the names of listings."""

import re
from collections.abc import Sequence

from core.places.regions import plain_words
from directory.formats.sheet import content, values

# How the words for a provider or its building start, in English, Spanish, French, German and Portuguese.
_INSTITUTION = re.compile(
    r"\b(?:cent(?:er|re|ro)|church|chapel|parish|temple|mosque|synagogue|ministr|mission|baptist|methodist|lutheran|"
    r"catholic|salvation|pantr|food ?bank|cupboard|kitchen|cafe|market|shelter|house|home|haven|lodge|hall\b|clinic|"
    r"hosp|medic|health|dental|pharma|school|elementary|academy|college|universi|librar|communit|associa|societ|"
    r"foundation|council|coalition|alliance|network|agency|department|office|project|program|services|charit|club|"
    r"institut|corp|inc\b|ltd|llc|ymca|ywca|iglesia|parroquia|comedor|albergue|casa\b|hogar|escuela|colegio|"
    r"biblio|fundac|asocia|unidad|consultorio|farmac|caritas|maison|foyer|eglise|ecole|secours|epicerie|mairie|"
    r"igreja|escola|abrigo|posto|tafel|diakon)|(?:zentrum|haus|kirche|verein|stelle|schule|hilfe|treff)\b"
)
_PERSON = re.compile(r"(?i)(?:dra?|mrs?|ms|rev|sra?|lic)\b\.? \w")


def may_be_name(text: str) -> bool:
    letters = sum(map(str.isalpha, text))
    is_short = len(text) < 120 and letters * 3 >= len(text) > 3
    return is_short and values.is_words(text) and not re.search(r"\S@\S", text)


def is_no_name(text: str) -> bool:
    """A code or a street address."""
    is_code = " " not in text and bool(re.search(r"[\d_]|\A[a-z]+-[a-z-]+\Z", text))
    return is_code or (bool(re.match(r"\d+\w? ", text)) and content.is_street(text) and not names_institution(text))


def names_institution(text: str) -> bool:
    return bool(_INSTITUTION.search(" ".join(plain_words(text[:120]))))


def variety(cells: Sequence[str]) -> float:
    return len(set(cells)) / len(cells) if cells else 0


def likeness_to_names(cells: Sequence[str]) -> float:
    """Only good for comparing columns. A plain column of names gets about 3, and one of towns or people less than 2."""
    weights: dict[content.Test, float] = {
        names_institution: 2,
        lambda text: " " in text: 0.5,
        _PERSON.match: -1,
        content.is_prose: -1.5,
        content.names_street: -2,
        content.has_times: -3,
        is_no_name: -3,
    }
    # So few different values are more likely kinds of service.
    score = 1.5 * variety(cells) if variety(cells) >= 0.1 else -2
    return score + sum(weight * content.share_of(cells, test) for test, weight in weights.items())
