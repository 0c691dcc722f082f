"""The fields of two records side by side, and the survivor's values after a merge."""

from collections.abc import Mapping
from hashlib import blake2b
from typing import Any, NamedTuple

import orjson

from core.curation.duplicates.rules import DuplicateRules, MergeRule
from core.exchange.conflicts import stored_row
from core.exchange.loading.staging import content_of
from core.exchange.loading.three_way_merge import EXTRA, Values, flatten, is_blank, only
from core.publishing.models import Published
from core.reading.errors import Refused


class Side(NamedTuple):
    id: str
    source_id: int | None
    values: Values
    is_public: bool


def side_of(kind: DuplicateRules, record_id: Any) -> Side:
    if not (row := stored_row(kind.table, record_id)):
        raise Refused(f"One of these {kind.table.plural_label} has been deleted or merged.")
    return Side(row["id"], row["source_id"], flatten(content_of(kind.table, row)), is_public(kind, record_id))


def is_public(kind: DuplicateRules, record_id: Any) -> bool:
    return Published.objects.of(kind.name).filter(record_id=record_id).exists()


def are_both_public(kind: DuplicateRules, one: Side, other: Side) -> bool:
    """And equally so: otherwise a merge shows or hides something."""
    return one.is_public and other.is_public and only(one.values, kind.switches) == only(other.values, kind.switches)


def fingerprint(*sides: Side) -> str:
    """Changes when either record does, so that nobody merges what they have not seen."""
    content = sorted(orjson.dumps([*side], option=orjson.OPT_SORT_KEYS) for side in sides)
    return blake2b(b"".join(content), digest_size=16).hexdigest()


def choices(kind: DuplicateRules, one: Side, other: Side) -> list[tuple[str, ...]]:
    """Each group of columns that staff may take from either record. Its first column names it."""
    extensions = sorted(column for column in one.values | other.values if column.startswith(EXTRA))
    return kind.columns(MergeRule.CHOOSE) + [(column,) for column in extensions]


def merged_values(kind: DuplicateRules, survivor: Side, merged: Side, chosen: Mapping[str, Any]) -> Values:
    """`chosen` gives, by column, the id of the record whose value is to stay."""
    values = dict(survivor.values)
    groups = choices(kind, survivor, merged)
    if unknown := chosen.keys() - {columns[0] for columns in groups}:
        raise Refused(f"There is no choice to make for: {', '.join(sorted(unknown))}.")
    for columns in groups:
        fills_gap = kind.is_gap(survivor.values, columns) and not kind.is_gap(merged.values, columns)
        if str(chosen.get(columns[0], merged.id if fills_gap else survivor.id)) == merged.id:
            values |= only(merged.values, columns)
    for column in kind.switches:
        values[column] = values[column] or merged.values[column]
    for (column,) in kind.columns(MergeRule.JOIN):
        texts = (text for text in (values[column], merged.values[column]) if not is_blank(text))
        values[column] = "\n\n".join(dict.fromkeys(texts))
    return values
