"""Reads the name of a service area, such as "Alder and Birch Counties, OR" or "97005, 97006"."""

import re
from typing import NamedTuple

from core.places.name_keys import COUNTY_WORD, is_us, name_key, us_states_with
from core.places.regions import plain_words, province_code, state_code

ANYWHERE = "anywhere"

_SEPARATORS = re.compile(r"[,/&+]|\b(?:and|y)\b|(?<=\d{5})\s+(?=\d{5})|(?<=[a-z])\s+(?=[A-Z]{2}\s*$)")
_FILLER = re.compile(
    r"^(?:(?:all|of|the|in|entire|serves|serving|residents?|(?:city|town|village|state) of|zip(?: ?codes?)?"
    r"|post(?:al)? ?codes?)\b[ :]*)+|(?:\s+(?:residents?|only))+$",
    re.IGNORECASE,
)
_POSTCODE = re.compile(r"\d{4,5}(?:-\d{4})?|[a-z]{1,2}\d[a-z\d]?(?: ?\d[a-z]{2})?|[a-z]\d[a-z] ?\d[a-z]\d", re.I)
_EVERYWHERE = {"nationwide", "national", "countrywide", "anywhere", "everywhere", "worldwide", "online"}
_LONGEST = 20_000


class AreaName(NamedTuple):
    """One place that an area names."""

    # What it may mean, the likeliest first.
    keys: tuple[str, ...]
    # The key of the state that it is in, if that is known.
    state: str = ""


def read_area_names(text: str, home_state: str = "") -> list[AreaName]:
    """`home_state` is the key of the provider's own, which tells one Washington County from thirty others."""
    return [name for line in re.split(r"[;|\n]", text[:_LONGEST]) for name in _names_in(line, home_state)]


def _names_in(line: str, home_state: str) -> list[AreaName]:
    pieces = [piece for each in _SEPARATORS.split(line) if plain_words(piece := _FILLER.sub("", each.strip(" .")))]
    if len(pieces) > 1 and is_us(pieces[-1]):
        pieces.pop()
    are_counties = bool(re.search(r"\b(?:counties|parishes)\b", line, re.IGNORECASE))
    names: list[AreaName] = []
    waiting: list[str] = []
    for piece in pieces:
        # A state after other names says where they are, as in "Portland, Oregon" and "New York, NY".
        is_qualifier = _is_state(piece) and any(
            not _is_state(each) or name_key("state", each) == name_key("state", piece) for each in waiting
        )
        if is_qualifier:
            names += [AreaName(_keys(each, are_counties, False), name_key("state", piece)) for each in waiting]
            waiting = []
        else:
            waiting.append(piece)
    for piece in waiting:
        is_statewide = "".join(plain_words(piece)) == "statewide" and home_state
        keys = (home_state,) if is_statewide else _keys(piece, are_counties, True)
        is_at_home = not _is_state(piece) and any(home_state in us_states_with(key) for key in keys if home_state)
        names.append(AreaName(keys, home_state if is_at_home else ""))
    return names


def _keys(piece: str, are_counties: bool, may_be_state: bool) -> tuple[str, ...]:
    if "".join(plain_words(piece)) in _EVERYWHERE or (is_us(piece) and not state_code(piece)):
        return (ANYWHERE,)
    if _POSTCODE.fullmatch(piece):
        return (name_key("postcode", piece),)
    if are_counties or COUNTY_WORD.search(piece):
        return name_key("county", piece), name_key("town", piece)
    if may_be_state and _is_state(state := re.sub(r"(?i)\s+state(?:wide)?$|^statewide\W+(?:in )?", "", piece)):
        return (name_key("state", state),)
    return name_key("town", piece), name_key("county", piece), *([name_key("state", piece)] if may_be_state else [])


def _is_state(text: str) -> bool:
    return bool(state_code(text) or province_code(text))
