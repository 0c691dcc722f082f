"""Writes entries into the published view, touching only those that differ."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import nullcontext
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

import orjson
from django.utils import timezone

from core.publishing.changed_records import ChangedRecords
from core.publishing.index_text import STEM_SQL, fold, indexed
from core.publishing.models import Revision
from core.publishing.place_rules import RuleWriter
from core.publishing.publishers import Entry
from core.publishing.translations import index_translations
from core.sql import (
    analyze,
    batched,
    copy_lines,
    copy_rows,
    copy_text,
    execute,
    fetch_all,
    fetch_set,
    id_array,
    meanwhile,
    overlapping,
    text_array,
    to_json,
)

BATCH_SIZE = 500
_NULL = r"\N"
STORED = (
    "record_id", "parent_id", "name", "sort_name", "details", "facets", "is_listed", "ends_at", "modified",
    "revision", "document_digest", "index_digest", "words", "kind", "document",
)  # fmt: skip


class WordCounts:
    """The change that some writing makes to one kind's counts. Only one writer runs at a time."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._words: Counter[str] = Counter()
        self._entries = 0

    def add(self, words: Collection[str]) -> None:
        self._words.update(words)
        self._entries += bool(words)

    def remove(self, words: Collection[str]) -> None:
        self._words.subtract(words)
        self._entries -= bool(words)

    def save(self) -> None:
        changes = {word: change for word, change in self._words.items() if change}
        if not changes and not self._entries:
            return
        execute(
            f"""WITH size AS (
                    INSERT INTO core_indexsize AS old (kind, entries, words) VALUES (%(kind)s, %(entries)s, %(sum)s)
                    ON CONFLICT (kind) DO UPDATE
                    SET entries = old.entries + excluded.entries, words = old.words + excluded.words)
                INSERT INTO core_word AS old (word, kind, stem, entries)
                SELECT word, %(kind)s, {STEM_SQL.format("word")}, change
                FROM unnest(string_to_array(%(words)s, ' '), string_to_array(%(changes)s, ' ')::int[]) t(word, change)
                ON CONFLICT (word, kind) DO UPDATE SET entries = old.entries + excluded.entries""",
            {
                "kind": self._kind,
                "entries": self._entries,
                "sum": sum(changes.values()),
                "words": " ".join(changes),
                "changes": " ".join(map(str, changes.values())),
            },
        )
        if fewer := " ".join(word for word, change in changes.items() if change < 0):
            execute(
                "DELETE FROM core_word WHERE word = ANY(string_to_array(%s, ' ')) AND kind = %s AND entries <= 0",
                [fewer, self._kind],
            )


class _Prepared(NamedTuple):
    entry: Entry
    document: bytes
    document_digest: str
    index_digest: str


class _Write(NamedTuple):
    prepared: _Prepared
    modified: datetime
    revision: int


