"""Cutting a text about hours into days, times and other words, none of which is read yet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from core.hours.clock import TIME_RANGE, earliest_plain_hour
from core.hours.days import ISO_DATE, LIMIT
from core.hours.languages import ALSO_WORDS, DAY_NUMBERS, DAY_VOCABULARY, in_english
from core.hours.remarks import CLOSED, KNOWN_LABEL, PHONE_NUMBER
from core.hours.text import as_written, fold
from core.reading.errors import Unreadable

Kind = Literal["days", "times", "always", "closed", "break", "words"]

MAX_PIECES = 200
# These stand in for each character of a date or other limit, and of words that could be taken for hours.
_LIMIT_MARK, _WORD_MARK = "\x01", "\x02"
_LIMIT = re.compile(rf"\b(?:{LIMIT}|{ISO_DATE})\b")
_ALWAYS = (
    r"\b24 ?(?:hours? ?|hrs? ?|h ?)?[/x] ?7(?:[/x]365)?\b(?! days)|\balways open\b|\bsiempre abierto\b"
    r"|\b24 ?h ?/ ?24(?:,| et)? 7 ?j? ?/ ?7\b"
)
_ALL_DAY = (
    r"\b(?:las )?24 ?-?(?:hours?|hrs?|horas|heures|stunden|hs?)\b\.?"
    r"(?: (?:a|per) day|/day| del dia| al dia| por dia| ?/ ?24| sur 24)?|\brund um die uhr\b"
)
_FOR_LUNCH = r"(?: (?:daily|each day|every day|for lunch))*"
_TIMES = re.compile(
    rf"(?P<always>{_ALWAYS})|(?P<all_day>{_ALL_DAY})"
    rf"|(?P<pause>\b(?:(?:{CLOSED}){_FOR_LUNCH}|lunch break|mittagspause):? \(?)?{TIME_RANGE}(?(pause){_FOR_LUNCH})"
    rf"|(?P<closed>\b(?:{CLOSED})\b(?: all day)?|(?<=\b(?:mo|tu|we|th|fr|sa|su) )off\b)"
)
_CLAUSE = re.compile(r"""(?:(?! - )[^,.:;|()"*!\n])+""")
_WORD = re.compile(rf"[\w{_LIMIT_MARK}{_WORD_MARK}]+(?:'s\b)?|[^\w &/+\[\]-]")
_JOIN = re.compile(r"(?:[ &/+-]|\b(?:and|open|from|hours|only|at|y|et|und|e|sowie|puis|abierto|ouvert|aberto)\b)*")
_ENGLISH_NAME = (
    rf"(?:{'|'.join(DAY_NUMBERS['en'])}|lunes|martes|miercoles|jueves|viernes|sabados?|domingos?)(?:'s|\d\w+|last)?"
    r"|(?=[mtwfs])m?(?:tu?)?w?(?:th)?f?(?:sa)?(?:su)?(?<=[a-z])|mtwtf|\d+(?:mo|tu|we|th|fr|sa|su)"
    r"|daily|nightly|everyday|week(?:day|end)s?"
)
_ENGLISH_WORD = re.compile(
    rf"{_ENGLISH_NAME}|{_LIMIT_MARK}+|\d+(?:st|nd|rd|th)?|first|second|third|fourth|fifth|last|seven|days?|ends?|a|per"
    r"|through|thru|to|till?|and|y|on|in|the|of|every|each|only|open|from|de|hours|weekly|other|alternat(?:e|ing)"
    r"|alt|fortnightly|weeks?|months?|monthly|years?|except"
)
_NAMES_A_DAY = re.compile(rf"\b(?:{_ENGLISH_NAME}|(?:every|each|week) day|(?:7|seven) days)\b(?!\?)")
_HOW_OFTEN = re.compile(r"\b(?:weeks?|month\w*|other|alternat\w+|fortnightly)\b")


@dataclass(eq=False)
class Piece:
    kind: Kind
    start: int
    end: int
    # For times and breaks. None for all day.
    clock: re.Match[str] | None = None
    label: str = ""
    remarks: list[str] = field(default_factory=list)
    breaks: list["Piece"] = field(default_factory=list)


class Text:
    """A text and its pieces, for one guess at its language."""

    def __init__(self, text: str, language: str) -> None:
        self.written = as_written(text)
        self.folded = fold(self.written)
        self.language = language
        self.earliest_hour = earliest_plain_hour(self.folded)
        masked = re.sub(PHONE_NUMBER, lambda match: _WORD_MARK * len(match[0]), self.folded)
        if language == "en" and not re.search(r"\d ?h", masked):
            # Eastern Time, and not the French "and".
            masked = re.sub(r"\bet\b", _WORD_MARK * 2, masked)
        self._masked = _LIMIT.sub(lambda match: _LIMIT_MARK * len(match[0]), masked)
        self.pieces = list(self._scan())
        if len(self.pieces) > MAX_PIECES:
            raise Unreadable("is too long to be read as days or hours")

    def of(self, piece: Piece) -> str:
        return self.folded[piece.start : piece.end]

    def english(self, piece: Piece) -> str:
        return in_english(self.of(piece), self.language)

    def between(self, one: Piece, other: Piece) -> str:
        return self.folded[one.end : other.start]

    def on_one_line(self, one: Piece, other: Piece) -> bool:
        return not re.search(r"[;\n]", self.between(one, other))

    def is_bracketed(self, piece: Piece) -> bool:
        before, after = self.folded[: piece.start].rstrip(" *"), self.folded[piece.end :].lstrip(" .!*")
        return (before[-1:], after[:1]) in (("(", ")"), ('"', '"'))

    def names_a_day(self, piece: Piece) -> bool:
        return bool(_NAMES_A_DAY.search(self.english(piece)))

    def _scan(self) -> Iterator[Piece]:
        position = 0
        for match in _TIMES.finditer(self._masked):
            yield from self._days_and_words(position, match.start())
            position = match.end()
            if match["always"] or match["closed"]:
                yield Piece("always" if match["always"] else "closed", *match.span())
            else:
                yield Piece("break" if match["pause"] else "times", *match.span(), None if match["all_day"] else match)
        yield from self._days_and_words(position, len(self._masked))

    def _days_and_words(self, start: int, end: int) -> list[Piece]:
        pieces: list[Piece] = []
        for match in _CLAUSE.finditer(self._masked, start, end):
            for piece in self._split(*match.span()):
                if pieces and self._continues(pieces[-1], piece):
                    pieces[-1].end = piece.end
                else:
                    pieces.append(piece)
        for piece in pieces:
            if piece.kind == "days" and self.of(piece).count("(") > self.of(piece).count(")"):
                piece.end += self.folded.startswith(")", piece.end)
            # A footnote's star says that something about these days is missing.
            piece.end += piece.kind == "days" and self.folded.startswith("*", piece.end)
        return pieces

    def _continues(self, days: Piece, more: Piece) -> bool:
        if not days.kind == more.kind == "days" or not self.on_one_line(days, more):
            return False
        if self._masked[more.start] == _LIMIT_MARK:
            return True
        # The "every other week" of "Tue 10-12 every other week, Thu 1-3" is not about Thursday.
        follows_times = re.search(r"[\w.] ?,? ?\Z", self.folded[max(days.start - 4, 0) : days.start])
        if follows_times and "," not in self.of(days) and _HOW_OFTEN.search(self.english(days)):
            return self.names_a_day(days) and not re.search(r'[()"]', self.between(days, more))
        return not re.search(r'[()"]', self.between(days, more))

    def _split(self, start: int, end: int) -> Iterator[Piece]:
        """A clause is days, or words, or days with a known label before them or other words after them."""
        clause = self._masked[start:end]
        start, end = start + len(clause) - len(clause.lstrip(" -&/+")), start + len(clause.rstrip(" -&/+"))
        if _JOIN.fullmatch(clause):
            if start < end and self._masked.startswith(":", end) and not self._masked[:start].rstrip(" ")[-1:].strip():
                yield Piece("words", start, end)
            return
        if not (words := list(_WORD.finditer(self._masked, start, end))):
            if start < end:
                yield Piece("words", start, end)
            return
        while _JOIN.fullmatch(words[-1][0]) and not self._is_day_word(words[-1][0]) and len(words) > 1:
            end = words[-2].end()
            words.pop()
        if all(self._is_day_word(word[0]) for word in words):
            yield Piece("days", start, end)
            return
        label = KNOWN_LABEL.match(self._masked, start, end)
        days = self._leading_days([word for word in words if not label or word.start() >= label.end()], end)
        if not days:
            yield Piece("words", start, end)
            return
        if label:
            yield Piece("words", *label.span())
        yield days
        if rest := self._masked[days.end : end].lstrip(" -"):
            yield Piece("words", end - len(rest), end)

    def _leading_days(self, words: list[re.Match[str]], end: int) -> Piece | None:
        count = next((index for index, word in enumerate(words) if not self._is_day_word(word[0])), len(words))
        # The "first" of "Sat first come, first served" is not about Saturday.
        while count and words[count - 1].end() < end:
            last = Piece("days", *words[count - 1].span())
            if self.of(last) not in ALSO_WORDS and re.search("month|feira|day", self.of(last) + self.english(last)):
                break
            if self.of(last) not in ALSO_WORDS and self.names_a_day(last):
                break
            count -= 1
        days = Piece("days", words[0].start(), words[count - 1].end()) if count else None
        return days if days and self.names_a_day(days) else None

    def _is_day_word(self, word: str) -> bool:
        if self.language == "en":
            return bool(_ENGLISH_WORD.fullmatch(word))
        return word in DAY_VOCABULARY[self.language] or bool(re.fullmatch(r"\d\w{0,4}|[ªº]|er", word))
