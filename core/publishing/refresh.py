"""Keeps the published view in step with the tables. A change of settings can reach every listing, so it may wait."""

from collections.abc import Callable, Collection
from datetime import datetime
from functools import cache
from itertools import chain
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from core.history.models import Change, ChangeSet
from core.history.triggers import transaction_setting
from core.locks import is_locked, lock_for_writing, session_lock
from core.publishing.changed_records import ChangedRecords
from core.publishing.models import PublisherState, Revision
from core.publishing.place_rules import delete_unused_rules
from core.publishing.publishers import Publisher, publishers
from core.publishing.translations import note_outdated, translated_tables
from core.publishing.view import ViewWriter
from core.publishing.withholding import may_withhold
from core.schema import tables
from core.sql import execute, fetch_all, fetch_set, fetch_value
from core.translations.showing import showing

# About a second's work.
MOST_AT_ONCE = 2000
# No code has this version, so with no worker the next start does the work.
_POSTPONED = 2**31 - 1
# Nor this, which is the same except while the process that set it is still at work.
_UNFINISHED = _POSTPONED - 1


class _TooLarge(Exception):
    pass


def publish_pending(on_batch: Callable[[], None] = lambda: None) -> None:
    """Publish every change set that has not been published."""
    if _pending():
        _publish(on_batch=on_batch)


def publish_unless_large() -> bool:
    """As `publish_pending`, but changes that reach many entries and withhold nothing stay pending. It says which."""
    try:
        if _pending():
            _publish(most=MOST_AT_ONCE)
    except _TooLarge:
        return False
    return True


def republish(names: Collection[str] | None = None) -> None:
    """Build every entry of these publishers, or of all, again."""
    _publish(afresh=[publisher.name for publisher in publishers()] if names is None else names)


def republish_outdated() -> None:
    versions = dict(PublisherState.objects.values_list("name", "version"))
    if outdated := [each.name for each in publishers() if versions.get(each.name) != each.version]:
        republish(outdated)


def current_revision(publisher: str) -> tuple[int, datetime | None]:
    """The number and date of the last change to what a publisher offers."""
    found = PublisherState.objects.filter(name=publisher).values_list("revision_id", "revision__at").first()
    return (found[0] or 0, found[1]) if found else (0, None)


def view_version() -> str:
    """Differs whenever anything in the view does, so it can key a cache."""
    latest = next(iter(fetch_all("SELECT id, at FROM core_revision ORDER BY id DESC LIMIT 1")), None)
    # With its date, since a restored backup uses numbers again.
    return f"{latest[0]}-{latest[1].timestamp()}" if latest else "0"


def _publish(
    afresh: Collection[str] = (), on_batch: Callable[[], None] = lambda: None, most: int | None = None
) -> None:
    # A visitor's request can publish, and its language must not reach what is stored.
    with transaction.atomic(), translation.override(settings.LANGUAGE_CODE), showing(""):
        _write_view(afresh, on_batch, most)


