"""Column names, and finding the row that holds them."""

import re
import unicodedata
from collections.abc import Sequence, Set
from functools import lru_cache
from itertools import dropwhile, zip_longest
from statistics import median_high

_PLURAL_INITIALS = re.compile(r"(?<=[A-Z]{2})s(?![a-z])")
_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_PUNCTUATION = re.compile(r"[\W_]+")
_FIGURES = re.compile(r"\W*+\d[\W\d]*+")
_ONLY_A_VALUE = re.compile(r"https?://\S+\Z|[\w.]+@\w+\.\w|(?!\d{4}-\d\d-)\+?(?:[(\d][ ().-]{0,2}){9}")
# Streets and degrees. A header may have one of these shapes, but then the cells below it seldom do.
_SHAPES = [
    re.compile(r"(?!(?:19|20)\d\d )\d{1,6} (?:\w+\.? ){0,2}[^\W\d]{2}"),
    re.compile(r"(?i)(?:calle|av(?:enida|da)?\.?|rua|\w{3,30}(?:straße|strasse|str\.|weg)) \D{0,40}\d"),
    re.compile(r"-?\d{1,3}[.,]\d{4}"),
]
# Inside a longer cell: an e-mail address, a link, a phone, or a British or American postcode.
_INSIDE = re.compile(
    r"\w@\w[\w-]*\.\w|https?://|\bwww\.|\d{3}\)?[ .-]\d{3}[ .-]\d{4}|\b0\d(?: ?\d){8}|"
    r"\b[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}\b|, [A-Z]{2} \d{5}\b"
)
_AN_EXAMPLE = re.compile(r"(?i)(?<![\w.@/])(?:e\.?g|ex|example|format|such as|like|please|see)\b[ .:,]|\?(?!\w)")
# A title and notes take no more rows than this.
_ROWS_ABOVE_HEADER = 30
_LONGEST_REMEMBERED = 100


def normalise_header(header: str) -> str:
    """`Postal Code`, `postalCode` and `POSTAL-CODE` all give `postal_code`."""
    return _remembered(header) if len(header) <= _LONGEST_REMEMBERED else _normalise(header)


def _normalise(header: str) -> str:
    text = unicodedata.normalize("NFKC", header).replace("'", "").replace("’", "")
    text = _WORD_BREAK.sub("_", _PLURAL_INITIALS.sub("S", text))
    return _PUNCTUATION.sub("_", text.lower()).strip("_")


# Recognising a file asks about the same few names thousands of times.
_remembered = lru_cache(maxsize=4096)(_normalise)


def name_columns(cells: Sequence[str], known: Set[str] = frozenset()) -> tuple[list[str], list[str]]:
    """The headers as written and as normalised, each list free of blanks and repeats."""
    written = [cell.strip() or f"Column {number}" for number, cell in enumerate(cells, 1)]
    names = [normalise_header(text) or f"column_{number}" for number, text in enumerate(written, 1)]
    # ACCESSURL has lost the word break that accessURL shows.
    run_together = {name.replace("_", ""): name for name in sorted(known)}
    names = [name if name in known else run_together.get(name.replace("_", ""), name) for name in names]
    positions = range(len(written))
    exact_first = sorted(positions, key=lambda position: written[position] != names[position])
    return _unique(written, positions, "{} ({})"), _unique(names, exact_first, "{}_{}")


def _unique(names: list[str], precedence: Sequence[int], pattern: str) -> list[str]:
    result = list(names)
    taken, seen = set(names), set()
    for position in precedence:
        name, number = names[position], 2
        if name in seen:
            while pattern.format(name, number) in taken:
                number += 1
            result[position] = pattern.format(name, number)
            taken.add(result[position])
        seen.add(name)
    return result


def count_known(cells: Sequence[str], known: Set[str]) -> int:
    return len({normalise_header(cell) for cell in cells if 0 < len(cell) < 100} & known) if known else 0


