"""The sheets of an XLSX, XLS or ODS workbook."""

import logging
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary, proxy

import orjson
from django.conf import settings

from core.reading import limits
from core.reading.errors import Refused, Warn
from core.reading.member import ZIP_MAGIC, Member, check_entry, refusing_damage
from core.reading.workbook_slices import slice_workbook

logger = logging.getLogger(__name__)

_SCRIPT = Path(__file__).with_name("workbook_process.py")


@dataclass
class Sheet:
    member: Member
    name: str
    hidden: bool
    file: Path
    # Those that any row uses.
    columns: range
    bytes_before: int = 0
    bytes_in_workbook: int = 0

    def records(self, warn: Warn, progress: bool) -> Iterator[tuple[int, list[str]]]:
        member, safe_length, position = self.member, limits.longest_safe_text(), self.bytes_before
        if self.hidden:
            warn("A hidden sheet was read like the others.", file=member.name, value=self.name)
        with self.file.open("rb") as lines:
            for line in lines:
                number, first, cells = orjson.loads(line)
                if len(cells) < len(self.columns):
                    cells = (
                        [""] * (first - self.columns.start) + cells + [""] * (self.columns.stop - first - len(cells))
                    )
                if len(line) > safe_length:
                    for cell in cells:
                        limits.check_value(cell, f"Row {number} of {member.name}")
                if progress:
                    position += len(line)
                    member.bytes_read = max(member.bytes_read, member.size * position // self.bytes_in_workbook)
                yield number, cells


# Detection and loading each ask for the sheets, and unpacking is the slow part.
_unpacked: WeakKeyDictionary[Member, list[Sheet]] = WeakKeyDictionary()


def read_sheets(member: Member) -> list[Sheet]:
    if member not in _unpacked:
        _unpacked[member] = _unpack(member)
    return _unpacked[member]


def _unpack(member: Member) -> list[Sheet]:
    folder = member.scratch_folder()
    with (folder / "workbook").open("wb") as copy:
        copy.writelines(member.chunks())
    continued = {}
    if member.first_bytes(4).startswith(ZIP_MAGIC):
        _check_archive(folder / "workbook", member.name)
        continued = slice_workbook(folder / "workbook", folder / "sliced.xlsx")
    (folder / "slices").write_bytes(orjson.dumps(continued))
    # -P keeps this folder's module names from hiding the standard library's.
    command = [sys.executable, "-P", str(_SCRIPT), str(folder), str(settings.MAX_UNPACKED_BYTES)]
    process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    (folder / "sliced.xlsx").unlink(missing_ok=True)
    if process.returncode:
        logger.warning("Unpacking %s failed: %r", member.name, process.stderr[-2000:])
        out_of_memory = b"memory allocation" in process.stderr
        raise _refusal(member.name, "size" if out_of_memory else "damage", "")
    result = orjson.loads(process.stdout)
    if "error" in result:
        raise _refusal(member.name, result["error"], result.get("detail", ""))
    return _sheets(member, folder, result["sheets"])


def _sheets(member: Member, folder: Path, listed: list[dict]) -> list[Sheet]:
    sheets = [
        Sheet(proxy(member), about["name"], about["hidden"], folder / about["file"], range(*about["columns"]))
        for about in listed
    ]
    sizes = [about["size"] for about in listed]
    for index, sheet in enumerate(sheets):
        sheet.bytes_before, sheet.bytes_in_workbook = sum(sizes[:index]), sum(sizes)
    return sheets


def _check_archive(file: Path, name: str) -> None:
    """Read each part to its end, which proves its stated size and its checksum."""
    with refusing_damage(name), zipfile.ZipFile(file) as archive:
        limits.check_unpacked_size(sum(entry.file_size for entry in archive.infolist()), name)
        for entry in archive.infolist():
            check_entry(entry, name)
        if archive.testzip():
            raise _refusal(name, "damage", "")


def _refusal(name: str, error: str, detail: str) -> Refused:
    if error == "password":
        return Refused(f"{name} is protected by a password. Save it again without one.")
    if error == "size":
        return Refused(
            f"{name} needs more than the limit of {limits.describe_size(settings.MAX_UNPACKED_BYTES)} to "
            "unpack. Delete any stray cells far from the table, or save it as CSV."
        )
    return Refused(f"{name} is damaged or is not a spreadsheet{f' ({detail[:200]})' if detail else ''}.")
