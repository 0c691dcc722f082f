"""Guessing the legacy code page of text that is not Unicode."""

import re

from charset_normalizer import from_bytes

WESTERN = "cp1252"
_OTHER_LATIN = ("cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gbk", "koi8_r"]

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_PASSAGE = re.compile(rb"[\x80-\xff](?:[\x40-\x7e]? ?[\x80-\xff])*[\x40-\x7e]?")
_PUNCTUATION_IN_WORDS = "’‘´–—…·“”«»®™©°•\xa0\xad"


def guess_code_page(sample: bytes) -> str:
    """Windows-1252, unless the sample is clearly nonsense in it and sense in another page."""
    runs = _HIGH_RUN.findall(sample)
    # Latin alphabets accent a letter here and there; other scripts fill whole words with high bytes.
    in_words = sum(len(run) for run in runs if len(run) >= 3 and len(set(run)) >= 3)
    if in_words >= 4 and in_words * 2 > sum(map(len, runs)):
        passages = b" ".join(dict.fromkeys(_PASSAGE.findall(sample)))
        if best := from_bytes(passages, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    western = _oddities(sample, WESTERN)
    if western < 2 or western * 5 < len(runs):
        return WESTERN
    fewest, _, page = min((_oddities(sample, page), rank, page) for rank, page in enumerate(_OTHER_LATIN))
    return page if fewest * 4 <= western else WESTERN


def _oddities(sample: bytes, page: str) -> int:
    """Count what real text lacks: undefined bytes, and symbols or stray capitals inside words."""
    text = f" {sample.decode(page, 'replace')} "
    count = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        before, character, after = text[match.start() - 1], match[0], text[match.end()]
        if character == "\ufffd":
            count += 1
        elif character.isalpha():
            count += character.isupper() and before.islower()
        elif character not in _PUNCTUATION_IN_WORDS:
            count += after.islower() and (before.isalpha() or character not in "¿¡")
    return count
