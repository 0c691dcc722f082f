"""Cells that the draft has as one text, and that we hold in several fields or tables."""

import re
from collections.abc import Iterable

from django.utils import timezone

from directory.formats.openreferral_2014.texts import one_line
from directory.publishing.documents import Document
from directory.publishing.facets import NO_AGE_LIMIT


def joined(own: str | None, more: Iterable[str | None], separator: str) -> str:
    """A field's own text, and then whatever it does not say already."""
    texts = [one_line(own)]
    for text in map(one_line, more):
        if f" {_bare(text)} " not in f" {_bare(' '.join(texts))} ":
            texts.append(text)
    return separator.join(filter(None, texts))


def _bare(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.casefold()))


def service_cells(service: Document) -> dict[str, str]:
    categories, groups, conditions = [], [], []
    for attribute in service["attributes"]:
        name = attribute.get("taxonomy_term", {}).get("name")
        if attribute.get("link_type", "").lower() != "eligibility":
            categories.append(None if attribute.get("value") else name)
        elif attribute.get("value"):
            conditions.append(": ".join(filter(None, [attribute.get("label") or name, attribute["value"]])))
        else:
            groups.append(name)
    documents = joined("", (each.get("document") for each in service["required_documents"]), ", ")
    today = timezone.localdate().isoformat()
    prices = (_price(each) for each in service["cost_options"] if each.get("valid_to", today) >= today)
    return {
        "audience": joined(service.get("audience"), groups, ", "),
        "eligibility": joined(service.get("eligibility_description"), [_ages(service), *conditions], "; "),
        "fees": joined(service.get("fees_description") or service.get("fees"), prices, "; "),
        "keywords": joined(service.get("keywords"), categories, ", "),
        "how_to_apply": joined(service.get("application_process"), [documents and f"Bring: {documents}"], "; "),
    }


def employer_number(organization: Document) -> str:
    """HSDS 3 moved it from `tax_id` to the organization's identifiers."""
    for each in [] if organization.get("tax_id") else organization["organization_identifiers"]:
        kind = f"{each.get('identifier_scheme', '')} {each.get('identifier_type', '')}"
        if re.search(r"(?i)\bf?ein\b|employer identification", kind):
            return str(each["identifier"])
    return str(organization.get("tax_id", ""))


def _ages(service: Document) -> str:
    youngest, oldest = service.get("minimum_age"), service.get("maximum_age")
    if oldest and oldest < NO_AGE_LIMIT:
        return f"Ages {youngest:g} to {oldest:g}" if youngest else f"Ages up to {oldest:g}"
    return f"Ages {youngest:g} and older" if youngest else ""


def _price(price: Document) -> str:
    amount = price.get("amount")
    figure = "" if amount is None else f"{amount:.2f} {price.get('currency', '')}" if amount else "Free"
    since = price.get("valid_from") and f"from {price['valid_from']}"
    words = " ".join(filter(None, [figure, price.get("amount_description"), since]))
    return ": ".join(filter(None, [price.get("option"), words]))
