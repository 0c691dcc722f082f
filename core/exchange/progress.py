"""How far a job has come, told to its row or a terminal, and the place where it learns of a cancellation."""

import time
from collections.abc import Callable

from django.db import DEFAULT_DB_ALIAS, connections

from core.exchange.models import Job

SECONDS_BETWEEN_REPORTS = 0.3
Listener = Callable[[str, int], None]


class Cancelled(Exception):
    pass


class Progress:
    def __init__(self, job: Job | None = None, listener: Listener | None = None) -> None:
        self._job = job
        self._listener = listener
        # The job's own transaction is invisible until it ends, so progress takes a connection of its own.
        self._connection = connections.create_connection(DEFAULT_DB_ALIAS)
        self._step, self._start, self._end, self._percent = "", 0, 100, 0
        self._reported = time.monotonic()

    def step(self, name: str, start: int, end: int) -> None:
        """Begin a step that takes the job from one percentage to another."""
        self._step, self._start, self._end = name, start, end
        self.advance(0)

    def advance(self, share: float) -> None:
        """Say how much of the step is done. Raises Cancelled if staff have asked for that."""
        self._percent = max(self._percent, self._start + int((self._end - self._start) * min(share, 1)))
        if self._listener:
            self._listener(self._step, self._percent)
        if time.monotonic() - self._reported >= SECONDS_BETWEEN_REPORTS:
            self.check()

    def check(self) -> None:
        self._reported = time.monotonic()
        if self._job is None:
            return
        with self._connection.cursor() as cursor:
            cursor.execute(
                """UPDATE core_job SET step = %s, percent = %s
                   WHERE id = (SELECT id FROM core_job WHERE id = %s FOR NO KEY UPDATE SKIP LOCKED)
                   RETURNING cancel_requested""",
                [self._step, self._percent, self._job.pk],
            )
            if cursor.fetchone() == (True,):
                raise Cancelled

    def close(self) -> None:
        self._connection.close()
