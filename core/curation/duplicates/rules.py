"""How an app says which of its records are alike, and what a merge does with each field."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import Any, NamedTuple

from core.exchange.loading.three_way_merge import is_blank
from core.schema import Table, tables

Facts = dict[str, Any]


class Profile(NamedTuple):
    id: str
    # Only records that share a key are compared.
    keys: Iterable[str]
    # Among many records with one key, only neighbours in this order are.
    order: str
    # What `compare` is given, as JSON.
    facts: Facts


class Evidence:
    """Points for and against two records being the same. A sum above zero makes a likely duplicate."""

    def __init__(self, points: float) -> None:
        self.points = points
        self.reasons: list[str] = []

    def add(self, points: float, reason: str) -> None:
        self.points += points
        self.reasons.append(reason)

    @property
    def score(self) -> float:
        """From 0 to 1, to rank pairs by. It is not a measured probability."""
        return round(1 / (1 + math.exp(-self.points)), 3)


class MergeRule(Enum):
    CHOOSE = "Staff choose. Otherwise the survivor's value stays, and the other record fills a gap."
    CHOOSE_EACH = "The same, for each extension field."
    EITHER = "A switch that withholds: on if it is on in either record."
    JOIN = "Both texts are kept."
    KEEP = "The survivor's value stays."


class DuplicateRules(ABC):
    """One table whose records can be merged."""

    name: str
    # Every column needs a rule. Columns that make sense only together are chosen together, as a tuple.
    rules: dict[str | tuple[str, ...], MergeRule]

    @property
    def table(self) -> Table:
        return tables()[self.name]

    def columns(self, rule: MergeRule) -> list[tuple[str, ...]]:
        return [(key,) if isinstance(key, str) else key for key, each in self.rules.items() if each is rule]

    @property
    def switches(self) -> list[str]:
        return [column for (column,) in self.columns(MergeRule.EITHER)]

    @abstractmethod
    def profiles(self) -> Iterator[Profile]:
        """Every record that may have a duplicate, streamed."""

    @abstractmethod
    def compare(self, one: Facts, other: Facts) -> Evidence | None:
        """None for two records that cannot be the same."""

    def is_gap(self, values: dict[str, Any], columns: tuple[str, ...]) -> bool:
        """Whether a record has nothing to say in these columns."""
        return all(is_blank(values.get(column)) for column in columns)

    def describe(self, ids: Iterable[Any]) -> dict[Any, tuple[str, str]]:
        """By id, each record's name and a line that tells it from a namesake."""
        return {record.pk: (str(record), "") for record in self.table.model._default_manager.filter(pk__in=ids)}


_kinds: dict[str, DuplicateRules] = {}


def register_duplicate_rules(*added: DuplicateRules) -> None:
    _kinds.update({kind.name: kind for kind in added})


def duplicate_rules() -> dict[str, DuplicateRules]:
    return _kinds
