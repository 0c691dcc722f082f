"""The categories that a set of results falls into, as a tree with counts."""

import uuid
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest

from core.publishing.models import Published, PublishedQuerySet
from core.search.query import facet_counts
from core.search.text import fold
from core.sql import id_array

MOST_ON_HOME = 12
MOST_IN_A_LIST = 30
# The first whose stem starts a word of the category's name.
ICONS = {
    "globe": "environment international",
    "shield": "safe abus violen cris emergen disaster",
    "bowl": "food meal nutri hunger basic",
    "home": "hous shelter home rent",
    "heart": "mental counsel addict substance recover",
    "cross": "health medic dental clinic",
    "scales": "legal law justice immigra",
    "bag": "work job employ",
    "coin": "money bill financ income benefit consumer",
    "book": "educat learn school",
    "bus": "transp transit ride",
    "shirt": "goods cloth",
    "people": "famil child youth older senior care people population communit",
}
# On the home page, the most pressing needs come first.
URGENCY = (
    "bowl",
    "home",
    "cross",
    "heart",
    "coin",
    "shield",
    "scales",
    "bag",
    "book",
    "bus",
    "shirt",
    "people",
    "globe",
    "signpost",
)


@dataclass(eq=False)
class Category:
    id: str
    name: str
    count: int
    parent: "Category | None" = None
    children: list["Category"] = field(default_factory=list)

    @property
    def icon(self) -> str:
        words = f" {fold(self.name)}"
        found = (name for name, stems in ICONS.items() if any(f" {stem}" in words for stem in stems.split()))
        return next(found, "signpost")

    @property
    def largest_children(self) -> list["Category"]:
        return _largest(self.children, 3)

    @property
    def trail(self) -> list["Category"]:
        """From the top category down to this one."""
        trail = [self]
        while trail[0].parent:
            trail.insert(0, trail[0].parent)
        return trail


def categories_of(entries: PublishedQuerySet, chosen_id: str = "") -> dict[str, Category]:
    """By id and in order of name: those that any entry is in, and the chosen one even if none is."""
    counts = facet_counts(entries, "category")
    wanted = id_array({*counts, chosen_id} - {""})
    # One parameter, however many categories there are.
    terms = (
        Published.objects.of("taxonomy_term").by_name().extra(where=["record_id = ANY(%s::uuid[])"], params=[wanted])
    )
    rows = [(str(a), str(b), name) for a, b, name in terms.values_list("record_id", "parent_id", "name")]
    found = {key: Category(key, name, counts.get(key, 0)) for key, _parent, name in rows}
    for key, parent_id, _name in rows:
        category, parent = found[key], found.get(parent_id)
        # An imported list may loop.
        if parent and category not in parent.trail:
            category.parent = parent
            parent.children.append(category)
    return found


def category_menu(entries: PublishedQuerySet, asked: str, *, show_all: bool = False) -> dict[str, Any]:
    """The chosen category, and the choices to offer: its children, or failing those its siblings."""
    categories = categories_of(entries, _as_id(asked))
    chosen = categories.get(_as_id(asked))
    opened = chosen if chosen is None or chosen.children else chosen.parent
    choices = opened.children if opened else [each for each in categories.values() if not each.parent]
    shown = {*_largest(choices, len(choices) if show_all else MOST_IN_A_LIST), chosen}
    return {
        "chosen": chosen,
        "trail": opened.trail if opened else [],
        "choices": [each for each in choices if each in shown],
        "more_count": len(set(choices) - shown),
    }


def home_categories(request: HttpRequest) -> dict[str, Any] | None:
    services = Published.objects.of("service").offered()
    if not (count := services.count()):
        return None
    top = _largest([each for each in categories_of(services).values() if not each.parent], MOST_ON_HOME)
    return {
        "count": count,
        "categories": sorted(top, key=lambda each: URGENCY.index(each.icon)),
        "services": [] if top else services.defer("words").by_name()[:6],
    }


def _largest(categories: list[Category], most: int) -> list[Category]:
    return sorted(categories, key=lambda each: -each.count)[:most]


def _as_id(text: str) -> str:
    try:
        return str(uuid.UUID(text))
    except ValueError:
        return ""
