"""The database as it is, which may be older than the models."""

from django.apps import apps
from django.db import connection

from core.sql import fetch_all, fetch_value


def our_tables() -> dict[str, list[str]]:
    """Each with the columns that COPY takes. The tables of others who share the database are left alone."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    named = set(connection.introspection.django_table_names())
    found = fetch_all(
        """SELECT relname::text, array_agg(attname::text ORDER BY attnum)
           FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
           WHERE relkind = 'r' AND relpersistence <> 't' AND pg_table_is_visible(c.oid)
           AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
           GROUP BY relname ORDER BY relname"""
    )
    return {table: columns for table, columns in found if table in named or table.startswith(prefixes)}


def sequences() -> dict[str, str]:
    """The name of the sequence that numbers each "table.column"."""
    pairs = [(table, column) for table, columns in our_tables().items() for column in columns]
    return dict(
        fetch_all(
            """SELECT t || '.' || c, name FROM unnest(%s::text[], %s::text[]) pair (t, c),
               pg_get_serial_sequence(quote_ident(t), c) name WHERE name IS NOT NULL""",
            [[table for table, _ in pairs], [column for _, column in pairs]],
        )
    )


def last_values() -> dict[str, int]:
    used = {key: fetch_value(f"SELECT last_value FROM {name} WHERE is_called") for key, name in sequences().items()}
    return {key: value for key, value in used.items() if value}
