"""Bring the tables and the published view up to this version of the code."""

import sys
from collections.abc import Iterable

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from core.locks import session_lock
from core.publishing.refresh import republish_outdated
from core.sql import fetch_value

OLDEST_POSTGRES = 15


def prepare_database(*, upgrade_server: bool) -> None:
    """Migrate when needed. A database server that other machines may share is only upgraded on request."""
    check_server()
    with session_lock("migrate"):
        executor = MigrationExecutor(connection)
        if later := unknown_migrations(executor.loader, executor.loader.applied_migrations):
            raise ImproperlyConfigured(
                f"the database is from a later version, with the migration {later[0]}. "
                "Install that version, or restore a backup made before it."
            )
        if is_behind(executor):
            if executor.loader.applied_migrations and not (settings.EMBEDDED_DATABASE or upgrade_server):
                raise ImproperlyConfigured("the database is from an earlier version. Run `waypost migrate`.")
            print("Preparing the database…", file=sys.stderr)
            call_command("migrate", interactive=False, verbosity=0)
        republish_outdated()


def check_server() -> None:
    if int(fetch_value("SHOW server_version_num")) < OLDEST_POSTGRES * 10_000:
        raise ImproperlyConfigured(f"it needs PostgreSQL {OLDEST_POSTGRES} or later.")
    if (encoding := fetch_value("SHOW server_encoding")) != "UTF8":
        raise ImproperlyConfigured(f"the database's encoding is {encoding}. Create it with the encoding UTF8.")


def is_behind(executor: MigrationExecutor) -> bool:
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def unknown_migrations(loader: MigrationLoader, applied: Iterable[tuple[str, str]]) -> list[str]:
    """Those that this version lacks, of the apps that it has."""
    known = {*loader.disk_migrations, *(key for each in loader.disk_migrations.values() for key in each.replaces)}
    return sorted(f"{app}.{name}" for app, name in set(applied) - known if app in loader.migrated_apps)