def find_header(rows: Sequence[Sequence[str]], known: Set[str]) -> int:
    """The index of the header among a table's first non-empty rows."""
    by_shape = _first_full_row(rows)
    hits = [count_known(row, known) for row in rows[:_ROWS_ABOVE_HEADER]]
    by_names = hits.index(max(hits))
    if by_names < by_shape:
        return by_names if hits[by_names] >= 2 and hits[by_names] > hits[by_shape] else by_shape
    # Values such as "phone" and "email" are also column names, so a later row must win clearly.
    return by_names if hits[by_names] >= 2 and hits[by_names] > 3 * hits[by_shape] else by_shape


def holds_values(cells: Sequence[str], known: Set[str], below: Sequence[Sequence[str]] = ()) -> bool:
    """Whether the row that stands where a header should has a phone, a link, a street or degrees, and so is data."""
    columns = [[row[position].strip() for row in below if position < len(row)] for position in range(len(cells))]
    pairs = [(cell.strip(), column) for cell, column in zip(cells, columns, strict=True)]
    found = [cell for cell, column in pairs if _ONLY_A_VALUE.match(cell) or _is_like_the_rest(cell, column)]
    # "Pantry" may be a header, but not if other rows have it too. A value is known only if a source has mapped it.
    alone = [cell for cell, column in pairs if cell not in column]
    return bool(known and found) and not count_known([*alone, *found], known)


def _is_like_the_rest(cell: str, column: Sequence[str]) -> bool:
    if _INSIDE.search(cell[:1000]) and not _AN_EXAMPLE.search(cell[:1000]):
        filled = [each[:1000] for each in column if each]
        if sum(bool(_INSIDE.search(each)) for each in filled) * 2 > len(filled) > 1:
            return True
    return any(
        shape.match(cell) and sum(bool(shape.match(each)) for each in column) * 2 > len(column) > 1 for shape in _SHAPES
    )


def join_header_rows(upper: Sequence[str], lower: Sequence[str], known: Set[str]) -> list[str] | None:
    """One header from two rows, such as Hours above the days of the week. None if they are not such a pair."""
    pairs = [(top.strip(), bottom.strip()) for top, bottom in zip_longest(upper, lower, fillvalue="")]
    below = [bottom for _, bottom in pairs if bottom]
    first = next((pair for pair in pairs if any(pair)), ("", ""))
    is_spanning = any(bottom and not top for top, bottom in pairs) and sum(bool(top) for top, _ in pairs) > 1
    if not is_spanning or first[1] or any(normalise_header(cell) not in known for cell in below):
        return None
    joined, above = [], ""
    for top, bottom in pairs:
        above = top or above
        joined.append(f"{above} {bottom}" if below.count(bottom) > 1 else bottom or top)
    return joined if len(below) > 1 else None


def _is_one_column(rows: Sequence[Sequence[str]]) -> bool:
    """A list with a comma here and there, as opposed to notes followed by a table."""
    widths = [len(row) for row in dropwhile(lambda row: len(row) == 1, rows)]
    return widths.count(1) * 2 >= len(widths)


def _first_full_row(rows: Sequence[Sequence[str]]) -> int:
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    counts = [len(cells) for cells in filled]
    usual_width = median_high([len(row) for row in rows if len(row) > 1] or [1])
    usual_count = median_high([count for count in counts if count > 1] or [1])
    if usual_count == 1 or _is_one_column(rows):
        return 0
    for index, cells in enumerate(filled[:_ROWS_ABOVE_HEADER]):
        is_comment = cells[0].startswith(("# ", "//")) and len(rows[index]) < usual_width
        if is_comment or len(cells) < 2 or len(cells) * 2 <= usual_count:
            continue
        if sum(bool(_FIGURES.fullmatch(cell)) for cell in cells) * 2 < len(cells):
            return index
        # These are values already, so the header is a short row above them.
        return max(range(index), key=lambda above: (counts[above], above), default=0)
    return 0
