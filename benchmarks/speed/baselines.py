"""Other ways to load the same rows. Each returns the rows stored and the seconds that they took."""

import time
import zipfile
from pathlib import Path

import tablib
from django.db import connection, transaction
from import_export.resources import modelresource_factory

from benchmarks.speed.directory_data import TABLES, columns, read_table
from core.schema import tables
from core.sql import columns_of, execute


def raw_copy(package: Path, *, with_links: bool) -> tuple[int, float]:
    """The files' own bytes into tables with a primary key and, `with_links`, indexed foreign keys."""
    for name in TABLES:
        table = tables()[name]
        execute(f"CREATE TABLE bare_{name} AS SELECT {columns_of(columns(name))} FROM {table.sql} WITH NO DATA")
        execute(f"ALTER TABLE bare_{name} ADD PRIMARY KEY (id)")
        for column in columns(name):
            if with_links and (link := table.links.get(column)):
                execute(f"ALTER TABLE bare_{name} ADD FOREIGN KEY ({column}) REFERENCES bare_{link.target}")
                execute(f"CREATE INDEX ON bare_{name} ({column})")
    with zipfile.ZipFile(package) as archive:
        contents = {name: archive.read(file_name) for name, (file_name, _) in TABLES.items()}
    rows, start = 0, time.perf_counter()
    with transaction.atomic(), connection.cursor() as cursor:
        for name, content in contents.items():
            with cursor.copy(f"COPY bare_{name} FROM STDIN (FORMAT csv, HEADER)") as copy:
                copy.write(content)
            rows += cursor.rowcount
    seconds = time.perf_counter() - start
    execute(f"DROP TABLE {', '.join(f'bare_{name}' for name in TABLES)}")
    return rows, seconds


@transaction.atomic
def library_import(package: Path) -> tuple[int, float]:
    """django-import-export's default resources, into our tables with their history turned off. Nothing stays."""
    for name in TABLES:
        execute(f"ALTER TABLE {tables()[name].sql} DISABLE TRIGGER USER")
    rows, start = 0, time.perf_counter()
    for name in TABLES:
        table = tables()[name]
        headers = [table.fields[column].name if column in table.links else column for column in columns(name)]
        sheet = tablib.Dataset(*(list(row.values()) for row in read_table(package, name)), headers=headers)
        rows += modelresource_factory(table.model)().import_data(sheet, raise_errors=True).totals["new"]
    seconds = time.perf_counter() - start
    transaction.set_rollback(True)
    return rows, seconds