class ViewWriter:
    def __init__(self, touched: ChangedRecords, on_batch: Callable[[], None] = lambda: None) -> None:
        self._touched = touched
        self.report_progress = on_batch
        # By kind, the entries whose documents appeared, changed or went.
        self.changed: dict[str, set[str]] = defaultdict(set)
        # The publishers whose downloads are now out of date.
        self.outdated: set[str] = set()
        self.publisher = ""
        # Whether an entry is found differently although its document is the same.
        self.is_reindexed = False
        self.has_translations = False
        # Told how many entries are about to be built.
        self.on_put: Callable[[int], None] = lambda count: None
        self._rules = RuleWriter()
        self._changes: Counter[str] = Counter()

    @cached_property
    def revision(self) -> Revision:
        return Revision.objects.create(at=timezone.now())

    def put(
        self,
        kind: str,
        ids: Iterable[str],
        build: Callable[[list[str]], Iterable[Entry]],
        order: Callable[[str], Any] | None = None,
    ) -> set[str]:
        """Publish what `build` makes of each batch of ids, and remove the ids it makes nothing of.

        `order` sorts the ids, to bring those that share their parts into one batch.
        Returns the ids whose documents appeared, changed or went.
        """
        changed: set[str] = set()
        counts, ids = WordCounts(kind), list(ids)
        self.on_put(len(ids))
        # PostgreSQL stores each batch while Python builds the next.
        with overlapping() if len(ids) > BATCH_SIZE else nullcontext():
            for batch in batches(ids, order):
                meanwhile(self._put_batch, kind, batch, self._prepared(build(batch)), counts, changed)
                self.report_progress()
        meanwhile(counts.save).result()
        return changed

    def put_children(self, kind: str, parents: list[str], entries: Iterable[Entry]) -> None:
        """Make these the only entries of their kind under those parents. The parents' `build` may call it."""
        prepared = sorted(self._prepared(entries), key=lambda each: each.entry.id)
        self.on_put(len(prepared))

        def store() -> None:
            if ids := self.ids(kind, parents).union(each.entry.id for each in prepared):
                self._put_batch(kind, list(ids), prepared, counts := WordCounts(kind), set())
                counts.save()

        meanwhile(store)

    def forget_changed(self, app_label: str, kinds: Iterable[str]) -> None:
        """Saves memory if all of that app's records count as changed anyway."""
        for kind in kinds if self._touched.everything(app_label) else ():
            self.changed.pop(kind, None)

    def ids(self, kind: str, parents: Iterable[str] | None = None) -> set[str]:
        """What is in the view now, so that a publisher can have it looked at again."""
        query = "SELECT record_id::text FROM core_published WHERE kind = %s"
        if parents is None:
            return fetch_set(query, [kind])
        return fetch_set(query + " AND parent_id = ANY(%s::uuid[])", [kind, id_array(parents)])

    def mark_outdated(self) -> None:
        """Say that this publisher's downloads have changed, as they can with no entry changing."""
        self.outdated.add(self.publisher)

    def finish(self) -> None:
        """Call it once every publisher has put its entries."""
        if self._changes.total() > BATCH_SIZE:
            # With no statistics, a search near a place reads all the places around it once for each match.
            analyze("core_publishedplace")

    def _prepared(self, entries: Iterable[Entry]) -> list[_Prepared]:
        return list(map(_prepare, map(index_translations, entries) if self.has_translations else entries))

    def _put_batch(
        self, kind: str, ids: list[str], prepared: list[_Prepared], counts: WordCounts, all_changed: set[str]
    ) -> None:
        stored = {
            row[0]: row[1:]
            for row in fetch_all(
                """SELECT record_id::text, document_digest, index_digest, modified, revision FROM core_published
                   WHERE record_id = ANY(%s::uuid[]) AND kind = %s""",
                [id_array(ids), kind],
            )
        }
        built = {each.entry.id for each in prepared}
        dated = [entry.id for entry, *_ in prepared if entry.first_modified and entry.id not in stored]
        # A record that returns from being withheld has changed now, whatever its source says.
        brand_new = self._touched.created(kind, dated) if dated else set()
        gone = stored.keys() - built
        changed = set(gone)
        writes = []
        now = timezone.now()
        for each in prepared:
            entry, before = each.entry, stored.get(each.entry.id)
            if before and before[0].hex == each.document_digest:
                if before[1].hex == each.index_digest:
                    continue
                self.is_reindexed = True
                modified, revision = before[2:]
            else:
                changed.add(entry.id)
                own_date = entry.first_modified if entry.id in brand_new else None
                modified, revision = min(own_date or now, now), self.revision.pk
            writes.append(_Write(each, modified, revision))
        self._note_removals(kind, gone, built - stored.keys())
        self._remove(kind, gone | (stored.keys() & {each.prepared.entry.id for each in writes}), counts)
        self._insert(kind, writes, counts)
        if changed:
            all_changed |= changed
            self._note_changed(kind, changed)

    def _note_changed(self, kind: str, ids: set[str]) -> None:
        self.changed[kind] |= ids
        self.mark_outdated()
        before = self._changes[kind]
        self._changes[kind] += len(ids)
        if before >= 2 * BATCH_SIZE and self._changes[kind].bit_length() > before.bit_length():
            # At each doubling. A planner that thinks the kind is rare reads all of it to find one batch.
            analyze("core_published", "kind", "record_id", "parent_id")

    def _note_removals(self, kind: str, gone: set[str], new: set[str]) -> None:
        if new:
            execute("DELETE FROM core_removal WHERE record_id = ANY(%s::uuid[]) AND kind = %s", [id_array(new), kind])
        if gone:
            execute(
                """INSERT INTO core_removal (kind, record_id, revision, merged_into)
                   SELECT %(kind)s, gone, %(revision)s, t.merged_into FROM unnest(%(ids)s::uuid[]) gone
                   LEFT JOIN core_tombstone t ON t.table_name = %(kind)s AND t.record_id = gone""",
                {"kind": kind, "revision": self.revision.pk, "ids": id_array(gone)},
            )

    def _remove(self, kind: str, ids: set[str], counts: WordCounts) -> None:
        if not ids:
            return
        for (words,) in fetch_all(
            """WITH deleted AS (
                   DELETE FROM core_published WHERE record_id = ANY(%s::uuid[]) AND kind = %s RETURNING id, words),
               places AS (DELETE FROM core_publishedplace WHERE published_id = ANY(ARRAY(SELECT id FROM deleted)))
               SELECT array_to_string(tsvector_to_array(words), ' ') FROM deleted""",
            [id_array(ids), kind],
        ):
            counts.remove(words.split())

    def _insert(self, kind: str, writes: list[_Write], counts: WordCounts) -> None:
        if writes:
            copy_lines("core_published", STORED, (_line(kind, each, counts) for each in writes))
        entries = (each.prepared.entry for each in writes)
        points = [(entry.id, *point) for entry in entries for point in dict.fromkeys(entry.points)]
        if not points:
            return
        keys = dict(
            fetch_all(
                "SELECT record_id::text, id FROM core_published WHERE record_id = ANY(%s::uuid[]) AND kind = %s",
                [id_array({point[0] for point in points}), kind],
            )
        )
        copy_rows(
            "core_publishedplace",
            ("published_id", "latitude", "longitude", "is_approximate", "is_vague", "timetable", "area"),
            (
                (keys[record_id], *where, vague, self._rules.key("timetable", hours), self._rules.key("area", area))
                for record_id, *where, hours, area, vague in points
            ),
        )
        self._rules.save()


