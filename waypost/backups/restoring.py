"""Makes the tables as the backup's version had them, fills them and migrates them, all in one transaction."""

import hashlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, IntegrityError, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from psycopg.errors import DeadlockDetected, LockNotAvailable

from core.exchange.models import Job
from core.locks import lock_for_writing, session_lock
from core.publishing.refresh import publish_pending, republish_outdated
from core.reading.errors import Refused
from core.schema import tables
from core.sql import columns_of, execute, fetch_value, quote
from waypost.backups.archive import CHUNK, Manifest, last_values, open_backup, our_tables, sequences
from waypost.upgrading import check_server

Say = Callable[[str], None]


def restore_backup(path: Path, *, replace: bool = False, say: Say = lambda message: None) -> Manifest:
    say("Checking the archive…")
    with open_backup(path) as (archive, manifest):
        check_server()
        try:
            _guard(replace)
            with session_lock("migrate"), transaction.atomic():
                _take_tables(say)
                # Again, now that nobody else can write.
                _guard(replace)
                say("Restoring…")
                _replace_database(archive, manifest)
                # New names harm nothing if the transaction fails. The others wait until it has not.
                taken = [name for name in manifest.files if default_storage.exists(name)]
                for name in set(manifest.files) - set(taken):
                    _store(archive, name)
        except (DataError, IntegrityError) as error:
            raise Refused(f"{path} holds data that does not fit its tables: {error} Nothing was changed.") from error
        except OSError as error:
            raise Refused(f"A file could not be stored: {error.strerror or error}. The data is as it was.") from error
        for name in taken:
            if not _is_stored(archive, name):
                default_storage.delete(name)
                _store(archive, name)
    return manifest


def _guard(replace: bool) -> None:
    """What `serve` makes on its first start, an administrator who has never signed in, is not data."""
    present = our_tables()
    kept = [*(table.model._meta.db_table for table in tables().values()), "core_source", "core_sitesettings"]
    signs = [f"SELECT FROM {quote(table)}" for table in kept if table in present]
    if "core_user" in present:
        signs += ["SELECT FROM core_user WHERE last_login IS NOT NULL", "SELECT FROM core_user OFFSET 1"]
    if not replace and any(fetch_value(f"SELECT EXISTS ({sign})") for sign in signs):
        raise Refused(
            "This site already has data, all of which a restore would replace. If that is what you want, "
            "make a backup of it and then restore with --replace. Nothing was changed."
        )


def _take_tables(say: Say) -> None:
    """In short tries, so that visitors are not queued behind a wait for a long import."""
    tries = 0
    while names := our_tables():
        try:
            with transaction.atomic():
                # Autovacuum gives way only to one who has waited a second.
                execute("SET LOCAL lock_timeout = %s", ["300ms" if tries % 4 else "1200ms"])
                if "core_change" in names:
                    lock_for_writing()
                execute(f"LOCK TABLE {columns_of(names)}")
                execute("SET LOCAL lock_timeout = 0")
            return
        except OperationalError as error:
            if not isinstance(error.__cause__, LockNotAvailable | DeadlockDetected):
                raise
        if not tries:
            say("Waiting for running jobs to end…")
        tries += 1
        time.sleep(1)


def _replace_database(archive: ZipFile, manifest: Manifest) -> None:
    used = last_values()
    if names := our_tables():
        execute(f"DROP TABLE {columns_of(names)} CASCADE")
    _migrate(manifest.migrations)
    made = our_tables()
    # Migrations may have added rows that the backup has too.
    execute(f"TRUNCATE {columns_of(made.keys() - {'django_migrations'})}")
    for table, columns in manifest.columns.items():
        if not set(columns) <= set(made.get(table, ())):
            raise Refused(f"The backup's table {table} does not match this version of Waypost. Nothing was changed.")
        _fill(archive, table, columns)
    _check_constraints()
    for key, name in sequences().items():
        # No number is given out twice, so nothing that remembers a revision mistakes a later one for it.
        if last := max(used.get(key, 0), manifest.sequences.get(key, 0)):
            execute("SELECT setval(%s, %s)", [name, last])
    execute(f"ANALYZE {columns_of(made)}")
    _migrate(None)
    emit_post_migrate_signal(0, False, connection.alias)
    # Or an import that the restore is meant to take back could run again.
    Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]).update(
        state=Job.State.CANCELLED,
        finished_at=timezone.now(),
        message="The site was restored from a backup made before this job ended. Nothing of it is stored.",
    )
    publish_pending()
    republish_outdated()


def _migrate(applied: list[tuple[str, str]] | None) -> None:
    """To the state that those migrations make, or to the latest."""
    executor = MigrationExecutor(connection, _check_constraints)
    loader = executor.loader
    if applied is None:
        executor.migrate(loader.graph.leaf_nodes())
        return
    wanted = {key for key in applied if key in loader.disk_migrations}
    if not all(key in wanted for key in loader.replacements if wanted & set(loader.replacements[key].replaces)):
        # The backup is from the midst of migrations that have since been squashed into one.
        loader.replace_migrations = False  # type: ignore[attr-defined]
        loader.build_graph()
        wanted -= loader.replacements.keys()
    targets = [key for key in sorted(wanted) if key in loader.graph.nodes]
    order = dict.fromkeys(step for key in targets for step in loader.graph.forwards_plan(key))
    executor.migrate(targets, plan=[(loader.graph.nodes[key], False) for key in order])


def _check_constraints(*step: Any) -> None:
    """PostgreSQL alters no table that has checks waiting for the commit."""
    connection.check_constraints()


def _fill(archive: ZipFile, table: str, columns: list[str]) -> None:
    with (
        archive.open(f"tables/{table}") as member,
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        # Frozen rows are seen even by a reader whose snapshot is older, who would otherwise find the tables empty.
        cursor.copy(f"COPY {quote(table)} ({columns_of(columns)}) FROM STDIN (FREEZE)") as copy,
    ):
        while chunk := member.read(CHUNK):
            copy.write(chunk)


def _store(archive: ZipFile, name: str) -> None:
    with archive.open(f"files/{name}") as member:
        content = File(member)
        content.size = archive.getinfo(f"files/{name}").file_size
        default_storage.save(name, content)


def _is_stored(archive: ZipFile, name: str) -> bool:
    with archive.open(f"files/{name}") as member, default_storage.open(name) as stored:
        return _digest(member) == _digest(stored)


def _digest(file: Any) -> bytes:
    digest = hashlib.sha256()
    while chunk := file.read(CHUNK):
        digest.update(chunk)
    return digest.digest()
