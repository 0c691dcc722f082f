"""Named locks held in PostgreSQL, so that they work across machines and end with their holder."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error

from core.sql import execute, fetch_value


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


def lock_for_writing() -> None:
    """Wait to be the only writer of listings until this transaction ends. Every write does so anyway."""
    execute("SELECT waypost_lock_for_writing()")
