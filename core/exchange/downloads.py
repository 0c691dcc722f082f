"""The public files. One is served only while it matches the published view, and is made on demand if not."""

import hashlib
import logging
import tempfile
from typing import IO, cast

from django.conf import settings
from django.core.files import File
from django.utils import timezone

from core.exchange.exporting import write_export
from core.exchange.formats import Format, download_formats
from core.exchange.models import Download
from core.locks import session_lock
from core.publishing.refresh import current_revision
from core.sql import snapshot

logger = logging.getLogger(__name__)


def ready_download(chosen: Format) -> Download | None:
    """The prepared file, if nothing has changed since it was made."""
    download = Download.objects.filter(format=chosen.name).first()
    if not download or download.revision != current_revision(chosen.app)[0]:
        return None
    # Files hold full addresses, and the site may have moved since.
    if download.report.get("site_url") != settings.SITE_URL:
        return None
    return None if download.expires_at and download.expires_at <= timezone.now() else download


def open_download(chosen: Format) -> tuple[Download, IO[bytes]]:
    """The current file, open for reading."""
    if found := _open_ready(chosen):
        return found
    # Visitors who ask together wait for one file.
    with session_lock(f"download {chosen.name}"):
        return _open_ready(chosen) or _prepare(chosen)


def prepare_downloads() -> None:
    for chosen in download_formats().values():
        with session_lock(f"download {chosen.name}", wait=False) as held:
            try:
                if held and not ready_download(chosen):
                    _prepare(chosen)[1].close()
            except Exception:
                logger.exception("The %s download could not be prepared.", chosen.name)


def _open_ready(chosen: Format) -> tuple[Download, IO[bytes]] | None:
    download = ready_download(chosen)
    try:
        return (download, cast(IO[bytes], download.file.open("rb").file)) if download else None
    except FileNotFoundError:
        return None
    except Exception:
        # A storage on another machine has errors of its own kinds.
        logger.warning("The prepared %s download could not be opened.", chosen.name, exc_info=True)
        return None


def _prepare(chosen: Format) -> tuple[Download, IO[bytes]]:
    stream = tempfile.TemporaryFile()  # noqa: SIM115 - the caller closes it
    with snapshot():
        revision = current_revision(chosen.app)[0]
        writing = write_export(chosen, stream)
    size = stream.seek(0, 2)
    stream.seek(0)
    download = Download(
        format=chosen.name,
        size=size,
        etag=hashlib.file_digest(stream, "sha256").hexdigest()[:32],
        revision=revision,
        expires_at=writing.expires_at,
        prepared_at=timezone.now(),
        report=writing.report.as_json() | {"site_url": settings.SITE_URL},
    )
    previous = Download.objects.filter(format=chosen.name).first()
    try:
        download.file.save(f"{revision}-{chosen.file_name}", File(stream))
        if previous and previous.file.name != download.file.name:
            previous.file.delete(save=False)
    except Exception:
        # This visitor still gets the file.
        logger.exception("The %s download could not be stored.", chosen.name)
    stream.seek(0)
    return download, stream
