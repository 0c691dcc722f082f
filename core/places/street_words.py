"""The words of street addresses, and their short forms."""

import re

from core.places.regions import plain_words


def _short_forms(table: str) -> dict[str, str]:
    return {word: entry.split()[0] for entry in table.split(",") for word in entry.split()}


STREET_TYPES = _short_forms(
    """st street str, ave avenue av, blvd boulevard, rd road, dr drive, ln lane, ct court, pl place, way,
    ter terrace terr, cir circle, hwy highway, pkwy parkway pky, sq square, trl trail, plz plaza, aly alley,
    expy expressway, fwy freeway, tpke turnpike, cswy causeway, cres crescent, pike, broadway"""
)
DIRECTIONS = _short_forms("n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest")
_SHORT_FORMS = STREET_TYPES | DIRECTIONS
_SHORT_FORMS |= _short_forms(
    """st saint, mt mount, ft fort, rte route rt, fl floor flr, bldg building, ctr center centre, jr junior,
    unit suite ste apt apartment room rm flat, 1 first one, 2 second two, 3 third, 4 fourth, 5 fifth, 6 sixth,
    7 seventh, 8 eighth, 9 ninth, 10 tenth, 11 eleventh, 12 twelfth"""
)


def short_words(text: str) -> list[str]:
    words = (re.sub(r"^(\d+)(?:st|nd|rd|th)$", r"\1", word) for word in plain_words(text))
    return [_SHORT_FORMS.get(word, word) for word in words]
