"""Writes a backup as of one moment, while the site goes on reading and writing."""

import os
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from core.reading.errors import Refused
from core.sql import columns_of, execute, quote, snapshot
from core.storage import StorageError, stored_files
from waypost.backups.archive import CHUNK, MANIFEST, Manifest, last_values, our_tables

# What is true only of a running site, or is made again when needed. A session's key would sign its holder in.
LEFT_OUT = {"django_migrations", "django_session", "core_download", "core_heartbeat", "core_ratecount"}


def make_backup(path: Path) -> Path:
    """Returns the file's path. One that is already there stays whole unless the new one is."""
    if path.is_dir():
        path /= f"waypost-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
    if path.exists() and not path.is_file():
        raise Refused(f"{path} is not a file or a folder.")
    try:
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".waypost-") as folder:
            draft = Path(folder) / "backup"
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                _write(file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except StorageError as error:
        raise Refused(f"The storage could not be read: {error}. No backup was written.") from error
    except OSError as error:
        raise Refused(f"The backup could not be written to {path}: {error.strerror or error}.") from error
    return path


def _write(file: IO[bytes]) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        present = our_tables()
        with snapshot():
            # Before the snapshot is taken, so that no migration or restore falls between the two.
            execute(f"LOCK TABLE {columns_of(present)} IN ACCESS SHARE MODE")
            made_at, migrations = timezone.now(), sorted(MigrationRecorder(connection).applied_migrations())
            columns = {table: names for table, names in our_tables().items() if table not in LEFT_OUT}
            for table, names in columns.items():
                _add_table(archive, table, names)
            numbers = last_values()
        # After the tables, as a file is stored before the row that names it.
        files = [name for name in stored_files() if not name.startswith("downloads/") and _add_file(archive, name)]
        manifest = Manifest(version("waypost"), made_at.isoformat(), migrations, columns, numbers, files)
        archive.writestr(MANIFEST, manifest.as_json())


def _add_table(archive: ZipFile, table: str, columns: list[str]) -> None:
    with (
        archive.open(f"tables/{table}", "w", force_zip64=True) as member,
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {quote(table)} ({columns_of(columns)}) TO STDOUT") as rows,
    ):
        buffer = bytearray()
        for row in rows:
            buffer += row
            if len(buffer) > CHUNK:
                member.write(buffer)
                buffer.clear()
        member.write(buffer)


def _add_file(archive: ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        # Cleared since it was listed.
        return False
    with stored, archive.open(f"files/{name}", "w", force_zip64=True) as member:
        shutil.copyfileobj(stored, member, CHUNK)
    return True
