"""The three-way merge of one record. Each extension field merges by itself, as `extra.<name>`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

Values = dict[str, Any]
EXTRA = "extra."


class MergeResult(NamedTuple):
    # The fields to take from the source.
    updates: Values
    # The fields that both changed, each differently.
    conflicts: list[str]


def three_way(base: Values, theirs: Values, ours: Values) -> MergeResult:
    merge = MergeResult({}, [])
    for field in differing(base, theirs):
        if ours.get(field) == base.get(field):
            merge.updates[field] = theirs.get(field)
        elif ours.get(field) != theirs.get(field):
            merge.conflicts.append(field)
    return merge


def differing(one: Values, other: Values) -> list[str]:
    return [field for field in one | other if one.get(field) != other.get(field)]


def flatten(row: Values) -> Values:
    flat = dict(row)
    return flat | {EXTRA + name: value for name, value in (flat.pop("extra", None) or {}).items()}


def unflatten(flat: Values) -> Values:
    row = {field: value for field, value in flat.items() if not field.startswith(EXTRA)}
    row["extra"] = {
        field.removeprefix(EXTRA): value
        for field, value in flat.items()
        if field.startswith(EXTRA) and value is not None
    }
    return row


def only(values: Values, fields: Iterable[str]) -> Values:
    return {field: values.get(field) for field in fields}


def is_blank(value: Any) -> bool:
    return value is None or value in ("", [], {})
