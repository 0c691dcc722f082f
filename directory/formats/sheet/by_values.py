"""The columns that no header gives away, known by their values as a person would know them."""

import re
from collections.abc import Sequence
from functools import partial

from core.exchange.mapping import KEEP
from core.places.addresses import is_post_office_box
from core.reading.values import parse_email
from directory.formats.sheet import clues, content, names, values
from directory.formats.sheet.column_guess import ColumnGuess
from directory.formats.sheet.columns import DAY_TARGETS
from directory.formats.sheet.notes import hours_in_note

_NOT_ITS_OWN = rf"{clues.NEVER}|{clues.ELSEWHERE}|home|clos\w*|holidays?|ein|notes"
_NOT_ITS_DOOR = f"{_NOT_ITS_OWN}|cross|near[a-z]*|legal|fiscal|postal|particular|registered|headquarters|hq"
_NOT_OPEN_DAYS = (
    f"{_NOT_ITS_OWN}|off|except|not|number|cerrad[a-z]*|descanso|ferm[a-z]*|repos|geschlossen|ruhe[a-z]*|"
    "fechad[a-z]*|folga"
)
# What a header may claim for a column that plainly holds something else.
_PARTS_OF_A_PLACE = ("location", "street", "city", "county", "state", "postcode")
_MAY_BE_MISLABELLED = (*_PARTS_OF_A_PLACE, "phone", "email", "website", "hours")
_BARE_PHONE = re.compile(r"(?:\(\d+\))?\d{9,11}")
_AFTERNOON = re.compile(r"(?i)p\.?m|\A(?:1[3-9]|2\d):")


def guess_by_values(guess: ColumnGuess) -> None:
    for step in (_forget_mislabelled, _street, _hours, _phones, _others):
        step(guess)


def _forget_mislabelled(guess: ColumnGuess) -> None:
    """A header that stands over the wrong column gives way to the values."""
    kinds = {"phone": _is_only_a_phone, "street": _starts_with_street, "hours": _is_only_times}
    for header, name in guess.columns.items():
        is_only_name = name == "location" and not guess.has("name", "organization")
        if name not in _MAY_BE_MISLABELLED or is_only_name:
            continue
        is_street = name == "location" and not guess.has("street") and _is_streets(guess, header, share=0.8)
        if is_street or any(guess.mostly(header, kinds[kind], share=0.8) for kind in kinds if kind != name):
            guess.columns[header] = KEEP


def _street(guess: ColumnGuess) -> None:
    found = [] if guess.has("street") else [each for each in guess.unknown() if _is_streets(guess, each)]
    if found := [each for each in found if not guess.headers[each].has(_NOT_ITS_DOOR)]:
        for header, name in guess.columns.items():
            # An empty column gives way to a full one, unless it may have been left empty on purpose.
            if name == "street" and not guess.samples[header] and not guess.headers[header].has("public|show"):
                guess.columns[header] = KEEP
        guess.offer(max(found, key=partial(_likeness_to_streets, guess)), "street")
    for header in [each for each, name in guess.columns.items() if name == "street"]:
        has_number = "street_number" in guess.columns.values() or guess.mostly(header, values.has_digits)
        if number := _number_named(guess, header) or ("" if has_number else _number_beside(guess, header)):
            guess.columns[number] = KEEP
            guess.offer(number, "street_number")


def _is_streets(guess: ColumnGuess, header: str, share: float = 0.5) -> bool:
    """Ward 3 and Clinic 12 look like addresses, but all their rows have the same words."""
    if not guess.mostly(header, content.names_street, share):
        return False
    cells, read = guess.samples[header], guess.headers[header]
    words = [re.sub(r"[\W\d]", "", cell) for cell in cells]
    if guess.mostly(header, content.is_street, share=0.6):
        return len(set(words)) > 1 or len(cells) < 5
    is_likely = read.is_blank or read.has(r"\Adom|add?r[a-z]*|dir[a-z]*") or len(set(words)) >= 5
    is_name = guess.mostly(header, names.names_institution) and not guess.mostly(header, content.is_street, 0.2)
    return is_likely and not is_name and len(set(words)) * 2 > len(set(cells))


