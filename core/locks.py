"""Named locks held in PostgreSQL, so that they work across machines and end with their holder."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error

from core.sql import execute, fetch_value

# Held while a value is erased. No job starts meanwhile.
ERASING = "erasing"


@contextmanager
def session_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Yields whether the lock was had, which it always is after waiting."""
    if wait:
        execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", [name])
    held = wait or fetch_value("SELECT pg_try_advisory_lock(hashtextextended(%s, 0))", [name])
    try:
        yield held
    finally:
        if held:
            # A broken connection has lost the lock already.
            with suppress(Error):
                execute("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", [name])


def transaction_lock(name: str, *, shared: bool = False) -> None:
    """Held until the transaction ends. Outside one, this only waits for the lock's holder."""
    execute(f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}(hashtextextended(%s, 0))", [name])


def is_locked(name: str) -> bool:
    """Looks without taking the lock, which could turn its rightful user away."""
    return bool(
        fetch_value(
            """SELECT true FROM pg_locks WHERE locktype = 'advisory' AND granted
               AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
               AND (classid::bigint << 32) | objid::bigint = hashtextextended(%s, 0)""",
            [name],
        )
    )


def release_locks_if_cut_off() -> None:
    """Have the server look for this process even in mid-statement, and for its machine every minute or so.

    Left to itself, it may hold a dead client's locks for hours.
    """
    execute("""SET client_connection_check_interval = '1s'; SET tcp_keepalives_idle = 30;
               SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3""")


def lock_for_writing() -> None:
    """Wait to be the only writer of listings until this transaction ends. Every write does so anyway."""
    execute("SELECT waypost_lock_for_writing()")
