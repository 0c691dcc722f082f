"""Rows of a sheet that are not listings."""

import re

from directory.formats.sheet.content import is_prose
from directory.formats.sheet.sheet_rows import SheetRow

_FOOTNOTE = re.compile(
    r"(?i)[*†‡#]|(?:please )?(?:notes?|notas?|n\.?b\.?|sources?|fuente|fonte|quelle|stand|hinweis|remarque|key|legend)"
    r" ?:|(?:last |list |data )?(?:updated|revised|compiled|current as of|as of|actualizado|mis à jour|atualizado)\b|©"
)
_TOTAL = re.compile(
    r"(?i)(?:grand |sub-? ?)?(?:total(?:s|es)?|totaux|totais|summe|gesamt|insgesamt)\b(?: (?:general|geral|number|"
    r"count|of|de|for)\b.*| \w+s)?[\W\d]*"
)
_FIGURES = re.compile(r"[\W\d]{1,6}|[\d,.$€£ %]+")


def why_no_listing(entry: SheetRow) -> str:
    """The warning for a footnote or a total, or "" for any other row."""
    filled = [text for text in entry.texts if text]
    if entry.sheet.is_ours or not filled or len(entry.texts) < 2:
        return ""
    if _TOTAL.fullmatch(filled[0]) and all(map(_FIGURES.fullmatch, filled[1:])) and not entry["phone"]:
        return "A row of totals was skipped."
    is_alone = len(filled) == 1 and len(entry.texts) > 2
    if is_alone and (_FOOTNOTE.match(filled[0]) or (is_prose(filled[0]) and filled[0].endswith((".", ":")))):
        return "The row holds only a note, and was skipped."
    return ""
