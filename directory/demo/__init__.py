"""Larkhaven County: a made-up community, imported like any other file."""

import csv
import tempfile
from pathlib import Path

from core.exchange.jobs import new_import, run_now
from core.exchange.models import Job, Source
from core.reading.errors import Refused
from directory.demo.rows import Community
from directory.formats.hsds_standard import RESOURCES


def load_directory_demo(source: Source) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "Demo services"
        folder.mkdir()
        for table, rows in Community().tables.items():
            with (folder / RESOURCES[table].file_name).open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                writer.writeheader()
                writer.writerows(rows)
        job = run_now(new_import(folder, source=source.name, format="hsds-package"))
    if job.state != Job.State.DONE:
        raise Refused(f"The demo could not be loaded: {job.message}")
