"""A file, folder, zip or gzip, seen as a list of files."""

import gzip
import os
import re
import stat
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, cast

from core.reading import limits
from core.reading.errors import Refused
from core.reading.member import (
    ZIP_MAGIC,
    Member,
    Opener,
    check_entry,
    is_workbook,
    normalise_stem,
    open_zip,
    refusing_damage,
)

__all__ = ["Bundle", "Member", "open_bundle"]

_GZIP_MAGIC = b"\x1f\x8b"
_CLUTTER = {"__macosx", "thumbs.db", "desktop.ini"}


class Bundle:
    def __init__(self, name: str, cleanup: ExitStack) -> None:
        self.name = name
        self.members: list[Member] = []
        self.is_package = False
        self._cleanup = cleanup
        self._unpacked = 0

    def find(self, *stems: str) -> Member | None:
        """The member with the first of these names, ignoring folder, case, spacing and extension."""
        for stem in stems:
            wanted = normalise_stem(stem).replace("_", "")
            if found := [member for member in self.members if member.stem.replace("_", "") == wanted]:
                return min(found, key=lambda member: (member.kind == "other", member.path.count("/")))
        return None

    def fraction_read(self) -> float:
        total = sum(member.size for member in self.members)
        return sum(member.bytes_read for member in self.members) / total if total else 0.0

    def restart_progress(self) -> None:
        """For a second pass over the same files."""
        for member in self.members:
            member.bytes_read = 0

    def _add(self, path: str, size: int, opener: Opener) -> None:
        limits.check_member_count(len(self.members) + 1, self.name)
        member = Member(path, size, opener, self._cleanup)
        if member.first_bytes(2) == _GZIP_MAGIC:
            opener = partial(_open_gzip, opener)
            member = Member(path, self._measure(opener, path), opener, self._cleanup)
        self._unpacked += member.size
        limits.check_unpacked_size(self._unpacked, self.name)
        self.members.append(member)

    def _measure(self, opener: Opener, name: str) -> int:
        """A gzip's own record of its size cannot be trusted."""
        size = 0
        with ExitStack() as stack, refusing_damage(name):
            stream = opener(stack)
            while chunk := stream.read(2**20):
                size += len(chunk)
                limits.check_unpacked_size(self._unpacked + size, self.name)
        return size

    def _add_file(self, file: Path, path: str) -> None:
        size = file.stat().st_size
        limits.check_file_size(size, path)
        self._add(path, size, lambda stack: stack.enter_context(file.open("rb")))

    def _add_folder(self, folder: Path) -> None:
        self.is_package = True
        root = folder.resolve()
        for parent, folders, files in os.walk(root):
            folders[:] = sorted(name for name in folders if not _is_clutter(name))
            for name in sorted(name for name in files + folders if not _is_clutter(name)):
                file = Path(parent, name)
                path = _printable(file.relative_to(root).as_posix())
                if not file.resolve().is_relative_to(root):
                    raise Refused(f"{path} is a link to something outside {self.name}.")
                if file.is_file():
                    self._add_file(file, path)

    def _add_zip(self, archive: zipfile.ZipFile) -> None:
        self.is_package = True
        for entry in archive.infolist():
            path = _printable(entry.filename.replace("\\", "/"))
            parts = [part for part in path.split("/") if part not in ("", ".")]
            if ".." in parts or re.match(r"/.|[A-Za-z]:/", path):
                raise Refused(f"{self.name} holds a file whose path leads outside it: {path}.")
            if not parts or path.endswith("/") or any(map(_is_clutter, parts)):
                continue
            if stat.S_ISLNK(entry.external_attr >> 16):
                raise Refused(f"{self.name} holds a link in place of a file: {path}.")
            check_entry(entry, self.name)
            # zipfile stops at the stated size and fails the checksum, so a false size gains nothing.
            self._add("/".join(parts), entry.file_size, partial(_open_entry, archive, entry))

    def _add_upload(self, file: Path) -> None:
        self._add_file(file, self.name)
        member = self.members[0]
        if not member.size:
            raise Refused(f"{self.name} is empty.")
        if not member.first_bytes(4).startswith(ZIP_MAGIC):
            return
        with file.open("rb") as stream:
            if stream.read(2) == _GZIP_MAGIC:
                file = member.scratch_folder() / "unpacked"
                with file.open("wb") as unpacked:
                    unpacked.writelines(member.chunks())
        try:
            archive = self._cleanup.enter_context(open_zip(self._cleanup.enter_context(file.open("rb")), self.name))
        except zipfile.BadZipFile as error:
            raise Refused(f"{self.name} is damaged or cut short. Download or export it again.") from error
        if is_workbook(archive):
            return
        if "[Content_Types].xml" in archive.namelist():
            raise Refused(f"{self.name} is an office document, but not a spreadsheet.")
        self.members, self._unpacked = [], 0
        self._add_zip(archive)


@contextmanager
def open_bundle(path: Path, name: str = "") -> Iterator[Bundle]:
    """Open an upload by its content. `name` is what its owner calls it, if it is stored under another."""
    path = Path(path)
    with ExitStack() as cleanup:
        bundle = Bundle(_printable(name or path.name or path.resolve().name), cleanup)
        with refusing_damage(bundle.name):
            if path.is_dir():
                bundle._add_folder(path)
            elif path.is_file():
                bundle._add_upload(path)
            else:
                raise Refused(f"There is no file or folder at {_printable(str(path))}.")
        if not bundle.members:
            raise Refused(f"{bundle.name} holds no files.")
        yield bundle


def _open_gzip(opener: Opener, stack: ExitStack) -> IO[bytes]:
    return cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=opener(stack), mode="rb")))


def _open_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, stack: ExitStack) -> IO[bytes]:
    return stack.enter_context(archive.open(entry))


def _is_clutter(name: str) -> bool:
    """What file managers and open spreadsheets leave beside the real files."""
    return name.startswith((".", "~$")) or name.lower() in _CLUTTER


def _printable(name: str) -> str:
    return re.sub("[\x00-\x1f\ud800-\udfff]", "\ufffd", name)