def batches(ids: Iterable[str], order: Callable[[str], Any] | None = None) -> Iterator[list[str]]:
    """Those that `ViewWriter.put` builds, in turn."""
    return batched(sorted(ids, key=order), BATCH_SIZE)


def _prepare(entry: Entry) -> _Prepared:
    document = orjson.dumps(entry.document)
    return _Prepared(entry, document, _digest(document), _digest(_index_of(entry)))


def _digest(content: bytes) -> str:
    return blake2b(content, digest_size=16).hexdigest()


def _index_of(entry: Entry) -> bytes:
    return orjson.dumps(
        [entry.name, [*entry.texts], sorted(entry.facets), [[*point] for point in entry.points], entry.details,
         entry.parent_id, entry.is_listed, entry.ends_at]
    )  # fmt: skip


def _line(kind: str, write: _Write, counts: WordCounts) -> bytes:
    """The values of `STORED`, for COPY. JSON has no tab or line break of its own."""
    (entry, document, *digests), modified, revision = write
    vector, words = indexed(entry.texts)
    counts.add(words)
    date = _batch_timestamp(modified)
    if entry.modified_key:
        document = _with_date(entry, document, date)
    facets = text_array(sorted({facet[:400] for facet in entry.facets}))
    values = (
        str(entry.id), str(entry.parent_id or _NULL), copy_text(entry.name), fold(entry.name)[:200],
        copy_text(to_json(entry.details)), copy_text(facets), str(entry.is_listed), str(entry.ends_at or _NULL), date,
        str(revision), *digests, vector, kind,
    )  # fmt: skip
    return b"%b\t%b\n" % ("\t".join(values).encode(), document.replace(b"\\", b"\\\\"))


def _with_date(entry: Entry, document: bytes, date: str) -> bytes:
    dated = {entry.modified_key: date}
    if entry.modified_key in entry.document or not entry.document:
        return orjson.dumps(entry.document | dated)
    # Far quicker than writing it all again.
    return b"%b,%b" % (document[:-1], orjson.dumps(dated)[1:])


@lru_cache(maxsize=1)
def _batch_timestamp(moment: datetime) -> str:
    """Most entries of a batch have one date."""
    return timestamp(moment)


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
