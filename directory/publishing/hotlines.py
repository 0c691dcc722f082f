"""The area of a service that states none. A telephone line's address says little of who may call."""

import re
from collections.abc import Iterable, Iterator

from core.places.gazetteer import is_a_town
from core.places.name_keys import name_key
from core.places.regions import state_code
from core.publishing.index_text import fold
from core.search.words.suitability import BY_PHONE, LINE, LINE_FOR_ANY_NEED
from directory.publishing.visits import Document

_LINE = re.compile(r"(?i)(?:hot|help|life|quit|warm|crisis |text )[ -]?line\b")
_NATIONAL = re.compile(r"\b(?:national|nationwide)\b")
_COUNTY = re.compile(r"(?i)[\w .-]{3,25}? county\b")
_STATEWIDE = re.compile(r"\bstate-?wide\b|\b(?:throughout|across) the state\b")
_OPENING = 400
_211 = re.compile(r"(?<![\d-])2-?1-?1(?![\d-])")
_TOLL_FREE = re.compile(r"\W*1?\W*8(?:00|33|44|55|66|77|88)\W*\w{3}\W*\w{4}")
_FROM_ANYWHERE = re.compile(r"\b(?:national|nationwide|website|online)\b")
_DEPARTMENT = r"(?:police|parks|housing authority|department of parks)\b"
_OF_A_TOWN = re.compile(
    rf"(?i)(?!.*\b(?:county|state|national)\b)(?:the )?"
    rf"(?:(?:housing authority of the city(?: of)?|(?:city|town|village) of) "
    rf"([\w .'-]+?)(?= ?[,:(]| ?- | (?:{_DEPARTMENT}|department|office)|$)"
    rf"|([\w .'-]{{3,30}}?) {_DEPARTMENT})"
)
_TOWN = r"([A-Z][\w-]+(?: [A-Z][\w-]+){0,2})"
_FOR_RESIDENTS = re.compile(
    rf"(?:(?:^|\b(?:for|to|be an?) (?:[\w-]+ ){{0,3}})[Rr]esidents? of|\b[Mm]ust (?:live|reside) in) "
    rf"(?:the [Cc]ity of )?{_TOWN}(?![\w-]|,| [A-Z]| (?:and|or|county)\b)|{_TOWN} residents only"
)


def implied_area(service: Document, state: str, *, has_street: bool = True) -> str:
    """By its own name and its provider's, as in "Ohio Abuse Hotline". Nothing for most other services."""
    names = (service["name"], service["organization"]["name"])
    if not is_a_line(service):
        # A branch that is named only for a county serves that county.
        if not has_street and _COUNTY.fullmatch(service["name"]):
            return service["name"]
        return "Statewide" if _says_statewide(service) and _is_of_the_state(names, state) else ""
    if county := next(filter(None, map(_COUNTY.match, names)), None):
        return county[0]
    if _NATIONAL.search(fold(" ".join(names))):
        return "Nationwide"
    return "Statewide" if _is_of_the_state(names, state) else ""


def is_a_line(service: Document) -> bool:
    return bool(_LINE.search(service["name"]))


def reach_facets(service: Document, phones: Iterable[Document]) -> Iterator[str]:
    """How far it may be of use, where it states no area."""
    name = service["name"]
    is_general = _211.match(name) or (is_a_line(service) and _211.search(name))
    if is_general and _is_placed(service):
        yield from (LINE, LINE_FOR_ANY_NEED)
    elif is_a_line(service):
        yield LINE
    opening = service.get("description", "")[:_OPENING].lower()
    if any(_TOLL_FREE.match(phone["number"]) for phone in phones) or (
        ("nation" in opening or "website" in opening or "online" in opening) and _FROM_ANYWHERE.search(opening)
    ):
        yield BY_PHONE


def _is_placed(service: Document) -> bool:
    """A directory also lists the lines of other regions, and one with no place would be found from everywhere."""
    locations = (each["location"] for each in service["service_at_locations"])
    return bool(service["service_areas"]) or any("latitude" in each or each.get("addresses") for each in locations)


def is_for_elsewhere(service: Document) -> bool:
    """A 211 with no place is another region's, which a directory lists for callers who ask about that region."""
    return bool(_211.match(service["organization"]["name"])) and not _is_placed(service)


def town_served(service: Document) -> str:
    """The key of the town whose residents it says that it is for, or whose government provides it."""
    found = None if service["service_areas"] else _OF_A_TOWN.match(service["organization"]["name"])
    town = found[1] or found[2] if found else "" if service["service_areas"] else _town_of_residents(service)
    return name_key("town", town) if town and is_a_town(town) else ""


def _town_of_residents(service: Document) -> str:
    text = f"{service.get('eligibility_description', '')[:_OPENING]}. {service.get('description', '')[:_OPENING]}"
    found = _FOR_RESIDENTS.search(text) if "reside" in text or "live in" in text else None
    return found[1] or found[2] if found else ""


def _says_statewide(service: Document) -> bool:
    opening = service.get("description", "")[:_OPENING].lower()
    return "state" in opening and bool(_STATEWIDE.search(opening))


def _is_of_the_state(names: tuple[str, str], state: str) -> bool:
    starts = {" ".join(words[:length]) for words in (fold(name).split() for name in names) for length in (1, 2)}
    is_of_its_state = state_code(state) and state_code(state) in {state_code(each) for each in starts if len(each) > 3}
    return bool(is_of_its_state) and "county" not in fold(" ".join(names))
