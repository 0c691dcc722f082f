"""Puts the history triggers on every tracked table, after each migration, and steers them."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from django.db import connection, transaction

from core.records import Record, tracked_models
from core.sql import execute, fetch_value, quote

TRANSITION_TABLES = {
    "create": ("INSERT", "NEW TABLE AS new_rows"),
    "update": ("UPDATE", "OLD TABLE AS old_rows NEW TABLE AS new_rows"),
    "delete": ("DELETE", "OLD TABLE AS old_rows"),
}


@transaction.atomic
def install_triggers(**kwargs: Any) -> None:
    present = set(connection.introspection.table_names())
    if "core_change" not in present:
        return
    execute((files(__package__) / "triggers.sql").read_text(encoding="utf-8"))
    for name, model in tracked_models().items():
        if model._meta.db_table in present:
            _install(name, quote(model._meta.db_table), is_record=issubclass(model, Record))


def _install(name: str, table: str, *, is_record: bool) -> None:
    execute(f"""
        CREATE OR REPLACE TRIGGER take_turn BEFORE INSERT OR UPDATE OR DELETE ON {table}
        FOR EACH STATEMENT EXECUTE FUNCTION waypost_take_turn()""")
    for action, (event, transition) in TRANSITION_TABLES.items():
        execute(f"""
            CREATE OR REPLACE TRIGGER log_{action} AFTER {event} ON {table} REFERENCING {transition}
            FOR EACH STATEMENT
            EXECUTE FUNCTION waypost_log_{action}('{name}', '{"record" if is_record else "tracked"}')""")
    if is_record:
        execute(f"""
            CREATE OR REPLACE TRIGGER keep_source_values BEFORE UPDATE ON {table} FOR EACH ROW
            WHEN (OLD.source_id IS NOT NULL AND coalesce(current_setting('waypost.as_source', true), '') <> 'on')
            EXECUTE FUNCTION waypost_keep_source_values()""")


@contextmanager
def transaction_setting(name: str, value: str) -> Iterator[None]:
    """Set one of the settings that steer the triggers, for the length of a block."""
    before = fetch_value(
        """WITH old AS MATERIALIZED (SELECT coalesce(current_setting(%(name)s, true), '') AS value)
           SELECT value, set_config(%(name)s, %(value)s, true) FROM old""",
        {"name": f"waypost.{name}", "value": value},
    )
    yield
    # After an error the rollback restores it.
    if not transaction.get_rollback():
        execute("SELECT set_config(%s, %s, true)", [f"waypost.{name}", before])


def read_setting(name: str) -> str:
    return fetch_value("SELECT current_setting(%s, true)", [f"waypost.{name}"]) or ""


@contextmanager
def as_source() -> Iterator[None]:
    """Writes inside are a source's own: they leave no tombstone and do not count as staff edits."""
    with transaction_setting("as_source", "on"):
        yield
