"""Runs a search, or remembers its answer. Only ids and counts are kept: the entries are always read afresh."""

from collections import Counter, defaultdict
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime
from hashlib import blake2b
from typing import Any, NamedTuple

import orjson
from django.core.cache import cache
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.utils import timezone

from core.publishing.models import Published, PublishedQuerySet
from core.search import candidates
from core.search.facet_counts import facet_counter
from core.search.forms import Search
from core.search.programs import MOST_COMPARED, Match, by_program
from core.search.statement import open_then, statement
from core.sql import fetch_all, id_array

# So many are ranked at once, so that turning the first pages does not search again.
RANKED_AHEAD = MOST_COMPARED
CACHE_SECONDS = 3600
_COLUMNS = ", ".join(each.attname for each in Published._meta.concrete_fields if each.name not in ("words", "document"))


@dataclass
class Results:
    total: int = 0
    # Each has `distance_km`, which is None unless it has a place within reach, `is_open` for a search by time,
    # and `is_close` as its `Match` has it.
    entries: list[Published] = field(default_factory=list)
    # By filter and value, how many there would be with that value in place of the chosen one.
    counts: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    # By chosen filter, how many more there would be without it.
    left_out_by: dict[str, int] = field(default_factory=dict)
    # How many of the total are among the `other_places` of an entry, on this page or another.
    further_places: int = 0
    # If the search stopped early: a number that the true total exceeds. The total and counts are then of a sample.
    more_than: int = 0

    @property
    def close(self) -> int:
        """How many of the entries really answer the words."""
        return sum(getattr(entry, "is_close", False) for entry in self.entries)

    def without(self, name: str) -> int:
        return self.total + self.left_out_by.get(name, 0)


class _Group(NamedTuple):
    """Of matches, as the statement gives it."""

    failed: str
    kind: str
    is_open: bool | None
    size: int
    # An SQL array.
    ids: str


class _Answer(NamedTuple):
    totals: dict[str, int]
    ranking: list[Match]
    counts: list[tuple[str, int]]
    made_at: datetime
    # A listing ends with no change to the view.
    true_until: datetime | None

    def is_true_at(self, now: datetime) -> bool:
        return self.made_at <= now <= (self.true_until or now)


def find(
    search: Search,
    *,
    offset: int = 0,
    limit: int = 20,
    with_counts: bool = False,
    by_programs: bool = False,
    stop_early: bool = False,
) -> Results:
    """The best first: by words and nearness together, or else by distance, or else by kind and name.

    With `by_programs`, a program's further places are the `other_places` of its entry, and `offset` and `limit` count
    programs. Otherwise every match is an entry, and in a search by words those further places follow the rest.

    With `by_programs` and `stop_early`, the first results of a large site may be the best of some likely matches, and
    `more_than` then says so. All other matches follow them.
    """
    is_near_the_top = bool(limit) and (by_programs or offset < RANKED_AHEAD)
    first, size = (0, RANKED_AHEAD if by_programs else max(RANKED_AHEAD, offset + limit))
    stops_early = stop_early and by_programs and candidates.may_stop_early(search)
    try:
        answer = _answer(search, *((first, size) if is_near_the_top else (offset, limit)), with_counts, stops_early)
        is_partial = stops_early and answer.totals.get("", 0) > candidates.MOST_SCORED
        rows = _rows(search, answer.ranking, by_programs=by_programs) if is_near_the_top else []
        page = rows[offset:][:limit] if is_near_the_top else [[match] for match in answer.ranking]
        further, wanted = max(offset - len(rows), 0), limit - len(page)
        if is_partial and offset + limit >= len(rows):
            shown, is_partial = tuple(match.id for match in answer.ranking), False
            answer = _answer(search, further, wanted, with_counts, skipped=shown)
            page += [[match] for match in answer.ranking]
        elif by_programs and wanted and answer.totals.get("", 0) > size:
            page += [[match] for match in _answer(search, size + further, wanted, with_counts=False).ranking]
    except EmptyResultSet:
        return Results()
    results = Results(left_out_by=dict(answer.totals), entries=_entries(page))
    results.more_than = candidates.MOST_SCORED if is_partial else 0
    results.further_places = sum(len(row) - 1 for row in rows)
    results.total = results.left_out_by.pop("", 0)
    for facet, count in answer.counts:
        name, _, value = facet.partition(":")
        results.counts[name][value] = count
    return results


