"""The values by which services are filtered, from what listings and visitors write."""

import re
from functools import cache, lru_cache

from django.conf.locale import LANG_INFO
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.publishing.index_text import fold

OLDEST = 120
ACCESSIBILITY = {
    "wheelchair": _("Wheelchair access"),
    "hearing": _("Help if deaf or hard of hearing"),
    "sight": _("Help if blind or partly sighted"),
    "any": _("Any accessibility feature"),
}
_FEATURES = {
    "wheelchair": re.compile(
        r"wheel ?chair|step free|level (?:access|entr)|ramp|handicap|\bada\b|^(?:fully )?accessible$"
        r"|disabled access|accessible (?:entr|building)|silla de ruedas"
    ),
    "hearing": re.compile(r"deaf|hearing|\btty\b|\btdd\b|sign language|\b[ab]sl\b|induction loop|caption|sord"),
    "sight": re.compile(r"braille|blind|vision|visual|large print|audio|sight|cieg"),
}
_DENIAL = re.compile(r"\b(?:no|not|non|none|unknown|inaccessible|without|false|sin)\b(?! steps?\b| stairs\b)")
_NO_LANGUAGE = re.compile(r"\b(?:others?|available|request|languages|line|interpret\w*|translat\w*|call|varies|all)\b")
# Those that Django has no name for.
_MORE_LANGUAGES = {
    "ht": _("Haitian Creole"),
    "so": _("Somali"),
    "tl": _("Tagalog"),
    "zh": _("Chinese"),
    "ase": _("American Sign Language"),
}
_OTHER_NAMES = {"haitian creole": "ht", "haitian": "ht", "kreyol": "ht", "somali": "so", "tagalog": "tl"}
_OTHER_NAMES |= {"chinese": "zh", "american sign language": "ase", "asl": "ase", "eng": "en", "spa": "es"}


def accessibility_values(description: str) -> set[str]:
    values = set()
    for clause in map(fold, re.split(r"[,;.\n]|\bbut\b", description)):
        if clause and not _DENIAL.search(clause):
            values |= {"any", *(name for name, pattern in _FEATURES.items() if pattern.search(clause))}
    return values


@lru_cache(maxsize=2000)
def language_value(text: str) -> str:
    """A language's code, or its folded name if it has none here. Nothing for "others on request"."""
    if tag := re.fullmatch(r"([a-z]{2,3})[-_]\w{2,4}", text.strip().lower()):
        text = tag[1]
    name = fold(re.sub(r"\(.*", "", text))
    if len(name.split()) > 3 or _NO_LANGUAGE.search(name):
        return ""
    return _codes().get(name, name)


def language_label(value: str) -> str:
    known = LANG_INFO.get(value, {}).get("name")
    return gettext(str(known)) if known else str(_MORE_LANGUAGES.get(value) or value.title())


@cache
def _codes() -> dict[str, str]:
    named = ((code, info) for code, info in LANG_INFO.items() if "name" in info and "-" not in code)
    return {fold(str(info[key])): code for code, info in named for key in ("name", "name_local")} | _OTHER_NAMES