def _likeness_to_streets(guess: ColumnGuess, header: str) -> tuple[float, bool]:
    """Of several spellings of the address, the one that most rows have holds, and then one in the Spanish order."""
    cells = guess.samples[header]
    tests = (content.names_street, content.names_street, content.may_be_street, content.is_street)
    likeness = sum(content.share_of(cells, test) for test in tests) - 4 * content.share_of(cells, is_post_office_box)
    return round(len(cells) / guess.rows * likeness, 1), guess.mostly(header, content.ends_in_house_number)


def _number_named(guess: ColumnGuess, street: str) -> str:
    """Wherever it stands. Streets such as Avenue 8 have figures of their own."""
    is_numbered = guess.mostly(street, lambda text: re.match(r"\d+[A-Za-z]?\b", text), share=0.3)
    if "street_number" in guess.columns.values() or is_numbered or guess.mostly(street, values.has_digits, 0.8):
        return ""
    found = _holding(guess, values.is_house_number, 0.8, f"{clues.NEVER}|census|tax|group|phone|floor|unit")
    return next((each for each in found if guess.headers[each].has(clues.HOUSE_NUMBER)), "")


def _number_beside(guess: ColumnGuess, street: str) -> str:
    """Capacities and postcodes are numbers too, so its header must allow it and its lengths must differ."""
    headers = list(guess.columns)
    position = headers.index(street)
    for header in headers[position + 1 : position + 2] + headers[max(position - 1, 0) : position]:
        read, cells = guess.headers[header], guess.samples[header]
        # The first column may only count the rows. In Mexico, "número ext." is the one on the door.
        is_allowed = read.has("building|bldg|door|number_extension") or (
            header != headers[0] and (read.is_blank or read.has("number$|n$"))
        )
        is_free = guess.columns[header] in (KEEP, "phone_extension") and header not in guess.private
        is_numbers = len(set(map(len, cells))) > 1 and guess.mostly(header, values.is_house_number, 0.8)
        if is_allowed and is_free and is_numbers and not read.has(f"{clues.NEVER}|phone"):
            return header
    return ""


def _hours(guess: ColumnGuess) -> None:
    if guess.has("hours", "opens", *DAY_TARGETS):
        return
    times = sorted(_holding(guess, _is_clock_time, 0.8, clues.NEVER), key=list(guess.columns).index)
    found = [
        each
        for each in _holding(guess, clues.speaks_of_hours, 0.7)
        if guess.headers[each].has(r"\A(?:open|availability|when)$") or guess.mostly(each, content.is_hours, 0.25)
    ]
    found = [each for each in _holding(guess, content.is_hours) or found if each not in times]
    # The others are for special cases, which fewer rows have. Several as full may be one for each day.
    found = [each for each in found if len(guess.samples[each]) * 2 > len(guess.samples[found[0]])]
    if not (guess.has("days") or (found and guess.mostly(found[0], clues.names_days))):
        _days(guess, before=found + times)
    if len(found) == 1 or (found and all(map(clues.A_KIND_OF_HELP.search, found))):
        guess.columns |= dict.fromkeys(found, "hours")
    elif len(times) == 2 and guess.has("days"):
        # Evening before morning is a night shelter, or else Close sorted before Open.
        if [guess.mostly(each, _AFTERNOON.search) for each in times] != [True, False]:
            guess.columns |= dict(zip(times, ("opens", "closes"), strict=True))
    else:
        for header, name in guess.columns.items():
            if name == "description" and guess.mostly(header, _is_mostly_hours, share=0.6):
                guess.columns[header] = "hours"


def _days(guess: ColumnGuess, before: list[str]) -> None:
    """Days that come after the times may be those on which it is closed."""
    days = _holding(guess, clues.is_only_days, 0.7, _NOT_OPEN_DAYS)
    is_first = len(days) == 1 and min(days + before, key=list(guess.columns).index) == days[0]
    if is_first and (before or guess.headers[days[0]].is_blank):
        guess.offer(days[0], "days")


