"""Keeps assessments and their tallies in step with the listings, as publishing does the public view."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Func, Q, QuerySet, TextField

from core.curation.completeness.checks import Check, Checklist
from core.curation.completeness.models import Assessment, Tally
from core.curation.roles.scope import visible_to
from core.curation.verification.due import verified_tables
from core.locks import lock_for_writing
from core.publishing.changed_records import ChangedRecords
from core.publishing.publishers import Publisher, register_publisher
from core.publishing.refresh import after_commit, now_or_later
from core.publishing.view import ViewWriter
from core.records import Publication
from core.sql import among, batched, copy_rows, execute, fetch_all, fetch_value, id_array, snapshot, stream, text_array
from core.users import is_scoped

BATCH_SIZE = 20_000
LONGEST_FACT = 200
INCOMPLETE = "gap:any"
Verdict = tuple[int | None, list[str]]

_checklists: dict[str, Checklist] = {}


def register_checklists(*checklists: Checklist, version: int = 1) -> None:
    """Call it after registering the app's publisher. Raise `version` when a check changes."""
    _checklists.update({checklist.model.table: checklist for checklist in checklists})
    _conditions_query.cache_clear()
    register_publisher(Assessor(checklists, version))


def checklists() -> dict[str, Checklist]:
    return dict(_checklists)


def tallies(user: Any) -> dict[str, Counter[str]]:
    """By table, how many of the listings in the user's scope have each fact."""
    found: dict[str, Counter[str]] = defaultdict(Counter)
    rows: Any = Tally.objects.values_list("table", "fact", "count")
    if is_scoped(user):
        own = Q(pk__in=[])
        for name, checklist in _checklists.items():
            own |= Q(table=name, record_id__in=visible_to(user, checklist.model._default_manager.values("pk")))
        each_fact = Func(F("facts"), function="unnest", output_field=TextField())
        assessments = Assessment.objects.filter(own).annotate(fact=each_fact)
        rows = assessments.values_list("table", "fact").annotate(Count("pk"))
    for table, fact, count in rows:
        found[table][fact] = count
    return found


def having(listings: QuerySet[Any], fact: str) -> QuerySet[Any]:
    chosen = Assessment.objects.filter(table=listings.model.table, facts__contains=[fact])
    return listings.filter(pk__in=chosen.values("record_id"))


def reassess_aged() -> None:
    """Assess again the listings that a date may have overtaken."""
    for checklist in _checklists.values():
        _reassess(checklist, sorted({each for check in checklist.checks if check.ages for each in check.ages()}))


def _reassess(checklist: Checklist, ids: Iterable[str]) -> None:
    """Takes the writers' lock only to store each batch, which is assessed again if anyone has written meanwhile."""
    for batch in batched(ids, BATCH_SIZE):
        with snapshot():
            seen, verdicts = _last_change_set(), _assess(checklist, batch)
        with transaction.atomic():
            lock_for_writing()
            _store(checklist.model.table, batch, verdicts if _last_change_set() == seen else _assess(checklist, batch))


def _last_change_set() -> int | None:
    return fetch_value("SELECT max(id) FROM core_changeset")


class Assessor(Publisher):
    def __init__(self, own: tuple[Checklist, ...], version: int) -> None:
        self._own, self._app = own, own[0].model._meta.app_label
        self.name, self.version = f"{self._app} completeness", version

    def publish(self, touched: ChangedRecords, view: ViewWriter) -> None:
        if touched.is_large and touched.everything(self._app):
            after_commit(self, self._reassess_all)
            return
        for checklist in self._own:
            for batch in batched(self._reached(checklist, touched, view), BATCH_SIZE):
                _store(checklist.model.table, batch, _assess(checklist, batch))
                view.report_progress()

    def _reassess_all(self) -> None:
        for checklist in self._own:
            _reassess(checklist, _all_ids(checklist))

    def _reached(self, checklist: Checklist, touched: ChangedRecords, view: ViewWriter) -> Iterable[str]:
        table = checklist.model.table
        if touched.everything(self._app):
            return _all_ids(checklist)
        ids = touched.ids(table) | view.changed[table] | (checklist.reaches(touched) if checklist.reaches else set())
        if touched.tables.intersection(checklist.settings):
            ids |= now_or_later(self.name, set(_all_ids(checklist)))
        return sorted(ids.union(*(check.reaches(touched, table) for check in checklist.checks if check.reaches)))


