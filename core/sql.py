"""Small helpers for the set-based SQL that the ORM cannot express."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.models import Q
from django.db.models.expressions import RawSQL

T = TypeVar("T")
Parameters = Sequence[Any] | Mapping[str, Any] | None
# Each waiting call keeps its rows in memory.
MOST_WAITING_CALLS = 3
# In seconds. At Python's usual 5 ms, a thread that feeds PostgreSQL gets its turn so seldom that PostgreSQL waits.
_SWITCH_INTERVAL = 0.0005


def quote(name: str) -> str:
    return connection.ops.quote_name(name)


def columns_of(names: Iterable[str], alias: str = "") -> str:
    return ", ".join(f"{alias}.{quote(name)}" if alias else quote(name) for name in names)


def id_array(ids: Iterable[Any]) -> str:
    """A parameter for `= ANY(%s::uuid[])`; far quicker to send than a list."""
    return "{" + ",".join(map(str, ids)) + "}"


def among(ids: Iterable[Any], column: str = "pk") -> Q:
    """What `__in` gives, and far quicker to build and to send than a parameter for each id."""
    return Q(**{f"{column}__in": RawSQL("SELECT unnest(%s::uuid[])", [id_array(ids)])})


def text_array(texts: Iterable[str]) -> str:
    """As `id_array`, for a `text[]`."""
    return "{" + ",".join(['"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"' for text in texts]) + "}"


def execute(sql: str, parameters: Parameters = None) -> int:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.rowcount


def fetch_all(sql: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall()


def fetch_value(sql: str, parameters: Parameters = None) -> Any:
    rows = fetch_all(sql, parameters)
    return rows[0][0] if rows else None


def fetch_set(sql: str, parameters: Parameters = None) -> set[Any]:
    return {row[0] for row in fetch_all(sql, parameters)}


class _DatabaseThread:
    """Makes calls in their order, on the connection of the thread that made it."""

    def __init__(self) -> None:
        self._owner = threading.get_ident()
        self._calls: deque[Future[Any]] = deque()
        shared = DEFAULT_DB_ALIAS, connections[DEFAULT_DB_ALIAS]
        self.executor = ThreadPoolExecutor(1, initializer=connections.__setitem__, initargs=shared)

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        self.wait(leaving=MOST_WAITING_CALLS - 1)
        earlier = list(self._calls)

        def call() -> T:
            # After an error, the database would only say that the transaction is aborted.
            while earlier:
                earlier.pop().result()
            return function(*arguments)

        self._calls.append(future := self.executor.submit(call))
        return future

    def wait(self, leaving: int = 0) -> None:
        while len(self._calls) > leaving:
            self._calls[0].result()
            self._calls.popleft()

    def in_turn(self, execute: Callable[..., Any], *arguments: Any) -> Any:
        if threading.get_ident() == self._owner:
            self.wait()
        return execute(*arguments)


_database_thread: ContextVar[_DatabaseThread | None] = ContextVar("database_thread", default=None)


@contextmanager
def overlapping() -> Iterator[None]:
    """Lets PostgreSQL work on the calls given to `meanwhile`, in the same transaction, while Python runs the block.

    The block's own queries wait for those calls, and so does the end of the outermost block. It must not use
    `copy_rows`, or read on from an open `stream`, except through `meanwhile`.
    """
    if _database_thread.get():
        yield
        return
    thread, interval = _DatabaseThread(), sys.getswitchinterval()
    token = _database_thread.set(thread)
    connection.inc_thread_sharing()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        with connection.execute_wrapper(thread.in_turn), thread.executor:
            yield
            thread.wait()
    finally:
        sys.setswitchinterval(interval)
        connection.dec_thread_sharing()
        _database_thread.reset(token)


def meanwhile(function: Callable[..., T], *arguments: Any) -> Future[T]:
    """Call a function that uses the database: on another thread inside `overlapping`, and otherwise at once."""
    if thread := _database_thread.get():
        return thread.submit(function, *arguments)
    done: Future[T] = Future()
    done.set_result(function(*arguments))
    return done


@contextmanager
def fetching_meanwhile(sql: str, parameters: Parameters = None) -> Iterator[Future[list[tuple[Any, ...]]]]:
    """PostgreSQL answers this query while Python runs the block. See `overlapping`."""
    with overlapping():
        yield meanwhile(fetch_all, sql, parameters)


def stream(sql: str, parameters: Parameters = None) -> Iterator[tuple[Any, ...]]:
    """Rows from a server-side cursor, so that other statements may run meanwhile."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, parameters)
        while rows := cursor.fetchmany(1000):
            yield from rows


def stream_json(sql: str, parameters: Parameters = None) -> Iterator[list[Any]]:
    """As `stream`, for a query whose columns are all JSON text or null."""
    return ([orjson.loads(text or "null") for text in row] for row in stream(sql, parameters))


def assignments_from_json(columns: Sequence[str], row: str, patch: str) -> str:
    """SQL to follow SET: each of the columns takes the JSON patch's value, if it has one."""
    values = f"SELECT {columns_of(columns, 'new')} FROM jsonb_populate_record({row}, {patch}) new"
    return f"({columns_of(columns)}) = ({values})"


def copy_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with _copying(table, columns) as copy:
        for row in rows:
            copy.write_row(row)


def copy_lines(table: str, columns: Sequence[str], lines: Iterable[bytes]) -> None:
    """For rows that are in COPY's text format already, which is the quicker way when their values are long."""
    with _copying(table, columns) as copy:
        # A few at a time, so that PostgreSQL stores some while the next are made.
        for some in batched(lines, 20):
            copy.write(b"".join(some))


def copy_text(text: str) -> str:
    """A value for `copy_lines`."""
    return text.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n").replace("\r", "\\r")


@contextmanager
def _copying(table: str, columns: Sequence[str]) -> Iterator[Any]:
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({columns_of(columns)}) FROM STDIN") as copy,
    ):
        yield copy


class Spool:
    """Rows on their way into a table, sent a few thousand at a time."""

    def __init__(self, table: str, columns: Sequence[str]) -> None:
        self._table = table
        self._columns = columns
        self._rows: list[Sequence[Any]] = []

    def add(self, row: Sequence[Any]) -> None:
        self._rows.append(row)
        if len(self._rows) >= 2000:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            copy_rows(self._table, self._columns, self._rows)
            self._rows.clear()


def create_scratch_table(name: str, definition: str) -> None:
    """A table that lasts until the transaction ends."""
    execute(f"DROP TABLE IF EXISTS pg_temp.{name}")
    if definition.lstrip().startswith("SELECT"):
        execute(f"CREATE TEMP TABLE {name} ON COMMIT DROP AS {definition}")
    else:
        execute(f"CREATE TEMP TABLE {name} ({definition}) ON COMMIT DROP")


def analyze(table: str, *columns: str) -> None:
    """Rough statistics of these columns or of all, for rows that autovacuum cannot see until they are committed."""
    chosen = f"{table} ({columns_of(columns)})" if columns else table
    execute(
        f"SET LOCAL default_statistics_target = 10; ANALYZE {chosen}; SET LOCAL default_statistics_target = DEFAULT"
    )


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the data as of one moment."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def to_json(value: Any) -> str:
    return orjson.dumps(value, default=_plain).decode()


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value)
    raise TypeError(type(value))


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch
