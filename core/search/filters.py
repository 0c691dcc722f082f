"""How an app declares a public filter.

Its published facets, its parameter on pages and in the API, its SQL and its links all follow from the declaration.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple
from zlib import crc32

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.search.place_conditions import Sql, sql


class FilterOption(NamedTuple):
    label: StrOrPromise
    # As it is written in an address.
    value: str
    total: int
    is_chosen: bool


@dataclass(frozen=True, kw_only=True)
class Filter:
    """A visitor chooses one of `choices`. For another sort of filter, override `clean`, `condition` or `options`."""

    # Of the parameter, of the facet, and of the argument and attribute of `Search`.
    name: str
    label: StrOrPromise
    # For the API's description, which otherwise lists the choices.
    help_text: str = ""
    # Of the link that drops the filter when nothing is found, such as "Any age".
    removal_label: StrOrPromise
    # Gives an entry's values. The app's publisher calls it with the public document, so it can leak nothing.
    values: Callable[..., Any]
    # Labels by value, in the order of their links. Values are in lower case.
    choices: Mapping[str, StrOrPromise] = field(default_factory=dict)
    # With this, only the first few options are shown, and a link with this label shows the rest.
    more_label: StrOrPromise = ""
    # Included below the links.
    template: str = ""
    # Raise it when `values` changes; the next start then publishes the app's entries again.
    version: int = 1

    not_chosen: ClassVar[Any] = ""

    def facets(self, *arguments: Any) -> list[str]:
        return [f"{self.name}:{value}" for value in self.values(*arguments)]

    def clean(self, text: str) -> Any:
        """The value to search by, from a parameter that is not empty."""
        return one_of(text, self.choices)

    def condition(self, chosen: Any) -> Sql:
        """It may use the columns `facets` and `details` of the published view."""
        return has_facet(self.name, chosen)

    def options(self, counts: Mapping[str, int], total: int, chosen: Any) -> list[FilterOption]:
        """`counts` are by published value, the commonest first. They and `total` are as if nothing were chosen."""
        return [
            FilterOption(label, value, counts.get(value, 0), value == chosen) for value, label in self.choices.items()
        ]


class SwitchFilter(Filter):
    """On or off, and shown above the results. Its `values` gives True or False."""

    not_chosen = False

    def facets(self, *arguments: Any) -> list[str]:
        return [f"{self.name}:yes"] if self.values(*arguments) else []

    def clean(self, text: str) -> bool:
        return is_switched_on(text)

    def condition(self, chosen: bool) -> Sql:
        return has_facet(self.name, "yes")

    def options(self, counts: Mapping[str, int], total: int, chosen: bool) -> list[FilterOption]:
        return [FilterOption(self.label, "true", counts.get("yes", 0), chosen)]


def has_facet(name: str, value: str) -> Sql:
    return sql("{} = ANY(facets)", f"{name}:{value}")


def one_of(text: str, values: Collection[str]) -> str:
    if text and text.lower() not in values:
        raise ValidationError(_("Use one of these: %(values)s."), params={"values": ", ".join(values)})
    return text.lower()


def is_switched_on(text: str) -> bool:
    spellings = {"1": "true", "yes": "true", "on": "true", "0": "false", "no": "false"}
    return one_of(spellings.get(text.lower(), text), ("true", "false")) == "true"


def version_with_filters(version: int, filters: Iterable[Filter]) -> int:
    """A version for a publisher, which changes when one of its filters is added, removed or raised."""
    return crc32(repr([version, *sorted((each.name, each.version) for each in filters)]).encode()) // 2 or 1


_filters: dict[str, Filter] = {}


def register_filters(*filters: Filter) -> None:
    """Call it from the app's `ready`. Their links are in this order."""
    _filters.update({each.name: each for each in filters})


def declared_filters() -> Mapping[str, Filter]:
    return _filters