def _write_view(afresh: Collection[str], on_batch: Callable[[], None], most: int | None) -> None:
    lock_for_writing()
    # With no tombstones of their own: they return if their owner does.
    with transaction_setting("as_source", "on"):
        _delete_loose_orphans(_pending())
    # Each of these steps may write, and so begin a change set that the next must see.
    if translated := translated_tables():
        note_outdated(_pending(), translated)
    prepared = [each.prepare(_pending(), everything=each.name in afresh) for each in publishers()]
    pending = _pending()
    # Checked now and not at the commit, which must follow the revision's date closely.
    execute("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    touched = ChangedRecords(pending)
    for table, ids in chain.from_iterable(each.items() for each in prepared):
        touched.add(table, ids)
    view = ViewWriter(touched, on_batch)
    if most is not None:
        view.on_put = _stopping_past(most, pending)
    view.has_translations = bool(translated)
    for publisher in publishers():
        view.publisher = publisher.name
        if publisher.name in afresh:
            publisher.publish(ChangedRecords(pending, everything=True), view)
            view.mark_outdated()
            _save_state(publisher.name, version=publisher.version)
        else:
            publisher.publish(touched, view)
        if publisher.name in view.outdated:
            _save_state(publisher.name, revision=view.revision)
    view.finish()
    if afresh or not touched.is_detailed:
        delete_unused_rules()
    ChangeSet.objects.filter(id__in=pending).update(is_published=True)
    # Later writes in this transaction start a change set of their own.
    execute("SELECT set_config('waypost.change_set', '', true)")
    if view.outdated or view.is_reindexed:
        Revision.objects.filter(pk=view.revision.pk).update(at=timezone.now())


def _save_state(name: str, **values: Any) -> None:
    """One query, where `update_or_create` makes four."""
    state = PublisherState(name=name, **values)
    PublisherState.objects.bulk_create(
        [state], update_conflicts=True, unique_fields=["name"], update_fields=list(values)
    )


def _stopping_past(most: int, change_sets: list[int]) -> Callable[[int], None]:
    total = 0
    withholds = cache(lambda: may_withhold(Change.objects.filter(change_set__in=change_sets)))

    def count(more: int) -> None:
        nonlocal total
        if (total := total + more) > most and not withholds():
            raise _TooLarge

    return count


def _pending() -> list[int]:
    return list(ChangeSet.objects.filter(is_published=False).values_list("id", flat=True))


def _delete_loose_orphans(change_sets: list[int]) -> None:
    """A link into any table has no foreign key to cascade along."""
    for table in tables().values():
        if table.model.loose_owner and not table.model.outlives_owner:
            id_column, table_column = table.model.loose_owner
            execute(
                f"""DELETE FROM {table.sql} part USING core_change c
                    WHERE c.change_set_id = ANY(%s::bigint[]) AND c.action = 'delete'
                    AND part.{id_column} = c.record_id AND part.{table_column} = c.table_name
                    AND NOT EXISTS (SELECT FROM core_change later WHERE later.record_id = c.record_id
                                    AND later.table_name = c.table_name AND later.id > c.id)""",
                [change_sets],
            )


def changed_settings(touched: ChangedRecords, settings: Any) -> set[str]:
    """The columns of a settings row, as it is now, that these changes gave other values."""
    if settings.table not in touched.tables:
        return set()
    columns = fetch_set(
        """SELECT jsonb_object_keys(coalesce(before, '{"id": null}')) FROM core_change
           WHERE change_set_id = ANY(%s::bigint[]) AND table_name = %s""",
        [touched.change_sets, settings.table],
    )
    if "id" in columns:
        # Until it was first saved, the defaults held.
        fields = settings._meta.concrete_fields
        columns |= {each.attname for each in fields if getattr(settings, each.attname) != each.get_default()}
    return columns


def now_or_later(publisher: str, ids: set[str]) -> set[str]:
    """These ids, or none if they are so many that a worker will publish them. Never for what must be withheld."""
    if len(ids) <= MOST_AT_ONCE:
        return ids
    _save_state(publisher, version=_POSTPONED)
    return set()


def after_commit(publisher: Publisher, publish_everything: Callable[[], None]) -> None:
    """For long work that the public does not see, and that other writers need not wait for.

    If this process dies first, a worker runs the publisher afresh.
    """

    def finish() -> None:
        with session_lock(f"finishing {publisher.name}"):
            # A row's `xmin` changes whenever it is written. A later import's mark must stay until its own work is done.
            mark = fetch_value("SELECT xmin::text FROM core_publisherstate WHERE name = %s", [publisher.name])
            publish_everything()
            execute(
                "UPDATE core_publisherstate SET version = %s WHERE name = %s AND version = %s AND xmin::text = %s",
                [publisher.version, publisher.name, _UNFINISHED, mark],
            )

    _save_state(publisher.name, version=_UNFINISHED)
    transaction.on_commit(finish, robust=True)


def publish_postponed() -> None:
    waiting = PublisherState.objects.filter(version__in=[_POSTPONED, _UNFINISHED]).values_list("name", flat=True)
    if names := [name for name in waiting if not is_locked(f"finishing {name}")]:
        republish(names)
