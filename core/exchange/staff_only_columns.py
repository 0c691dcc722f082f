"""The filled columns and keys of a file that end up as extension fields which only staff see."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import orjson

from core.exchange.loading.staging import Stage
from core.exchange.summaries import Summariser
from core.publishing.models import ExtensionField
from core.schema import Table
from core.sql import fetch_all, to_json

# About this many of a column's values are looked at, from all through the file.
SAMPLED_VALUES = 40
EXAMPLE_LENGTH = 80
# Such a field holds the original of a value that could not be read, which has been reported already.
_ORIGINAL = "_as_given"
_FILLED = """FROM (SELECT _seq, _shape, _row, extra FROM stage_{} WHERE _state = 'live') s, jsonb_each(extra)
             WHERE value <> ALL(ARRAY['null', '""', '[]', '{{}}']::jsonb[])"""


def unshown_columns(stage: Stage, summariser: Summariser | None) -> list[dict[str, Any]]:
    """Also warns of those that the app says the public would miss, unless the format maps columns and so has."""
    tables = [table for table in stage.tables if stage.extension_names.get(table.name)]
    public = ExtensionField.public_names() if tables else {}
    judge = None if "mapping" in stage.report.details else summariser
    found = []
    for table in sorted(tables, key=lambda table: not table.is_listing):
        for name, count, shape, row, values in _filled(stage, table):
            if name.endswith(_ORIGINAL) or name in public.get(table.name, ()):
                continue
            texts = _texts_by_key(values)
            example = next((text for each in texts.values() for text in each), "")[:EXAMPLE_LENGTH]
            found.append({"table": table.name, "name": name, "count": count, "example": example})
            for key, each in texts.items() if judge else ():
                if judge and (message := judge.warning_for(each)):
                    field = f"{name}.{key}" if key else name
                    stage.report.warn(message, file=stage.shapes[shape].file, row=row, field=field, value=each[0])
    return found


def _filled(stage: Stage, table: Table) -> Iterator[tuple[str, int, int, int | None, list[Any]]]:
    """In the file's order: each name, how many rows fill it, the first one's shape and number, and some values."""
    filled = _FILLED.format(table.name)
    counted = {
        name: (count, first)
        for name, count, first in fetch_all(f"SELECT key, count(*), min(_seq) {filled} GROUP BY key")
    }
    strides = {name: count // SAMPLED_VALUES + 1 for name, (count, _) in counted.items()}
    firsts = {name: first for name, (_, first) in counted.items()}
    sampled = fetch_all(
        f"""SELECT key, (array_agg(_shape ORDER BY _seq))[1], (array_agg(_row ORDER BY _seq))[1],
                   jsonb_agg(value ORDER BY _seq)::text {filled}
            AND (_seq = (%s::jsonb -> key)::bigint OR hashint8(_seq) %% (%s::jsonb -> key)::int = 0) GROUP BY key""",
        [to_json(firsts), to_json(strides)],
    )
    mapped = stage.report.details.get("mapping", {}).get("columns", ())
    said = {column["header"]: place for place, column in enumerate(mapped)}
    for name, shape, row, values in sorted(sampled, key=lambda each: (said.get(each[0], len(said)), each[0])):
        yield name, counted[name][0], shape, row, orjson.loads(values)


def _texts_by_key(values: list[Any]) -> dict[str, list[str]]:
    """A value may be a list or an object, as in {"contact": {"tel": …}}. Plain values come under ""."""
    texts: dict[str, list[str]] = defaultdict(list)

    def gather(key: str, value: Any) -> None:
        if isinstance(value, dict):
            for name, item in value.items():
                gather(f"{key}.{name}" if key else name, item)
        elif isinstance(value, list):
            for item in value[:SAMPLED_VALUES]:
                gather(key, item)
        elif value not in (None, "") and (key in texts or len(texts) < SAMPLED_VALUES):
            texts[key].append(value if isinstance(value, str) else to_json(value))

    for value in values:
        gather("", value)
    return texts
