"""Language tags, as in RFC 5646."""

import re

from django.conf.locale import LANG_INFO

from core.reading.errors import Unreadable

LANGUAGE_TAG = re.compile(
    r"""(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})  # language
        (?:-[a-z]{4})? (?:-[a-z]{2}|-\d{3})?         # script and region
        (?:-[a-z\d]{5,8}|-\d[a-z\d]{3})*             # variants
        (?:-[a-wyz\d](?:-[a-z\d]{2,8})+)*            # extensions
        (?:-x(?:-[a-z\d]{1,8})+)?
        | x(?:-[a-z\d]{1,8})+ | i-[a-z]{3,8} | en-gb-oed | sgn-[a-z]{2}-[a-z]{2}""",
    re.I | re.A | re.X,
)
_NAMES = {code: str(info["name"]) for code, info in LANG_INFO.items() if "name" in info and len(code) == 2} | {
    "zh": "Chinese",
    "tl": "Tagalog",
    "ht": "Haitian Creole",
    "so": "Somali",
    "nv": "Navajo",
}
_BY_NAME = {name.lower(): code for code, name in _NAMES.items()} | {
    str(info["name_local"]).lower(): code for code, info in LANG_INFO.items() if "name_local" in info and len(code) == 2
}
_THREE_LETTERS = {
    "eng": "en", "spa": "es", "fra": "fr", "fre": "fr", "deu": "de", "ger": "de", "zho": "zh", "chi": "zh",
    "por": "pt", "rus": "ru", "ara": "ar", "jpn": "ja", "kor": "ko", "vie": "vi", "ita": "it",
}  # fmt: skip


def parse_language(text: str) -> str:
    if text.lower() in _BY_NAME:
        return _BY_NAME[text.lower()]
    tag = (text.rpartition("/")[2] if text.startswith("http") else text).replace("_", "-")
    # Longer first parts are reserved, so such a word is a name that we do not know.
    if LANGUAGE_TAG.fullmatch(tag) and len(tag.partition("-")[0]) <= 3:
        return tag
    raise Unreadable("is not a language tag")


def two_letters(tag: str) -> str:
    """The ISO 639-1 code, or "" if there is none."""
    language = tag.partition("-")[0].lower()
    return language if len(language) == 2 else _THREE_LETTERS.get(language, "")


def language_name(tag: str) -> str:
    return _NAMES.get(two_letters(tag), tag)
