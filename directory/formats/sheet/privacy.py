"""Yes/no columns that keep a row, an address or a cell from the public."""

import re
from collections.abc import Mapping, Sequence
from hashlib import sha1
from typing import TYPE_CHECKING

from core.reading.tables import normalise_header
from directory.formats.sheet import values
from directory.formats.sheet.content import mostly
from directory.formats.sheet.headers import Header
from directory.formats.sheet.respondents import RESPONDENT

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

_HIDES = "private|confidential|hide|internal|draft|deleted|sensitive|staff_only|opt_out"
_SHOWS = "show|public|publicly|listed|approved|share|include|list"
_FILLER = (
    "is|be|should|can|may|ok|okay|to|on|in|from|for|of|this|it|keep|make|mark|marked|as|only|use|flag|y|n|yn|yes|number|"
    "or|not|ne|pas|es|est|ist|en|sur|im|auf|na|em|staff|opt|out|status|consent|permission|bool|ind|view|"
    "record|row|listing|entry|resource|service|program|agency|organization|site|facility|data|information|"
    "website|web|online|directory|map|mapa|carte|karte|app|search|results|guide|portal"
)
_ADDRESS = r"address|street|location|coordinates|\Adom\Z"
_NOT_PUBLIC = re.compile(
    r"(?:^|_)(?:poc|point_of_contact|staff|internal|private|confidential|admin\w*|personal|director|manager|"
    r"coordinator|owner|volunteers?|donat\w+|submit\w+|creator|editor|mail(?:ing)?_(?!address$)|mailing|billing|"
    r"your(?!_(?:organi|agency|pantry|program|service|site|group|church|clinic|center|business|hours|website))|"
    r"emergency_contact|parent|old|former|previous|contact_person|hr_(?:phone|email|contact)|"
    rf"{RESPONDENT}|not_(?:for_|to_be_)?(?:public|show|share)|hide|sensitive)(?:_|$)"
)


def is_marked(name: str, header: Header) -> bool:
    """Whether a header says that its column is for staff, or is somebody's own."""
    spellings = (header.text, normalise_header(name).replace("e_mail", "email"))
    return any(map(_NOT_PUBLIC.search, spellings))


def guess_flag(name: str, headers: Mapping[str, Header], cells: Sequence[str]) -> str | None:
    """The target of a column that may withhold something, or None."""
    header = headers[name]
    hides, shows = header.has(_HIDES), header.has(_SHOWS)
    if not (hides or shows) or (cells and not mostly(cells, values.is_flag)):
        return None
    # Spanish "no publicar" reads as "number show".
    if header.has("not") or (shows and header.words[0] == "number"):
        hides = not hides
    # An empty column is a list of unticked boxes only to someone who meant to tick them.
    if not hides and not cells:
        return None
    subject = _subject(header)
    if re.search(_ADDRESS, " ".join(subject)) and "email" not in subject and "mailing" not in subject:
        return "confidential" if hides else "address_shown"
    if header.words[0] in ("private", "public", "internal") and subject and subject[0] not in ("phone", "email"):
        # Such as "Private insurance" and "Public toilets".
        return None
    if header.has("phone|mobile|fax|email|contact|mailing") or (hides and subject and covered_by(name, headers)):
        return "cell_hidden" if hides else "cell_shown"
    if header.has("confidential") and hides:
        return "confidential"
    if subject and not (header.has("hide|not") or (hides and header.words[-1] == "private")):
        return None
    return "hidden" if hides else "shown"


def _subject(header: Header) -> tuple[str, ...]:
    return header.without(f"{_HIDES}|{_SHOWS}|{_FILLER}")


def covered_by(name: str, headers: Mapping[str, Header]) -> list[str]:
    """The columns that a flag speaks of: Phone2IsPrivate covers Phone2Number, and "Hide phone" every phone."""
    flag = headers[name]
    subject = set(_subject(flag))
    found = [other for other, header in headers.items() if other != name and subject <= set(header.words)]
    numbered = [other for other in found if flag.number in ("", headers[other].number)]
    return numbered or [other for other in found if flag.number == "1" and not headers[other].number]


def settle_flags(entry: "SheetRow") -> None:
    """Puts the flags of rows and addresses in terms of `hidden` and `confidential`. One mark is enough."""
    for hides, shows in (("hidden", "shown"), ("confidential", "address_shown")):
        if shows in entry.cells:
            is_approved = all(values.is_yes(entry.texts[position]) for position in entry.sheet.positions[shows])
            entry.cells[hides] = entry[hides] if is_approved else "yes"


def withhold_cells(entry: "SheetRow") -> None:
    """Moves marked cells to the staff's fields. A later file that drops the mark does not make them public."""
    sheet, texts = entry.sheet, entry.texts
    name = texts[sheet.name_position]
    marked = {
        position: sheet.table.headers[flag]
        for flag, target, covered in sheet.cell_flags
        if (values.is_not_no(texts[flag]) if target == "cell_hidden" else not values.is_yes(texts[flag]))
        for position in covered
    }
    for position in range(len(sheet.table.headers)) if sheet.withheld_cells else marked:
        if not texts[position] or position == sheet.name_position:
            continue
        header = sheet.table.headers[position]
        digest = sha1(re.sub(r"\W", "", name + texts[position]).encode(), usedforsecurity=False).hexdigest()[:12]
        if position in marked:
            sheet.withheld_cells[digest] = marked[position]
        elif digest in sheet.withheld_cells:
            message = "This value was marked as private before, so it is kept for staff. Add it by hand to show it."
            entry.report.warn(message, file=sheet.table.name, row=entry.number, field=header)
        else:
            continue
        entry.extra["service"][f"{header} (private)"], texts[position] = texts[position], ""
