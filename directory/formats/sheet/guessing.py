"""The guesses that one header alone cannot settle. In doubt a column is kept, for staff only."""

import re
from collections.abc import Callable, Sequence

from core.exchange.mapping import KEEP, Samples, Target, guess_columns
from core.reading.errors import Unreadable
from core.reading.tables import normalise_header
from core.reading.values import parse_email, parse_phone
from core.search.addresses import split_address
from core.search.hours import parse_hours
from directory.formats.sheet import values
from directory.formats.sheet.columns import IDS, LABELS

NAMES = ("name", "location", "organization")

_PERSON = re.compile(
    r"(?:\w+_)?(?:contact_?(?:name|person|first_name|last_name)|director|manager|coordinator)(?:_name|_s)?"
    r"|(?:first|last)_name|(?:primary_|main_)?contact|poc(?:_name)?|point_of_contact"
)
_NOT_PUBLIC = re.compile(
    r"(?:^|_)(?:poc|point_of_contact|staff|internal|private|confidential|admin\w*|personal|director|manager|"
    r"coordinator|owner|volunteers?|donat\w+|submit\w+|creator|editor|mail(?:ing)?_(?!address$)|mailing|billing|"
    r"emergency_contact|your|parent|old|former|previous)(?:_|$)"
)
_WITHHOLDING = ("confidential", "hidden", "internal_notes")
_NUMBERED_STREET = re.compile(r"(?i)\d+[\w-]* +\w|p\.? ?o\.? box")


def is_our_own(headers: Sequence[str]) -> bool:
    return all(label in headers for label in (LABELS["name"], *(target.label for target in IDS)))


def guess(samples: Samples, targets: Sequence[Target]) -> dict[str, str]:
    if is_our_own(list(samples)):
        # Its other columns are extension fields, whatever their names suggest.
        by_label = {label: name for name, label in LABELS.items()}
        return {header: by_label.get(header, KEEP) for header in samples}
    return _Guess(samples, targets).columns


