"""What a backup holds: manifest.json, tables/NAME in the text format of COPY, and files/NAME."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from django.db.migrations.loader import MigrationLoader

from core.reading.errors import Refused
from waypost.upgrading import unknown_migrations

MANIFEST = "manifest.json"
LAYOUT = 1
CHUNK = 2**20
# What the zip and JSON readers raise for bytes that make no sense.
DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, KeyError, TypeError, AttributeError)


@dataclass
class Manifest:
    version: str
    made_at: str
    migrations: list[tuple[str, str]]
    # By table.
    columns: dict[str, list[str]]
    # The last value given out, by "table.column".
    sequences: dict[str, int]
    files: list[str]

    def as_json(self) -> str:
        return json.dumps({"waypost_backup": LAYOUT, **asdict(self)}, indent=1)


@contextmanager
def open_backup(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Reads every byte first, and refuses an archive that is damaged or from a later version."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise Refused(f"{path} cannot be read: {error.strerror}.") from error
    with file:
        try:
            archive = ZipFile(file)
            manifest = _read_manifest(archive, path)
            _check_members(archive, manifest)
        except DAMAGE as error:
            raise Refused(f"{path} is damaged, or is not a Waypost backup ({error}). Nothing was changed.") from error
        yield archive, manifest


def _read_manifest(archive: ZipFile, path: Path) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise ValueError(f"it has no {MANIFEST}")
    content = json.loads(archive.read(MANIFEST))
    if content.pop("waypost_backup") <= LAYOUT:
        manifest = Manifest(**content)
        manifest.migrations = [(app, name) for app, name in manifest.migrations]
        if not unknown_migrations(MigrationLoader(None), manifest.migrations):
            return manifest
    raise Refused(
        f"{path} was made by a later version of Waypost ({content.get('version')}). Upgrade first. Nothing was changed."
    )


def _check_members(archive: ZipFile, manifest: Manifest) -> None:
    if not manifest.migrations or not manifest.columns:
        raise ValueError("it lists no tables")
    for name in manifest.files:
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise ValueError(f"the name {name} leads out of the storage")
    for name in [*(f"tables/{table}" for table in manifest.columns), *(f"files/{file}" for file in manifest.files)]:
        # Reading to the end compares the checksum.
        with archive.open(name) as member:
            while member.read(CHUNK):
                pass