def _phones(guess: ColumnGuess) -> None:
    has_phone = guess.has("phone")
    reaching = _holding(guess, _is_way_to_reach, unless=_NOT_ITS_OWN + "|office" * has_phone)
    share = 0.6 if has_phone or guess.people else 0.1
    found = [each for each in reaching if guess.mostly(each, content.is_written_phone, share)]
    if not (found or has_phone):
        # Bare figures may be any kind of id.
        found = [
            each
            for each in reaching
            if (guess.headers[each].is_blank and guess.mostly(each, _BARE_PHONE.fullmatch, share=0.8))
            or guess.mostly(each, content.is_north_american_phone, share=0.9)
        ]
    if guess.people:
        # A number that comes soon after a manager's name may be their own.
        headers = list(guess.columns)
        managers = [each for each in guess.people if not guess.headers[headers[each]].has(r"\Acontact")]
        found = [each for each in found if not any(0 < headers.index(each) - person <= 3 for person in managers)]
        found = [] if has_phone else found
    for header in found:
        phones = [cell for each, name in guess.columns.items() if name == "phone" for cell in guess.samples[each]]
        read = guess.headers[header]
        is_unlabelled = read.is_blank or (read.has("|".join(_MAY_BE_MISLABELLED)) and not read.has("phone"))
        if not (is_unlabelled and _may_be_faxes(guess.samples[header], phones)):
            guess.offer(header, "phone")


def _others(guess: ColumnGuess) -> None:
    """Where one column plainly holds the thing, and the sheet has no other."""
    tests: dict[str, content.Test] = {
        "point": values.is_only_a_point,
        "frequency": lambda text: "days" in guess.columns.values() and values.is_frequency(text),
        "email": lambda text: not guess.people and "@" in text and parse_email(text),
        "website": lambda text: re.match(r"https?:|www\.", text) and values.is_website(text),
    }
    for name, test in tests.items():
        if not guess.has(name) and len(found := _holding(guess, test)) == 1:
            guess.offer(found[0], name)


def _holding(guess: ColumnGuess, test: content.Test, share: float = 0.6, unless: str = _NOT_ITS_OWN) -> list[str]:
    """The unknown columns whose values pass, the fullest first."""
    found = [each for each in guess.unknown() if not guess.headers[each].has(unless)]
    found = [each for each in found if guess.mostly(each, test, share)]
    return sorted(found, key=lambda header: -len(guess.samples[header]))


def _is_clock_time(text: str) -> bool:
    return bool(re.search(r"(?i):|\d ?[ap]\.?m", text)) and values.is_time(text)


def _is_mostly_hours(text: str) -> bool:
    text = values.without_markup(text)
    return content.is_hours(text) and (values.has_digits(start := text.split(". ")[0]) or clues.names_days(start))


def _is_only_a_phone(text: str) -> bool:
    """Fewer figures may be a postcode, and more may be times such as 900-1200 100-400."""
    return (
        not re.search(r"[^\W\d]{4}", text) and 9 <= sum(map(str.isdigit, text)) <= 12 and content.is_written_phone(text)
    )


def _is_way_to_reach(text: str) -> bool:
    """One column may have phones in some rows and e-mail addresses in others."""
    is_address = len(text) < 100 and re.search(r"\w@\w|\A(?:www\.|https?:)", text)
    return content.is_written_phone(text) or bool(is_address or _BARE_PHONE.fullmatch(text))


def _is_only_times(text: str) -> bool:
    return _is_clock_time(text) or (content.has_times(text) and hours_in_note(text) == text)


def _starts_with_street(text: str) -> bool:
    return text[:1].isdigit() and content.is_street(text)


def _may_be_faxes(cells: Sequence[str], phones: Sequence[str]) -> bool:
    """An office's fax is on the same exchange as its phone. With no header, nothing else tells them apart."""
    numbers = {re.sub(r"\D", "", phone) for phone in phones}
    exchanges = {number[:-4] for number in numbers if not re.match(r"1?8(\d)\1", number)} - {""}
    figures = [re.sub(r"\D", "", cell) for cell in cells]
    return content.mostly(figures, lambda number: number not in numbers and number[:-4] in exchanges, share=0.3)