def find_ids(search: Search, most: int) -> list[int]:
    """Of the best entries, in order, without reading them."""
    try:
        return [key for key, *_rest in _answer(search, 0, most, with_counts=False).ranking]
    except EmptyResultSet:
        return []


def _answer(
    search: Search, offset: int, limit: int, with_counts: bool, stops_early: bool = False, skipped: tuple[int, ...] = ()
) -> _Answer:
    now = timezone.now()
    open_since = open_then(search, now).since if with_counts or search.open_at else None
    key = cache_key(search, open_since, offset, limit, with_counts, stops_early, skipped)
    answer = cache.get(key)
    if not (answer and answer.is_true_at(now)):
        query = statement(search, now, offset, limit, with_counts=with_counts, stops_early=stops_early, skipped=skipped)
        with candidates.reading_in_order() if stops_early else nullcontext():
            [(rows, ranking, until)] = fetch_all(*query)
        groups, totals = [_Group(*row) for row in rows or ()], Counter[str]()
        for group in groups:
            totals[group.failed] += group.size
        matches = [Match(*row) for row in ranking or ()]
        answer = _Answer(dict(totals), matches, _counts(search, groups, now) if with_counts else [], now, until)
        cache.set(key, answer, CACHE_SECONDS)
    return answer


def _counts(search: Search, groups: list[_Group], now: datetime) -> list[tuple[str, int]]:
    """The commonest first. A group that fails one filter counts towards that filter's choices alone."""
    counter, counts = facet_counter(search.version, search.facets), Counter[str]()
    for group in groups:
        if group.failed not in ("", "kind", *search.facets):
            continue
        ids = orjson.loads(f"[{group.ids[1:-1]}]")
        own = counter.facets(ids)
        own[f"kind:{group.kind}"] = group.size
        if group.is_open is None:
            own["open_at:yes"] = counter.count_open(ids, open_then(search, now).keys)
        elif group.is_open:
            own["open_at:yes"] = group.size
        wanted = f"{group.failed}:" if group.failed else ""
        counts.update({facet: n for facet, n in own.items() if n and facet.startswith(wanted)})
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))


def cache_key(search: Search, *shape: Any) -> str:
    """The search holds the view's version, and the thesaurus's wording for its needs."""
    among = None if search.among is None else _as_text(search.among)
    asked = replace(search, open_at=None, among=None), bool(search.open_at), among, shape
    return f"search:{blake2b(repr(asked).encode(), digest_size=16).hexdigest()}"


def _as_text(entries: PublishedQuerySet) -> str:
    """With its parameters in full, as their reprs are not."""
    operations: Any = connection.ops
    return operations.compose_sql(*entries.query.sql_with_params())


def _rows(search: Search, ranking: list[Match], *, by_programs: bool) -> list[list[Match]]:
    """Each is a result, with any further places that are shown with it."""
    is_best_first = search.has_words and not search.by_distance
    if not (is_best_first or (by_programs and (search.where or search.category))):
        return [[match] for match in ranking]
    programs = by_program(ranking[:MOST_COMPARED], apart_if_open=bool(search.open_at))
    if by_programs:
        return programs
    leading = {program[0].id: program[0] for program in programs}
    return [[match] for match in (*leading.values(), *(each for each in ranking if each.id not in leading))]


def _entries(page: list[list[Match]]) -> list[Published]:
    if not page:
        return []
    # Of a program's further places only the names and addresses are shown, and it may have many.
    shown, ids = [row[0].id for row in page], [match.id for row in page for match in row]
    # Rows are never updated, so one that is still there is still listed. The ORM is slow to write this query.
    entries = Published.objects.raw(
        f"""SELECT {_COLUMNS}, CASE WHEN id = ANY(%s::bigint[]) THEN document END AS document
            FROM core_published WHERE id = ANY(%s::bigint[])""",
        [id_array(shown), id_array(ids)],
    )
    found: dict[int, Any] = {entry.pk: entry for entry in entries}
    results = []
    for row in page:
        for match in row:
            if entry := found.get(match.id):
                entry.distance_km, entry.is_open, entry.is_close = match.km, match.is_open, match.is_close
                if entry.document is None:
                    # It is then read if a template asks for it.
                    del entry.document
        if entry := found.get(row[0].id):
            entry.other_places = [found[match.id] for match in row[1:] if match.id in found]
            results.append(entry)
    return results
