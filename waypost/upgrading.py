"""Bring the tables and the published view up to this version of the code."""

import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from core.locks import session_lock
from core.publishing.refresh import republish_outdated


def prepare_database(*, upgrade_server: bool) -> None:
    """Migrate when needed. A database server that other machines may share is only upgraded on request."""
    with session_lock("migrate"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if executor.loader.applied_migrations and not (settings.EMBEDDED_DATABASE or upgrade_server):
                raise ImproperlyConfigured("the database is from an earlier version. Run `waypost migrate`.")
            print("Preparing the database…", file=sys.stderr)
            call_command("migrate", interactive=False, verbosity=0)
        republish_outdated()
