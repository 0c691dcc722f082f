"""Larkhaven County: a made-up community, imported like any other file."""

import csv

from core.exchange.demo import demo_file
from core.exchange.models import Source
from directory.demo.rows import Community
from directory.formats.hsds_standard import RESOURCES


def load_directory_demo(source: Source) -> None:
    with demo_file(source, "Demo services", "hsds-package") as folder:
        folder.mkdir()
        for table, rows in Community().tables.items():
            with (folder / RESOURCES[table].file_name).open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                writer.writeheader()
                writer.writerows(rows)
