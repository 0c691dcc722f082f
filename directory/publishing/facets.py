"""What a service is filtered by, beside its categories."""

import re
from collections.abc import Iterator

from django.utils import timezone

from core.search.facets import OLDEST, accessibility_values, language_value
from directory.publishing.visits import Document, Visit

# Files write an age like this for "no limit".
NO_AGE_LIMIT = 99
_SAYS_FREE = re.compile(
    r"(?:(?:all )?(?:services? )?(?:is |are )?free(?: of charge| services?| to all)?|none|gratis|gratuito|sin costo"
    r"|(?:there (?:is|are) )?no (?:fees?|costs?|charges?)(?: for services?)?|\$?0(?:\.00)?)"
)


def filter_facets(service: Document, visits: list[Visit]) -> Iterator[str]:
    locations = [visit.location for visit in visits]
    speakers = (service, *locations, *(phone for visit in visits for phone in visit.phones))
    for language in (each for speaker in speakers for each in speaker.get("languages", ())):
        if value := language_value(language.get("name") or language.get("code", "")):
            yield f"language:{value}"
    for feature in (each for location in locations for each in location.get("accessibility", ())):
        yield from (f"accessibility:{value}" for value in accessibility_values(feature.get("description", "")))
    if ages := age_limits(service):
        yield f"age:{ages.get('minimum_age', 0)}-{ages.get('maximum_age', OLDEST)}"
    if is_free(service):
        yield "free:yes"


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
