"""The "Label: value" lines and two-column tables in a map's pop-up text."""

import re
from collections.abc import Callable, Set
from html.parser import HTMLParser

from core.reading.headers import normalise_header

_MARKUP = re.compile(r"<[a-zA-Z/][^<>]*>")
_BLOCKS = {"p", "div", "li", "ul", "ol", "table", "dl", "h1", "h2", "h3", "h4", "h5", "h6", "hr"}
_LABELLED = re.compile(r"([^\W\d][^:.!?@\n]{0,49}?[.?]?) ?:(?!//)(?!\d\d(?!\d))\s*(.*)", re.S)
_MOST_WORDS_IN_A_LABEL = 6
_DAY = re.compile(
    r"(?i)(?:(?:every|\d\w\w|first|second|third|fourth|last|and|&)\W+)*"
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|weekdays|weekends|daily|m ?- ?f|"
    r"lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo|lundi|mardi|mercredi|jeudi|vendredi|samedi|dimanche|"
    r"montag|dienstag|mittwoch|donnerstag|freitag|samstag|sonntag|segunda|ter[cç]a|quarta|quinta|sexta)s?\b"
)
_TIME = re.compile(r"(?i)\d ?(?:[ap]\.?m\b|h\b|uhr)|\d[:h]\d\d|\d ?(?:-|–|to) ?\d{1,2}\b|\bnoon\b|\bclosed\b")
# What a line with no label plainly is.
_PLAIN_LINES = {
    "Phone": re.compile(r"(?i)(?=(?:\D{0,3}\d){10})[+(]?\d[\d ().-]{8,18}(?: ?(?:x|ext\.?) ?\d{1,6})?"),
    "Email": re.compile(r"[\w.+-]{1,64}@[\w-]+\.[\w.-]+"),
    "Website": re.compile(r"(?:https?://|www\.)\S+"),
    "Address": re.compile(
        r"(?i)\d{1,6}[a-z]? (?:[\w.'-]+ ){1,4}(?:st(?:reet)?|ave(?:nue)?|r(?:oa)?d|blvd|boulevard|dr(?:ive)?|"
        r"lane|ln|way|pl(?:ace)?|c(?:our)?t|hwy|highway|pkwy|parkway|pike|terrace|circle)\b\.?(?:[ ,][\w ,.#-]{0,60})?"
    ),
}
_LAST_LINE_OF_ADDRESS = re.compile(r"[\w .'-]{2,40},? [A-Z]{2}\.?,? \d{5}(?:-\d{4})?")


def split_labelled(
    markup: str, not_labels: Set[str] = frozenset(), skip: Callable[[str], bool] | None = None
) -> tuple[dict[str, str], str]:
    """The values by label, and the remaining text. `not_labels` are normalised, and stay in the text."""
    values: dict[str, list[str]] = {}
    prose: list[str] = []
    current = ""
    for label, line in _lines(markup):
        if skip and line and skip(f"{label}: {line}" if label else line):
            current = ""
            continue
        if label:
            values.setdefault(label, []).append(line)
        if label or not line:
            current = ""
        else:
            current, text = _label_of(line, current, values.get(current, []), not_labels)
            (values.setdefault(current, []) if current else prose).append(text)
    return {label: "\n".join(filter(None, lines)) for label, lines in values.items()}, "\n".join(prose)


def _label_of(line: str, current: str, so_far: list[str], not_labels: Set[str]) -> tuple[str, str]:
    """The label that the line starts or goes on with, or "" for prose; and its text."""
    awaits_value = bool(current) and not any(so_far)
    has_times = bool(so_far and (_DAY.match(so_far[-1]) or _TIME.search(so_far[-1]))) and current != "Phone"
    if _DAY.match(line) and (_TIME.search(line) or len(line) < 30):
        # One cell for all the days, so that none is shown without the others.
        return current if awaits_value or has_times else "Hours", line
    match = _LABELLED.fullmatch(line)
    if match and len(match[1].split()) <= _MOST_WORDS_IN_A_LABEL and normalise_header(match[1]) not in not_labels:
        return match[1].strip(), match[2]
    if awaits_value or (current and _LAST_LINE_OF_ADDRESS.fullmatch(line)):
        return current, line
    for label, pattern in _PLAIN_LINES.items():
        if len(line) < 300 and pattern.fullmatch(line):
            return label, line
    return current if has_times and _TIME.search(line) else "", line


def _lines(markup: str) -> list[tuple[str, str]]:
    """Each line, with a label if it is a row of a table."""
    if not _MARKUP.search(markup):
        return [("", " ".join(line.split())) for line in markup.splitlines()]
    parser = _Lines()
    # The parser gives up on a marked section that it does not know.
    parser.feed(markup.replace("<![", "<!"))
    parser.close()
    parser.end_row()
    parser.end_text()
    return parser.lines


class _Lines(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[str, str]] = []
        self._text: list[str] = []
        # Where each cell of the open row starts in `_text`.
        self._cells: list[int] = []
        self._is_hidden = False
        self._link = ""
        self._link_start = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("script", "style", "title"):
            self._is_hidden = True
        elif tag in ("tr", "table", "dt"):
            self.end_row()
            self.end_text()
        if tag in ("td", "th", "dt", "dd"):
            self._cells.append(len(self._text))
        elif tag == "br":
            self._text.append("\n")
        elif tag in _BLOCKS:
            self._end_line()
        elif tag == "a":
            self._link, self._link_start = dict(attrs).get("href") or "", len(self._text)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style", "title"):
            self._is_hidden = False
        elif tag in ("tr", "table", "dd"):
            self.end_row()
        elif tag in _BLOCKS:
            self._end_line()
        elif tag == "a" and self._link.startswith(("http://", "https://")):
            words = "".join(self._text[self._link_start :]).strip()
            before = "".join(self._text[max(self._link_start - 3, 0) : self._link_start]).rstrip()
            is_a_value = before.endswith(":") or self._link_start in self._cells[1:2]
            if words and (is_a_value or words in self._link):
                self._text[self._link_start :] = [self._link]
            elif words:
                self._text.append(f" ({self._link})")
            self._link = ""

    def handle_data(self, data: str) -> None:
        if not self._is_hidden and (data.strip() or self._text[-1:] != [" "]):
            self._text.append(re.sub(r"\s+", " ", data))

    def _end_line(self) -> None:
        if next((text for text in reversed(self._text) if text != " "), "\n") != "\n":
            self._text.append("\n")

    def end_row(self) -> None:
        cells, self._cells = self._cells, []
        if len(cells) == 2:
            label = " ".join("".join(self._text[cells[0] : cells[1]]).split()).rstrip(": ")
            if 0 < len(label) <= 80 and not _DAY.match(label):
                value = "\n".join(filter(None, map(str.strip, "".join(self._text[cells[1] :]).split("\n"))))
                del self._text[cells[0] :]
                self.end_text()
                self.lines.append((label, "" if value == "<Null>" else value))
                return
        for start in cells[1:]:
            self._text[start : start + 1] = [" " + "".join(self._text[start : start + 1])]
        if cells:
            self.end_text()

    def end_text(self) -> None:
        if text := "".join(self._text).strip():
            self.lines += [("", " ".join(line.split())) for line in text.split("\n")]
        self._text, self._link = [], ""
