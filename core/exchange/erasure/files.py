"""An erased value in the files of jobs. A file that holds it is deleted whole, since few can be rewritten."""

import html
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.files.storage import default_storage
from django.utils import timezone

from core.exchange.erasure.matching import Eraser
from core.exchange.models import Job
from core.reading.bundle import Member, open_bundle
from core.reading.errors import Refused, ignore
from core.reading.member import ZIP_MAGIC, open_zip, refusing_damage
from core.reading.workbooks import read_sheets

_CHUNK = 2**20
# So that a value which lies across two chunks is found.
_OVERLAP = 5000
_JSON_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|[nrt])")
_TAGS = re.compile(r"(?:<[^<>]*>)+")


def holds(name: str, eraser: Eraser) -> bool | None:
    """Whether a stored file holds the value, or None if it cannot be read as text."""
    try:
        with _local(name) as path, open_bundle(path) as bundle:
            if any(eraser.is_in(text) for member in bundle.members for text in _texts(member)):
                return True
            return None if any(member.size and member.kind == "other" for member in bundle.members) else False
    except (Refused, UnicodeError):
        return None


def delete_files(names: Collection[str]) -> None:
    Job.objects.filter(upload__in=names, state__in=[Job.State.QUEUED, Job.State.PREVIEWED]).update(
        state=Job.State.CANCELLED,
        finished_at=timezone.now(),
        message="Its file was deleted because a value was erased. Upload it again.",
    )
    for column in ("upload", "result"):
        Job.objects.filter(**{f"{column}__in": names}).update(**{column: ""})
    for name in names:
        default_storage.delete(name)


@contextmanager
def _local(name: str) -> Iterator[Path]:
    """The storage may be on another machine."""
    with tempfile.NamedTemporaryFile() as local:
        with default_storage.open(name) as stored:
            shutil.copyfileobj(stored, local)
        local.flush()
        yield Path(local.name)


def _texts(member: Member) -> Iterator[str]:
    yield member.path
    if member.kind == "workbook":
        for sheet in read_sheets(member):
            yield sheet.name
            yield from (" | ".join(cells) for _, cells in sheet.records(ignore, False))
        yield from _comments(member)
    elif member.kind != "other":
        with member.open_text(progress=False) as stream:
            text = ""
            while chunk := stream.read(_CHUNK):
                text = text[-_OVERLAP:] + chunk
                yield text
                if (plain := _unescaped(text)) != text:
                    yield plain


def _comments(workbook: Member) -> Iterator[str]:
    """No import reads the notes that are attached to cells."""
    if not workbook.first_bytes(4).startswith(ZIP_MAGIC):
        return
    with tempfile.TemporaryFile() as copy, refusing_damage(workbook.name):
        copy.writelines(workbook.chunks())
        with open_zip(copy, workbook.name) as archive:
            for name in archive.namelist():
                if "comment" in name.lower():
                    yield _unescaped(_TAGS.sub(" ", archive.read(name).decode(errors="replace")))


def _unescaped(text: str) -> str:
    return html.unescape(_JSON_ESCAPE.sub(lambda match: chr(int(match[1], 16)) if match[1] else " ", text))