class _Guess:
    def __init__(self, samples: Samples, targets: Sequence[Target]) -> None:
        self.samples = samples
        self.words = {header: normalise_header(header) for header in samples}
        self.columns = dict.fromkeys(samples, KEEP)
        private = self._private()
        vague = [header for header in samples if header not in private and self._is_vague(header)]
        plain = {header: cells for header, cells in samples.items() if header not in private and header not in vague}
        withholding = [target for target in targets if target.name in _WITHHOLDING]
        self.columns |= guess_columns(plain, targets)
        self.columns |= guess_columns({header: samples[header] for header in private}, withholding)
        for header in sorted(vague, key=lambda header: self.words[header] == "title"):
            self._offer(header, *self._meanings(header))
        for header, name in self.columns.items():
            if name == "id" and self.words[header] != "service_id" and self._repeats(header):
                self.columns[header] = KEEP
            elif name == KEEP and "confiden" in self.words[header] and self._mostly(header, values.is_yes_or_no):
                self.columns[header] = "confidential"
        self._by_values([header for header in plain if self.columns[header] == KEEP])

    def _private(self) -> list[str]:
        """Beside a person's name, a contact's phone and e-mail address are that person's."""
        headers = list(self.words)
        people = [position for position, header in enumerate(headers) if self._is_person(header)]
        is_form = "timestamp" in self.words.values()
        return [
            header
            for position, (header, words) in enumerate(self.words.items())
            if position in people
            or _NOT_PUBLIC.search(words.replace("e_mail", "email"))
            or (people and "contact" in words)
            or (re.match("e_?mail", words) and any(0 < position - person <= 3 for person in people))
            or (is_form and words == "email_address")
        ]

    def _is_person(self, header: str) -> bool:
        words, others = self.words[header], set(self.words.values())
        if words == "name":
            return bool(others & {"title", "job_title", "position"} and others & {"organization", "agency"})
        is_name = self._mostly(header, lambda text: not re.search(r"[\d@]", text), share=0.3)
        return bool(_PERSON.fullmatch(words)) and (is_name or not self.samples[header])

    def _is_vague(self, header: str) -> bool:
        words = self.words[header]
        is_vague = re.fullmatch(r"name|title|location(?:_1)?|where|contact(?:_info\w*|_details)?", words)
        return bool(is_vague) or self._is_house_number(header)

    def _is_house_number(self, header: str) -> bool:
        is_address = re.fullmatch(r"(?:street|address|number)(?:_2)?", self.words[header])
        if not is_address or header.endswith(" 2") or self.words[header] == "address_2":
            return False
        return self._mostly(header, lambda text: re.fullmatch(r"\d{1,6}[A-Za-z]?(?:-\d{1,4})?", text))

    def _meanings(self, header: str) -> tuple[str, ...]:
        words = self.words[header]
        if words == "name":
            return "name", "organization", "location"
        if words == "title":
            return () if "name" in self.words.values() else ("name",)
        if words.startswith("contact"):
            return ("phone",) if self._mostly(header, parse_phone) else self._if(header, parse_email, "email")
        if self._is_house_number(header):
            return ("street_number",) if "street" in self.columns.values() and words != "number" else ()
        if self._mostly(header, values.read_point):
            has_street = self._mostly(header, _NUMBERED_STREET.match) and not self._mostly(header, _is_only_a_point)
            return ("street", "point") if has_street else ("point",)
        if self._mostly(header, _NUMBERED_STREET.search):
            return ("street",)
        return self._if(header, values.is_words, "location")

    def _by_values(self, unknown: list[str]) -> None:
        """Only where the sheet lacks the thing altogether, and one column alone plainly holds it."""
        has_people = any(map(self._is_person, self.words))
        tests: dict[str, Callable[[str], object]] = {
            "street": lambda text: _NUMBERED_STREET.match(text) and split_address(text)["state_province"],
            "point": _is_only_a_point,
            "hours": lambda text: len(text) < 300 and parse_hours(text),
            "phone": lambda text: not has_people and not text.isdigit() and len(parse_phone(text).number) >= 8,
        }
        for name, test in tests.items():
            if name in self.columns.values() or (name == "hours" and {"monday", "days"} & {*self.columns.values()}):
                continue
            found = [header for header in unknown if self._mostly(header, test, share=0.8)]
            if len(found) == 1 and not re.search("cell|mobile|home|fax|office|clos|id$|ein", self.words[found[0]]):
                self._offer(found[0], name)
        for header in unknown:
            if re.fullmatch(r"services(?:_offered|_provided)?", self.words[header]):
                self._offer(header, *self._if(header, values.is_words, "description"))
        named = [header for header in unknown if re.search(r"name\Z|\Aname_of", self.words[header])]
        if len(named) == 1 and not set(NAMES) & {*self.columns.values()} and "street" in self.columns.values():
            self._offer(named[0], "name")

    def _offer(self, header: str, *names: str) -> None:
        free = [name for name in names if name == "phone" or name not in self.columns.values()]
        if free and self.columns[header] == KEEP:
            self.columns[header] = free[0]

    def _if(self, header: str, test: Callable[[str], object], name: str) -> tuple[str, ...]:
        return (name,) if self._mostly(header, test) else ()

    def _mostly(self, header: str, test: Callable[[str], object], share: float = 0.5) -> bool:
        cells, passed = self.samples[header][:40], 0
        for cell in cells:
            try:
                passed += bool(test(cell[:1000]))
            except Unreadable:
                continue
        return bool(cells) and passed >= share * len(cells)

    def _repeats(self, header: str) -> bool:
        cells = self.samples[header]
        return len(cells) >= 5 and len(set(cells)) * 3 <= len(cells)


def _is_only_a_point(text: str) -> bool:
    return (point := values.read_point(text)) is not None and not point[0]
