"""The form in which text is indexed and searched."""

import re
import unicodedata
from collections.abc import Sequence

_MARKS = re.compile("[\u0300-\u036f'’]")
_TAGS = re.compile(r"</?[a-zA-Z][^<>]*>|&#?\w{2,8};")
_SEPARATORS = re.compile(r"[\W_]+")
# PostgreSQL refuses a search vector over 1 MB.
LONGEST_TEXT = 50_000


def fold(text: str) -> str:
    """Lower-case words without accents, markup or punctuation, so that "Food/Café" finds "cafe"."""
    text = _TAGS.sub(" ", text[:LONGEST_TEXT])
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
    return _SEPARATORS.sub(" ", _MARKS.sub("", text.casefold())).strip()


def words_sql(columns: Sequence[str]) -> str:
    """The search vector of up to four folded texts, the first weighing most."""
    return " || ".join(
        f"setweight(to_tsvector('english', {column}), '{weight}')"
        for column, weight in zip(columns, "ABCD", strict=False)
    )
