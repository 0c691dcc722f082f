"""The public filters of services. Each is one declaration in `FILTERS`, at the end."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

from django.conf.locale import LANG_INFO
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.publishing.index_text import fold
from core.search.filters import Filter, FilterOption, SwitchFilter
from core.search.place_conditions import Sql, sql
from directory.publishing.visits import Document, Visit

OLDEST = 120
# Files write an age like this for "no limit".
NO_AGE_LIMIT = 99
AGE_BANDS = {
    (0, 12): _("Children, up to 12"),
    (13, 17): _("Teens, 13 to 17"),
    (18, 59): _("Adults, 18 to 59"),
    (60, OLDEST): _("60 and older"),
}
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
_SAYS_FREE = re.compile(
    r"(?:(?:all )?(?:services? )?(?:is |are )?free(?: of charge| services?| to all)?|none|gratis|gratuito|sin costo"
    r"|(?:there (?:is|are) )?no (?:fees?|costs?|charges?)(?: for services?)?|\$?0(?:\.00)?)"
)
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


def age_limits(service: Document) -> dict[str, int]:
    limits = {"minimum_age": service.get("minimum_age"), "maximum_age": service.get("maximum_age")}
    return {name: int(age) for name, age in limits.items() if age and 0 < age < NO_AGE_LIMIT}


def is_free(service: Document) -> bool:
    """Only when nothing says otherwise, now or later: "Free for members" is not, nor is an offer that ends."""
    today = timezone.localdate().isoformat() if service["cost_options"] else ""
    fees = (service.get("fees_description") or service.get("fees", "")).strip(" .!").lower()
    prices = [price for price in service["cost_options"] if price.get("valid_to", today) >= today]
    if any(price.get("amount") != 0 for price in prices):
        return False
    if fees:
        return bool(_SAYS_FREE.fullmatch(fees))
    return any(not (each.get("option") or "valid_to" in each or each.get("valid_from", "") > today) for each in prices)


def _languages(service: Document, visits: list[Visit]) -> Iterator[str]:
    speakers = (service, *(visit.location for visit in visits), *(phone for visit in visits for phone in visit.phones))
    for language in (each for speaker in speakers for each in speaker.get("languages", ())):
        if value := language_value(language.get("name") or language.get("code", "")):
            yield value


def _ages(service: Document, visits: list[Visit]) -> Iterator[str]:
    if ages := age_limits(service):
        yield f"{ages.get('minimum_age', 0)}-{ages.get('maximum_age', OLDEST)}"


def _accessibility(service: Document, visits: list[Visit]) -> Iterator[str]:
    for feature in (each for visit in visits for each in visit.location.get("accessibility", ())):
        yield from accessibility_values(feature.get("description", ""))


class LanguageFilter(Filter):
    def clean(self, text: str) -> str:
        return language_value(text) or text

    def options(self, counts: Mapping[str, int], total: int, chosen: str) -> list[FilterOption]:
        values = dict.fromkeys(filter(None, [*counts, chosen]))
        return [FilterOption(language_label(value), value, counts.get(value, 0), value == chosen) for value in values]


class AgeFilter(Filter):
    """Its value is a pair, and finds what is open to someone of any age from the first to the second."""

    not_chosen = None

    def clean(self, text: str) -> tuple[int, int]:
        ages = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", text)
        if not ages or not int(ages[1]) <= int(ages[2] or ages[1]) <= OLDEST:
            raise ValidationError(_("Give an age in years, such as 16."))
        return int(ages[1]), int(ages[2] or ages[1])

    def condition(self, chosen: tuple[int, int]) -> Sql:
        youngest = Sql("coalesce((details -> 'minimum_age')::numeric, 0)")
        oldest = sql("coalesce((details -> 'maximum_age')::numeric, {})", OLDEST)
        return sql("{} <= {} AND {} >= {}", youngest, chosen[1], oldest, chosen[0])

    def options(self, counts: Mapping[str, int], total: int, chosen: tuple[int, int] | None) -> list[FilterOption]:
        limits = {tuple(map(int, ages.split("-"))): n for ages, n in counts.items()}
        bands: dict[tuple[int, int], StrOrPromise] = dict(AGE_BANDS) if limits else {}
        if chosen:
            ages = "–".join(map(str, dict.fromkeys(chosen)))
            bands[chosen] = AGE_BANDS.get(chosen) or _("Age %(age)s") % {"age": ages}
        options = []
        for (first, last), label in bands.items():
            left_out = sum(n for (youngest, oldest), n in limits.items() if youngest > last or oldest < first)
            options.append(FilterOption(label, f"{first}-{last}", total - left_out, (first, last) == chosen))
        return options


class AccessibilityFilter(Filter):
    def options(self, counts: Mapping[str, int], total: int, chosen: str) -> list[FilterOption]:
        """Offers "any" only where it finds more than a single feature does."""
        adds_nothing = list(counts.values()).count(counts.get("any", 0)) > 1 and chosen != "any"
        return [each for each in super().options(counts, total, chosen) if not (each.value == "any" and adds_nothing)]


# Each `values` is given a service's public document and its visits.
FILTERS = [
    LanguageFilter(
        name="language",
        label=_("Language"),
        help_text="A language's code or name.",
        removal_label=_("Any language"),
        values=_languages,
        more_label=_("More languages"),
    ),
    AgeFilter(
        name="age",
        label=_("Age"),
        help_text="An age, or a range such as 13-17. A listing that states no ages is for all.",
        removal_label=_("Any age"),
        values=_ages,
        template="directory/exact_age.html",
    ),
    SwitchFilter(
        name="free",
        label=_("Free"),
        help_text="true for only those that are free of charge.",
        removal_label=_("Include those that may charge"),
        values=lambda service, visits: is_free(service),
    ),
    AccessibilityFilter(
        name="accessibility",
        label=_("Accessibility"),
        removal_label=_("Include those that state no such access"),
        values=_accessibility,
        choices=ACCESSIBILITY,
    ),
]


def filter_facets(service: Document, visits: list[Visit]) -> Iterator[str]:
    for each in FILTERS:
        yield from each.facets(service, visits)
