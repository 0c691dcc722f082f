"""The same services in Datasette, with SQLite's full-text index."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from benchmarks.speed.directory_data import read_table
from benchmarks.speed.sites import Size, running

# As many results as our page has.
PAGE = "/directory/services?_size=20&_search="
_SEARCHED = "name, description, eligibility, application, organization, categories"


@contextmanager
def datasette(command: str, size: Size) -> Iterator[str]:
    database = size.folder / "directory.db"
    if not database.exists():
        _build(database, size.file("directory"))
    arguments = [command, "serve", database, "--port", "0", "--setting", "sql_time_limit_ms", "20000"]
    with running(arguments, size.folder / "datasette.log") as (url, _):
        yield url


def _build(database: Path, package: Path) -> None:
    names = {
        row["id"]: row["name"] for table in ("organization", "taxonomy_term") for row in read_table(package, table)
    }
    categories = defaultdict(list)
    for row in read_table(package, "attribute"):
        categories[row["link_id"]].append(names[row["taxonomy_term_id"]])
    rows = (
        (row["id"], row["name"], row["description"], row["eligibility_description"], row["application_process"],
         names[row["organization_id"]], ", ".join(categories[row["id"]]))
        for row in read_table(package, "service")
    )  # fmt: skip
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(f"CREATE TABLE services (id, {_SEARCHED})")
        connection.executemany("INSERT INTO services VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        connection.execute(
            f'CREATE VIRTUAL TABLE services_fts USING FTS5 ({_SEARCHED}, tokenize=porter, content="services")'
        )
        connection.execute("INSERT INTO services_fts (services_fts) VALUES ('rebuild')")
