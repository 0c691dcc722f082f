"""Undoing what old databases and spreadsheets do to values."""

import re

import ftfy

_LITERAL_BREAK = re.compile(r"(?:\\r)?\\n")
_WINDOWS_PATH = re.compile(r"\b[A-Za-z]:\\|\\\\\w")
_MANGLED_ID = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d{2,3}")
_ZIP_COUNTRIES = {"US", "USA", "UNITED STATES", "UNITED STATES OF AMERICA", "PR", "VI", "GU", "AS", "MP"}
_POSTCODE_DIGITS = {"DE": 5, "FR": 5, "ES": 5, "IT": 5, "FI": 5, "MX": 5, "AU": 4, "NZ": 4, "NO": 4}


def _dos_spellings() -> dict[str, str]:
    """UTF-8 read as a DOS code page, and then perhaps squeezed into Windows-1252 by look-alike letters."""
    punctuation = "\u200b‐‑–—‘’“”•…™€"
    spellings = {
        character.encode().decode(page): character
        for page in ("cp437", "cp850")
        for character in punctuation + "".join(map(chr, range(0xA0, 0x100)))
    }
    for character in punctuation:
        spellings[character.encode().decode("cp437").replace("Γ", "G")] = character
    for character in "àáâãäçèëíîïÁÇÉÍÑÓÚ":
        spellings[character.encode().decode("cp437").replace("├", "+").replace("⌐", "¬")] = character
    return spellings | {"+¬": "é", "-«": "®", "-¬": "©", "-Ç-¥": "”"}


_DOS_SPELLINGS = _dos_spellings()
# "+é" or "-«" alone can be meant; the damage shows by touching a word.
_DOS_DAMAGE = re.compile(
    "|".join(
        rf"(?<=\w){re.escape(spelling)}|{re.escape(spelling)}(?=[a-z])" if spelling[0] in "+-" else re.escape(spelling)
        for spelling in _DOS_SPELLINGS
    )
)
# Several letters collapse into these, so they are repaired only where the neighbours leave one reading.
_DOS_DAMAGE_IN_CONTEXT = [
    (re.compile(r"(?<=[a-z]i)\+¦(?=n\b)"), "ó"),
    (re.compile(r"(?<=[aeiou])\+¦(?=[aeiou])"), "ñ"),
    (re.compile(r"(?<=\w)-Æ(?=(?:s|t|re|ll|ve|d|m)\b)"), "’"),
    (re.compile(r"(?<!\S)-ô(?=\w)"), "“"),
    (re.compile(r"(?<=\S)-ö(?!\w)"), "”"),
    (re.compile(r"-û(?![a-z])"), "–"),
]
_LATIN_ACCENT = re.compile("[À-ÖØ-öø-ÿ]")


def repair_text(text: str) -> str:
    """For old exports only: a literal `\\n`, no-break spaces and mojibake. Sound text could be changed."""
    if "\\n" in text and not _WINDOWS_PATH.search(text):
        text = _LITERAL_BREAK.sub("\n", text)
    if not text.isascii():
        # This is what becomes of a no-break space, but it is also Spanish and Portuguese.
        if "-á" in text and not _LATIN_ACCENT.search(re.sub("[-+].|GÇ.", "", text)):
            text = text.replace("-á", " ")
        text = _DOS_DAMAGE.sub(lambda match: _DOS_SPELLINGS[match[0]], text)
        for pattern, character in _DOS_DAMAGE_IN_CONTEXT:
            text = pattern.sub(character, text)
        text = ftfy.fix_encoding(text).replace("\xa0", " ").replace("\u200b", "")
    return text.strip()


def repair_postcode(text: str, country: str) -> str:
    """Restore the leading zeros of a postcode that was stored as a number, and drop its `.0`."""
    match = re.fullmatch(r"(\d+)(?:[.,]0{1,2})?(-\d{4})?", text, re.A)
    if not match:
        return text
    digits, plus_four, country = match[1], match[2] or "", country.strip().upper()
    if not int(digits[:10]):
        return digits + plus_four
    if country in _ZIP_COUNTRIES:
        if 7 <= len(digits) <= 9 and not plus_four:
            digits, plus_four = digits[:-4], "-" + digits[-4:]
        return (digits.zfill(5) if len(digits) >= 3 else digits) + plus_four
    if len(digits) + 1 == _POSTCODE_DIGITS.get(country):
        digits = "0" + digits
    return digits + plus_four


def is_mangled_id(text: str) -> bool:
    """Whether a spreadsheet has rounded a long id to a form such as 1.05E+33."""
    return bool(_MANGLED_ID.fullmatch(text.strip()))
