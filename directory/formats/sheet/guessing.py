"""What each column holds, from its header and its values together. In doubt it is kept, for staff only."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from core.exchange.mapping import KEEP, Samples, Target, guess_columns
from core.hours import parse_hours
from core.reading.values import parse_email
from directory.formats.sheet import clues, content, values
from directory.formats.sheet.by_values import guess_by_values
from directory.formats.sheet.column_guess import NAMES, WAYS_TO_FIND, ColumnGuess
from directory.formats.sheet.columns import DAY_TARGETS, DAYS, FOR_MAIL, IDS, LABELS, TRANSLATION
from directory.formats.sheet.map_layers import geocoders_columns
from directory.formats.sheet.name_columns import guess_names
from directory.formats.sheet.nested import guess_nested, inner_names
from directory.formats.sheet.only_address import guess_only_address
from directory.formats.sheet.privacy import guess_flag, is_marked
from directory.formats.sheet.respondents import respondents_columns
from directory.formats.sheet.translations import may_be_translations, translated_column

__all__ = ["NAMES", "WAYS_TO_FIND", "guess", "is_our_own"]

_PERSON = re.compile(
    r"(?:\w+_)?(?:contact_(?:name|person|first_name|last_name)|director|manager|coordinator)(?:_name|_s)?"
    r"|first|last|(?:first|last)_name|(?:primary_|main_)?contact|poc(?:_name)?|point_of_contact|name_(?:contact\w*|director)"
    r"|name_(?:of_)?(?:the_)?(?:doctor|officer|pastor|person)\w*|(?:officer|pastor)_name"
)
_OF_A_CONTACT = (
    "contact|person|phone|number|name|email|information|details|and|or|of|s|primary|main|public|general|work|office|"
    "business|site|agency|organization|program|service|facility|location|pantry|shelter|attributes|properties|fields"
)
_WITHHOLDING = ("confidential", "hidden", "internal_notes")
_NUMBERED_STREET = re.compile(r"(?i)\d+[\w-]* +\w|p\.? ?o\.? box")
_TRANSLATED = "|".join(["en", "es", "fr", "de", "pt", "zh", "vi", "ko", "ru", "ar", "ht", "sp", *clues.LANGUAGES])


def is_our_own(headers: Sequence[str]) -> bool:
    return all(label in headers for label in (LABELS["name"], *(target.label for target in IDS)))


def guess(samples: Samples, targets: Sequence[Target]) -> dict[str, str]:
    if is_our_own(list(samples)):
        # Its other columns are extension fields, whatever their names suggest.
        by_label = {label: name for name, label in LABELS.items()}
        return {header: by_label.get(header, KEEP) for header in samples}
    targets = [target for target in targets if target.name != TRANSLATION]
    translations = may_be_translations(samples)
    while True:
        others = {header: cells for header, cells in samples.items() if header not in translations}
        columns = guess_nested(others, lambda rest: _Guess(rest, targets).columns)
        # "Spanish hotline" translates nothing, and is guessed like any other column.
        confirmed = [header for header in translations if translated_column(header, columns)]
        if confirmed == translations:
            return {header: columns.get(header, TRANSLATION) for header in samples}
        translations = confirmed


class _Guess(ColumnGuess):
    def __init__(self, samples: Samples, targets: Sequence[Target]) -> None:
        super().__init__(samples, targets)
        self.people = [position for position, header in enumerate(samples) if self._is_person(header)]
        self.added = geocoders_columns(samples)
        self.private = {*self._private(), *self.added, *respondents_columns(samples, self.headers)}
        self.inner_names = inner_names(samples, self.words)
        self._days_and_flags()
        self._table_of_hours()
        self._by_header(targets)
        self._ticks()
        self._by_clues()
        guess_by_values(self)
        self._only_phone()
        if any(target.name == FOR_MAIL for target in targets):
            guess_only_address(self)
        guess_names(self)
        self._unheaded()
        self._rest_of_groups()

    def _private(self) -> Iterator[str]:
        """Beside a person's name, a contact's phone and e-mail address are that person's."""
        is_form = "timestamp" in self.words.values()
        headers = list(self.headers.values())
        has_contact_person = any(not headers[position].has("manager|director") for position in self.people)
        for position, (header, read) in enumerate(self.headers.items()):
            follows_person = any(0 < position - person <= 3 for person in self.people)
            if (
                position in self.people
                or re.search(r"(?:\A|\.)__", header)
                or is_marked(header, read)
                or (has_contact_person and read.has("contact"))
                or (self.people and read.has("mobile|home_phone"))
                or (follows_person and read.has("email"))
                or (is_form and read.text == "email_address")
            ):
                yield header

    def _is_person(self, header: str) -> bool:
        words, others = self.words[header], set(self.words.values())
        if words == "name":
            return bool(others & {"title", "job_title", "position"} and others & {"organization", "agency"})
        is_name = self.mostly(header, lambda text: not re.search(r"[\d@]|://", text), share=0.3)
        return bool(_PERSON.fullmatch(words)) and (is_name or not self.samples[header])

    def _days_and_flags(self) -> None:
        for header, read in self.headers.items():
            is_labelled = header in (LABELS["publication"], LABELS["internal_notes"], *self.added)
            if not is_labelled and (flag := guess_flag(header, self.headers, self.samples[header])):
                self.columns[header] = flag
            elif read.day and header not in self.private:
                self.columns[header] = self._day_target(header)
        whole_days = [self.words[header] for header, name in self.columns.items() if name in DAYS]
        for header in self.unknown():
            if self.headers[header].day and whole_days.count(self.words[header]) >= 3:
                self.columns[header] = self.headers[header].day

    def _day_target(self, header: str) -> str:
        read, cells = self.headers[header], self.samples[header]
        if read.has("notes|frequency|weeks?"):
            return f"{read.day}_notes"
        if cells and self._is_ticks(header) and read.has("close|closed"):
            return f"{read.day}_closed"
        if not cells or self.mostly(header, values.is_time):
            has_time = not cells or any(map(values.has_digits, cells))
            if read.has("close|end|to|until|finish"):
                return f"{read.day}_closes"
            closes = (each.day == read.day and each.has("close|end|to") for each in self.headers.values())
            if read.has("open|opening|start|from|begin") and (has_time or any(closes)):
                return f"{read.day}_opens"
        is_plain = not read.without("hours|times?|open|opening|day|schedule|of|operation")
        fits = self.mostly(header, lambda text: values.is_day_cell(text) or content.is_hours(text))
        return read.day if (is_plain or fits) and not read.has("close|closed") else KEEP

    def _table_of_hours(self) -> None:
        """A list of lists has a column for each line. Lines stay words unless each stands alone, as seasons do not."""
        tables = defaultdict(list)
        for header in self.unknown():
            if (line := re.fullmatch(r"(.+)\.\d+", header)) and self.headers[header].has("hours|schedules?|opening"):
                tables[line[1]].append(header)
        for headers in tables.values():
            cells = [cell for header in headers for cell in self.samples[header]]
            if content.mostly(cells, _is_line_of_hours) and not content.mostly(cells, parse_hours, share=0.9):
                self.columns |= dict.fromkeys(headers, "hours_notes")

    def _by_header(self, targets: Sequence[Target]) -> None:
        unknown = self.unknown()
        if any(self.words[header] == "pantry_name" and self.samples[header] for header in unknown):
            # A pantry's food bank is the one that supplies it, and not its place.
            unknown = [header for header in unknown if self.words[header] != "food_bank"]
        vague = [header for header in unknown if self._is_vague(header)]
        plain = {header: self.samples[header] for header in unknown if header not in vague}
        self.columns |= guess_columns(
            plain, [each for each in targets if each.name not in DAY_TARGETS], self._spellings
        )
        private = {header: self.samples[header] for header in self.private - self.added if not self.columns[header]}
        self.columns |= guess_columns(private, [each for each in targets if each.name in _WITHHOLDING], self._spellings)
        for header, name in self.columns.items():
            if name == "id" and self.words[header] != "service_id" and self._repeats(header):
                self.columns[header] = KEEP
            elif name in ("street", "state", "country") and not self.mostly(header, _is_place):
                self.columns[header] = KEEP if self.samples[header] else name
        for header in sorted(vague, key=lambda header: (self.words[header] == "title", self._is_house_number(header))):
            self.offer(header, *self._meanings(header))

    def _spellings(self, header: str) -> list[str]:
        """The Romance languages put the head word first: "nombre del centro"."""
        words, number, _ = self.headers[header]
        return [header, *(f"{' '.join(each)} {number}" for each in (words, words[::-1]) if each)]

    def _is_vague(self, header: str) -> bool:
        words = self.words[header]
        is_vague = re.fullmatch(r"name|title|location|where|contact(?:_information|_details)?", words)
        return bool(is_vague) or self._is_house_number(header)

    def _is_house_number(self, header: str) -> bool:
        read = self.headers[header]
        is_address = read.text in ("street", "address", "number") and (not read.number or header.endswith(")"))
        return is_address and self.mostly(header, values.is_house_number)

    def _meanings(self, header: str) -> tuple[str, ...]:
        words = self.words[header]
        if header in self.inner_names:
            return self.inner_names[header]
        if words == "name":
            is_count = self.mostly(header, str.isdigit, share=0.9) and header.lower() != "name"
            return () if is_count else ("name", "organization", "location")
        if words == "title":
            has_name = any(text == "name" and each not in self.inner_names for each, text in self.words.items())
            return () if has_name else ("name",)
        if words.startswith("contact"):
            return ("phone",) if self.mostly(header, content.is_phone) else self._if(header, parse_email, "email")
        if self._is_house_number(header):
            # A bare "No." is also how rows are counted.
            streets = [each for each, name in self.columns.items() if name == "street"]
            headers = list(self.columns)
            follows = any(0 < headers.index(header) - headers.index(street) <= 4 for street in streets)
            has_numbers = any(self.mostly(street, values.has_digits) for street in streets)
            return ("street_number",) if streets and (words != "number" or (follows and not has_numbers)) else ()
        if self.mostly(header, values.read_point):
            has_street = self.mostly(header, _NUMBERED_STREET.match) and not self.mostly(header, values.is_only_a_point)
            return ("street", "point") if has_street else ("point",)
        if self.mostly(header, _NUMBERED_STREET.search) or self.mostly(header, content.is_street, share=0.3):
            return ("street",)
        return self._if(header, values.is_name, "location")

    def _by_clues(self) -> None:
        has_days = not DAY_TARGETS.isdisjoint(self.columns.values())
        for clue in clues.CLUES:
            # A column that few rows have must not take the place of one that most have.
            for header in sorted(self.unknown(), key=lambda header: len(self.samples[header]) * 4 < self.rows):
                read = self.headers[header]
                if not read.has(clue.words) or read.has(clues.NEVER) or (clue.unless and read.has(clue.unless)):
                    continue
                is_taken = clue.target in self.columns.values()
                if (is_taken and read.has(_TRANSLATED)) or (has_days and clue.target == "days"):
                    continue
                if clue.target == "street_2" and not read.number and not read.has("suite|extra|additional|supplement"):
                    continue
                if self.mostly(header, clue.test) and not self._is_ticks(header):
                    self.offer(header, clue.target)
        if "closes" in self.columns.values() and "opens" not in self.columns.values():
            # Among its times are remarks, which made it look like whole hours.
            for header, name in self.columns.items():
                if name in ("hours", KEEP) and self.headers[header].has("(?:time|hours)_open|open_(?:time|hours)"):
                    self.columns[header] = "opens"

    def _ticks(self) -> None:
        unknown = self.unknown()
        for is_run, run in groupby(self.columns, lambda each: each in unknown and self._is_ticks(each, if_empty=True)):
            ticks = [each for each in run if is_run and not self.headers[each].has(rf"{clues.NEVER}|not|\Anumber")]
            for header in filter(self.samples.get, ticks):
                self.offer(header, *(name for name, words in clues.TICKS if self.headers[header].has(words)))
            # Side by side with several kinds of help, the rest are kinds of help too.
            if sum(self.columns[header] == "ticked_category" for header in ticks) >= max(3, len(ticks) / 3):
                for header in ticks:
                    self.offer(header, "ticked_category")

    def _is_ticks(self, header: str, *, if_empty: bool = False) -> bool:
        cells = [cell for cell in self.samples[header] if cell.lower() not in values.NOT_KNOWN]
        return content.mostly(cells, values.is_yes_or_no, share=0.8) if cells else if_empty

    def _unheaded(self) -> None:
        """With no header to go by, a town is known by following the street, and a state by following the town."""
        for before, header in pairwise(self.columns):
            if self.headers[header].is_blank:
                for name, (after, test) in clues.UNHEADED.items():
                    if (not after or self.columns[before] in after) and self.mostly(header, test, share=0.8):
                        self.offer(header, name)

    def _rest_of_groups(self) -> None:
        """Day 7 holds what Day 1 does, however few and odd its values in the sampled rows."""
        known = {
            self.words[header]: name
            for header, name in self.columns.items()
            if name in self.repeating and self.headers[header].number and self.words[header] not in ("", "column")
        }
        for header in self.unknown():
            if self.headers[header].number and not self.headers[header].day:
                self.columns[header] = known.get(self.words[header], KEEP)

    def _only_phone(self) -> None:
        """In a list with no other number, the contact's is the one to call. A personal one says that it is."""
        if any(name == "phone" and self.samples[header] for header, name in self.columns.items()):
            return
        for header in filter(self.private.__contains__, self.columns):
            read = self.headers[header]
            is_contact = read.has("contact") and not read.without(_OF_A_CONTACT)
            if is_contact and self.mostly(header, content.is_phone, share=0.3):
                self.offer(header, "phone")

    def _if(self, header: str, test: content.Test, name: str) -> tuple[str, ...]:
        return (name,) if self.mostly(header, test) else ()

    def _repeats(self, header: str) -> bool:
        cells = self.samples[header]
        return len(cells) >= 5 and len(set(cells)) * 3 <= len(cells)


def _is_place(text: str) -> bool:
    return values.is_words(values.address_in_link(text) or text)


def _is_line_of_hours(text: str) -> bool:
    """Times with words that may be their days, in any language."""
    parts = text.split("; ")
    has_words = any(values.is_words(part) and not values.has_digits(part) for part in parts)
    return has_words and content.has_times(" ".join(text.split()))