def _all_ids(checklist: Checklist) -> Iterator[str]:
    rows = stream(
        f"""SELECT id::text FROM (SELECT id FROM {checklist.model._meta.db_table}
            UNION SELECT record_id FROM core_assessment WHERE table_name = %s) t ORDER BY t.id""",
        [checklist.model.table],
    )
    return (record_id for (record_id,) in rows)


def _assess(checklist: Checklist, ids: list[str]) -> dict[str, Verdict]:
    query, parameters, conditions = _conditions_query(checklist.model.table)
    if not (
        rows := fetch_all(f"SELECT * FROM ({query}) t (id) WHERE id = ANY(%s::uuid[])", [*parameters, id_array(ids)])
    ):
        return {}
    listings = checklist.model._default_manager.filter(among(ids)).order_by()
    failing = {c.key: set(map(str, c.failing(listings))) for c in checklist.checks if not isinstance(c.failing, Q)}
    more = _facts_of_offered(checklist, listings)
    verdicts: dict[str, Verdict] = {}
    for pk, publication, is_retired, *flags in rows:
        record_id, fails = str(pk), dict(zip(conditions, flags, strict=True))
        failed = [c for c in checklist.checks if fails.get(c.key) or record_id in failing.get(c.key, ())]
        # A closed service still has a page, so what it gives away still matters.
        failed = [check for check in failed if check.warning or not is_retired]
        facts = {f"publication:{publication}", *_gaps(failed), *more.get(pk, ())}
        verdicts[record_id] = (None if is_retired else checklist.score(failed), sorted(facts))
    return verdicts


@cache
def _conditions_query(table: str) -> tuple[str, tuple[Any, ...], list[str]]:
    """Its SQL, parameters and checks' keys. The ORM takes far longer to write it than PostgreSQL does to answer it."""
    checklist = _checklists[table]
    conditions = {check.key: check.failing for check in checklist.checks if isinstance(check.failing, Q)}
    flags = {f"fails_{n}": condition for n, condition in enumerate(conditions.values())}
    retired = checklist.retired | Q(publication=Publication.WITHDRAWN)
    listings = checklist.model._default_manager.order_by().annotate(is_retired=retired, **flags)
    return *listings.values_list("pk", "publication", "is_retired", *flags).query.sql_with_params(), list(conditions)


def _gaps(failed: list[Check]) -> list[str]:
    return [check.fact for check in failed] + ([INCOMPLETE] if any(check.weight for check in failed) else [])


def _facts_of_offered(checklist: Checklist, listings: QuerySet[Any]) -> dict[Any, list[str]]:
    facts = defaultdict(list)
    if checklist.categories:
        current = listings.filter(publication=Publication.PUBLISHED).exclude(checklist.retired)
        for pk, name in checklist.categories(current):
            facts[pk].append(f"category:{name}"[:LONGEST_FACT])
    if checklist.model.verified_field and (verified := verified_tables().get(checklist.model.table)):
        for pk, day in (verified.listings() & listings).values_list("pk", checklist.model.verified_field):
            facts[pk].append(f"verified:{day or ''}")
    return facts


def _store(table: str, ids: list[str], verdicts: dict[str, Verdict]) -> None:
    chosen = "FROM core_assessment WHERE record_id = ANY(%s::uuid[]) AND table_name = %s"
    rows = fetch_all(f"SELECT record_id::text, score, facts {chosen}", [id_array(ids), table])
    stored = {record_id: (score, facts) for record_id, score, facts in rows}
    if not (changed := [each for each in ids if stored.get(each) != verdicts.get(each)]):
        return
    execute(f"DELETE {chosen}", [id_array(stored.keys() & changed), table])
    new = [(table, each, *verdicts[each]) for each in changed if each in verdicts]
    copy_rows(
        "core_assessment",
        ("table_name", "record_id", "score", "facts"),
        ((*row, text_array(facts)) for *row, facts in new),
    )
    difference = Counter(fact for *_, facts in new for fact in facts)
    difference.subtract(fact for each in changed if each in stored for fact in stored[each][1])
    execute(
        """INSERT INTO core_tally (table_name, fact, count) SELECT %s, * FROM unnest(%s::text[], %s::int[])
           ON CONFLICT (table_name, fact) DO UPDATE SET count = core_tally.count + excluded.count""",
        [table, list(difference), list(difference.values())],
    )
    execute("DELETE FROM core_tally WHERE table_name = %s AND count = 0", [table])
