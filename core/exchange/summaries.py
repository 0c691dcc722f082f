"""What the public gets from an import, and which columns only staff will see. Each app counts and shows its own."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import lxml.html
import orjson
from django.db import transaction
from django.template.loader import render_to_string
from lxml.etree import strip_attributes

from core.exchange.loading.staging import Stage, State
from core.publishing.models import ExtensionField, Published, is_translation
from core.publishing.publishers import Entry
from core.schema import Table, tables
from core.site_settings.models import SiteSettings
from core.sql import execute, fetch_all, fetch_value, to_json
from core.translations.fields import is_translation_note

# From this many listings, a join that reads a table again for each of them is never the quick way.
MANY_LISTINGS = 500
DRAFTS_REMARK = ("1 more is a draft, which only staff see.", "{} more are drafts, which only staff see.")
# A listing's id, "public" or the name of a remark, and whether it has each feature.
Counted = tuple[str, str, Iterable[Any]]
# About this many of a column's values are looked at, from all through the file.
SAMPLED_VALUES = 40
EXAMPLE_LENGTH = 80
# Such a field holds the original of a value that could not be read, which has been reported already.
_ORIGINAL = "_as_given"
_FILLED = """FROM (SELECT _seq, _shape, _row, extra FROM stage_{} WHERE _state = 'live') s, jsonb_each(extra)
             WHERE value <> ALL(ARRAY['null', '""', '[]', '{{}}']::jsonb[])"""


@dataclass
class Summary:
    """Of the listings that a file holds, as they are after it."""

    table: str
    # `public` is how many of them the public sees. The other names are the app's.
    counts: dict[str, int]
    # The labels of the counts that go in the headline, such as {"with_phone": "with a phone"}.
    features: Mapping[str, str] = field(default_factory=dict)
    # What a count means, said if it is not zero: for one, and for any other number, which replaces {}.
    remarks: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # The ids of those that visitors can find, in the file's order. The first, middle and last are enough.
    listed: Sequence[str] = ()

    @classmethod
    def counted(
        cls, table: str, features: Mapping[str, str], remarks: Mapping[str, tuple[str, str]], rows: Iterable[Counted]
    ) -> "Summary":
        counts, listed = dict.fromkeys(["public", *features, *remarks], 0), []
        for record_id, outcome, has_features in rows:
            counts[outcome] += 1
            if outcome == "public":
                listed.append(record_id)
                for name, has_it in zip(features, has_features, strict=True):
                    counts[name] += bool(has_it)
        return cls(table, counts, features, remarks, listed)

    def as_json(self) -> dict[str, Any]:
        counts = self.counts
        features = ", ".join(f"{counts[name]:,} {label}" for name, label in self.features.items() if counts["public"])
        return {
            "table": self.table,
            "counts": counts,
            "headline": ": ".join(filter(None, [count_in_words(self.table, counts["public"]), features])),
            "remarks": [
                one if counts[name] == 1 else several.format(f"{counts[name]:,}")
                for name, (one, several) in self.remarks.items()
                if counts[name]
            ],
        }


class Summariser(ABC):
    """It reads the app's tables through the app's gate, and must write nothing: in a preview they are views."""

    app: str

    @abstractmethod
    def summarise(self, in_file: Mapping[str, str]) -> Summary | None:
        """`in_file` has, for each table with rows in the file, a query for their `id` and `place` in it."""

    @abstractmethod
    def show(self, ids: list[str]) -> list[str]:
        """These listings as the `<li class="card">` of a public page."""

    def warning_for(self, values: Sequence[str]) -> str:
        """What to say of a column with these values that is not shown, if the public would miss it."""
        return ""


_summarisers: dict[str, Summariser] = {}


def register_summariser(summariser: Summariser) -> None:
    _summarisers[summariser.app] = summariser


def summariser_of(app: str) -> Summariser | None:
    return _summarisers.get(app)


def summarise(summariser: Summariser, stage: Stage) -> Summary | None:
    in_file = {
        table.name: f"""SELECT id, min(_seq) AS place FROM stage_{table.name}
                        WHERE _state IN ('{State.LIVE}', '{State.REPEAT}') GROUP BY id"""
        for table in stage.tables
    }
    sizes = (fetch_value(f"SELECT count(*) FROM stage_{table.name}") for table in stage.tables if table.is_listing)
    with transaction.atomic():
        if sum(sizes) >= MANY_LISTINGS:
            execute("SET LOCAL enable_nestloop = off")
            # Each of a query's many joins may take this much.
            execute("SET LOCAL work_mem = '8MB'")
        summary = summariser.summarise(in_file)
        transaction.set_rollback(True)
    return summary


def sample_listings(summariser: Summariser, summary: Summary) -> list[str]:
    """The file's first, middle and last, without their links, which would lead to pages that do not exist yet."""
    if not (ids := summary.listed):
        return []
    chosen = dict.fromkeys([ids[0], ids[len(ids) // 2], ids[-1]])
    cards = [lxml.html.fragment_fromstring(card.strip()) for card in summariser.show(list(chosen))]
    for card in cards:
        strip_attributes(card, "href")
    return [lxml.html.tostring(card, encoding="unicode") for card in cards]


def as_published(kind: str, entry: Entry) -> Published:
    """Unsaved, for a public template."""
    return Published(
        kind=kind, record_id=entry.id, parent_id=entry.parent_id, name=entry.name, document=to_json(entry.document),
        details=entry.details, facets=list(entry.facets), is_listed=entry.is_listed, ends_at=entry.ends_at,
    )  # fmt: skip


def render_card(template: str, entry: Published, **context: Any) -> str:
    return render_to_string(template, {"entry": entry, "site_settings": SiteSettings.current(), **context})


def count_in_words(table: str, count: int) -> str:
    """Such as "1 service", "12 category links" or "3 entries of opening hours"."""
    meta = tables()[table].model._meta
    one, several = str(meta.verbose_name), str(meta.verbose_name_plural)
    if one == several:
        one, several = f"entry of {one}", f"entries of {one}"
    return f"{count:,} {one if count == 1 else several}"


def outcome_by_kind(counted: Mapping[str, Mapping[str, int]], outcome: str, *, listings: bool | None = None) -> str:
    """A report's counts of one outcome, such as "2 services and 5 phones": of listings, of the rest, or of both."""
    found = sorted(
        (not tables()[name].is_listing, -counts[outcome], name)
        for name, counts in counted.items()
        if name in tables() and counts.get(outcome) and listings in (None, tables()[name].is_listing)
    )
    parts = [count_in_words(name, -count) for _, count, name in found]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def unshown_columns(stage: Stage, summariser: Summariser | None) -> list[dict[str, Any]]:
    """Also warns of those that the app says the public would miss, unless the format maps columns and so has."""
    tables = [table for table in stage.tables if stage.extension_names.get(table.name)]
    public = ExtensionField.public_names() if tables else {}
    known = set(ExtensionField.objects.values_list("applies_to", "name")) if tables else set()
    judge = None if "mapping" in stage.report.details else summariser
    found = []
    for table in sorted(tables, key=lambda table: not table.is_listing):
        for name, count, shape, row, values in _filled(stage, table):
            is_public = name in public.get(table.name, ())
            is_public |= (table.name, name) not in known and is_translation(table.name, name)
            if is_public or name.endswith(_ORIGINAL) or is_translation_note(table.name, name):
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
