"""Small helpers for the set-based SQL that the ORM cannot express."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

import orjson
from django.db import connection, transaction
from django.db.models import Q
from django.db.models.expressions import RawSQL

T = TypeVar("T")
Parameters = Sequence[Any] | Mapping[str, Any] | None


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


@contextmanager
def fetching_meanwhile(sql: str, parameters: Parameters = None) -> Iterator[Future[list[tuple[Any, ...]]]]:
    """PostgreSQL answers this query, in the same transaction, while Python runs the block.

    The block's own queries wait for the answer. It must not use `copy_rows`.
    """

    def after_the_answer(execute: Callable[..., Any], *arguments: Any) -> Any:
        answer.result()
        return execute(*arguments)

    with connection.cursor() as cursor, ThreadPoolExecutor(1) as thread, connection.execute_wrapper(after_the_answer):
        # Django's own objects belong to this thread, so the other gets psycopg's cursor.
        raw, as_django_errors = cursor.cursor, connection.wrap_database_errors
        answer = thread.submit(as_django_errors(lambda: raw.execute(sql, parameters).fetchall()))
        yield answer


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
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({columns_of(columns)}) FROM STDIN") as copy,
    ):
        for row in rows:
            copy.write_row(row)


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
