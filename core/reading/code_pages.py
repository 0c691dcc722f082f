"""Guessing the legacy code page of text that is not Unicode."""

import re

from charset_normalizer import from_bytes

WESTERN = "cp1252"
_OTHER_LATIN = ("cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = ["cp949", "cp1251", "gbk", "cp932", "cp950", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r"]
# Where these pages keep Hangul, and the commonest Chinese characters.
_COMMON_LEAD_BYTES = {"cp949": (0xB0, 0xC8), "gbk": (0xB0, 0xD7)}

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
        # Statistics need more text than a few names give, and then take almost anything for Korean.
        likely = [page for page in _OTHER_SCRIPTS if _is_everyday_text(passages, page)]
        if best := from_bytes(passages, cp_isolation=likely or _OTHER_SCRIPTS).best():
            return likely[0] if likely and not best.coherence else best.encoding
    western = _oddities(sample, WESTERN)
    if western < 2 or western * 5 < len(runs):
        return WESTERN
    fewest, _, page = min((_oddities(sample, page), rank, page) for rank, page in enumerate(_OTHER_LATIN))
    return page if fewest * 4 <= western else WESTERN


def _is_everyday_text(passages: bytes, page: str) -> bool:
    """Whether the bytes give only the page's common characters, with capitals where words have them."""
    try:
        text = passages.decode(page)
    except UnicodeDecodeError:
        return False
    letters = [each for each in text if each.isalpha() and not each.isascii()]
    if page in _COMMON_LEAD_BYTES:
        first, last = _COMMON_LEAD_BYTES[page]
        codes = [each.encode(page) for each in letters]
        common = sum(len(code) == 2 and first <= code[0] <= last and code[1] >= 0xA1 for code in codes)
        return bool(letters) and common >= 0.9 * len(letters)
    words = re.findall(r"[^\W\d_]+", text)
    well_cased = sum(
        word.islower() or word.istitle() or word.isupper() or word.lower() == word.upper() for word in words
    )
    return well_cased >= 0.9 * len(words) and _oddities(passages, page) * 20 <= len(letters)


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
