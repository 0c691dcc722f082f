"""Narrowing the list of datasets, and counting what each further choice would leave."""

from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import F
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from catalog.pages.wording import ACCESS_LABELS
from core.identity import as_uuid
from core.publishing.models import Published, PublishedQuerySet
from core.reading.text import plain_text
from core.search.results import Results
from core.site.results import Choice

FACETS = {
    "publisher": _("Publisher"),
    "theme": _("Theme"),
    "keyword": _("Keyword"),
    "format": _("Format"),
    "license": _("Licence"),
    "access_level": _("Access"),
}
# These come from links on other pages, and hold a record's id.
LINKED = {"organization": "organization", "parent": "dataset"}
FEW, MANY = 6, 200
NEWEST_FIRST = F("details__updated").desc()
_MOST_CHOSEN = 10

Chosen = list[tuple[str, str]]


class Facet(NamedTuple):
    label: Any
    choices: list[Choice]
    more_url: str


def facet_value(name: str, text: str) -> str:
    """As the published view holds it."""
    text = plain_text(text)
    if name == "theme":
        return text[:1].upper() + text[1:]
    return text.lower() if name in ("keyword", "access_level") else text


def having(entries: PublishedQuerySet, chosen: Chosen) -> PublishedQuerySet:
    facets = [f"{name}:{value}"[:400] for name, value in chosen]
    return entries.filter(facets__contains=facets) if facets else entries


def newest_first(entries: PublishedQuerySet) -> PublishedQuerySet:
    return entries.order_by(NEWEST_FIRST, "sort_name", "record_id")


def chosen_in(request: HttpRequest) -> Chosen:
    pairs = ((name, facet_value(name, text)) for name in (*FACETS, *LINKED) for text in request.GET.getlist(name))
    return list(dict.fromkeys(pair for pair in pairs if pair[1]))[:_MOST_CHOSEN]


def facets_of(request: HttpRequest, results: Results, chosen: Chosen) -> list[Facet]:
    facets = []
    for name in FACETS:
        counts = results.counts[name]
        most = MANY if request.GET.get("more") == name else FEW
        values = sorted(counts, key=lambda value: (name, value) not in chosen)[:most]
        choices = [
            Choice(_label(name, value), _toggled(request, chosen, name, value), counts[value], (name, value) in chosen)
            for value in values
        ]
        if choices:
            more_url = _address(request, chosen, more=name) if most == FEW < len(counts) else ""
            facets.append(Facet(FACETS[name], choices, more_url))
    return facets


def removals(request: HttpRequest, chosen: Chosen) -> list[Choice]:
    """Each choice that has been made, with the address that takes it back."""
    return [Choice(_label(name, value), _toggled(request, chosen, name, value)) for name, value in chosen]


def _label(name: str, value: str) -> Any:
    if name in LINKED:
        named = Published.objects.of(LINKED[name]).filter(record_id__in=filter(None, [as_uuid(value)]))
        return named.values_list("name", flat=True).first() or value
    return ACCESS_LABELS.get(value, value) if name == "access_level" else value


def _toggled(request: HttpRequest, chosen: Chosen, name: str, value: str) -> str:
    others = [pair for pair in chosen if pair != (name, value)]
    return _address(request, others if others != chosen else [*chosen, (name, value)])


def _address(request: HttpRequest, chosen: Chosen, **more: str) -> str:
    kept = [(name, request.GET[name]) for name in ("q", "exact", "sort") if request.GET.get(name)]
    return f"{request.path}?{urlencode([*kept, *chosen, *more.items()])}".rstrip("?")
