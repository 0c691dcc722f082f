"""A mailing or contact address, which is shown only in a list that has no other."""

import re
from typing import TYPE_CHECKING

from core.exchange.mapping import KEEP
from core.places.addresses import is_post_office_box
from directory.formats.sheet import content
from directory.formats.sheet.column_guess import ColumnGuess
from directory.formats.sheet.columns import FOR_MAIL
from directory.formats.sheet.values import read_degrees

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

_KINDS = {"mailing": "mailing|email|correspondence", "contact": "contact"}
# Any other word, such as "home" or "admin", may say whose it is.
_PLAIN = "organization|agency|provider|program|service|site|facility|information|details|full|line|code|name"
_PARTS = {
    "street": "(?:street_)?address(?:_street)?|street",
    "city": "(?:address_)?(?:city|town)",
    "state": "(?:address_)?(?:state|province)",
    "postcode": "(?:address_)?(?:zip|postcode|postal|post)",
    "country": "(?:address_)?country",
}
_REFUGE = re.compile(
    r"(?i)\b(?:refuges?|safe ?(?:house|home|haven)s?|dv|battered|abused?|violen\w+|viol[eê]ncia|traffick\w+|"
    r"sexual assault|survivors?|wom[ae]n['’]?s? (?:shelter|aid|crisis)|transition house|frauenh[aä]us\w*|gewalt\w*|"
    r"casas? de acogida|casas?[ -]abrigo|refugios?)\b"
)
_SOMEONES = re.compile(r"(?i)\b(?:private|personal|residence|home address|c/o|care of)\b|\((?:home|admin\w*)\)")


def guess_only_address(guess: ColumnGuess) -> None:
    # A column of streets that is empty may have been left so on purpose.
    if "street" in guess.columns.values():
        return
    for kind in ("contact", "mailing"):
        parts = _parts(guess, _KINDS[kind])
        street = next((header for header, name in parts.items() if name == "street"), "")
        if not street or not guess.mostly(street, _is_street, share=0.3) or _is_of_refuges(guess):
            continue
        # Beside a person's name it may be their home, unless it is in the listing's own object.
        if guess.headers[street].has("contact") and guess.people and "." not in street:
            continue
        # With two towns, the street would be shown in the wrong one.
        if any(name != "street_2" and name in guess.columns.values() for name in parts.values()):
            continue
        for header, name in parts.items():
            guess.offer(header, FOR_MAIL if (kind, name) == ("mailing", "street") else name)
        return


def _parts(guess: ColumnGuess, kind: str) -> dict[str, str]:
    parts = {}
    for header, read in guess.headers.items():
        if guess.columns[header] == KEEP and guess.samples[header] and read.has(kind):
            words = "_".join(read.without(f"{kind}|contact|{_PLAIN}"))
            name = next((name for name, pattern in _PARTS.items() if re.fullmatch(pattern, words)), "")
            # "Mail" is read as "email", so such a column may hold either.
            if name and not guess.mostly(header, lambda text: "@" in text):
                parts[header] = "street_2" if name == "street" and read.number not in ("", "1") else name
    return parts


def _is_street(text: str) -> bool:
    return content.names_street(text) and not is_post_office_box(text.partition(",")[0])


def _is_of_refuges(guess: ColumnGuess) -> bool:
    return any(sum(bool(_REFUGE.search(cell)) for cell in cells) * 4 >= guess.rows for cells in guess.samples.values())


def settle_mailing_address(entry: "SheetRow") -> None:
    if FOR_MAIL not in entry.cells:
        return
    if "street" in entry.cells:
        withheld = [FOR_MAIL]
    else:
        about = " ".join([entry.sheet.table.name.replace("_", " "), *entry.texts])
        is_private = _REFUGE.search(about) or _SOMEONES.search(f"{entry[FOR_MAIL]} {entry['street_2']}")
        withheld = [FOR_MAIL, "street_2"] if is_private else []
    for target in filter(entry.cells.get, withheld):
        message = "The mailing address is kept for staff. It may be a refuge's or a home, or the list has another."
        entry.tell("warning", target, message)
        entry.keep(target)
        entry.cells[target] = ""
    entry.cells.setdefault("street", entry[FOR_MAIL])


def is_only_for_mail(entry: "SheetRow") -> bool:
    """A point on the map says that it is also a place."""
    return bool(entry[FOR_MAIL]) and not (read_degrees(entry["latitude"]) and read_degrees(entry["longitude"]))
