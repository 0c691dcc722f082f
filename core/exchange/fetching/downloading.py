"""Turns a job's address into a file, gathering the pages of an API if that is what answers."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from core.exchange.fetching.client import Client, Unavailable
from core.exchange.models import Job
from core.exchange.progress import Progress


class Unchanged(Exception):
    """The source's server says that its file is the one already imported."""


class Gathered(NamedTuple):
    path: Path
    is_whole: bool


# Given the client, an address and its answer, returns all the pages as one file, or None if it is no API of its.
Gatherer = Callable[[Client, str, Path], Gathered | None]
_gatherers: list[Gatherer] = []


def register_gatherer(gatherer: Gatherer) -> None:
    _gatherers.append(gatherer)


def download(job: Job, folder: Path, progress: Progress) -> Path:
    """Notes in the job's options what its source must learn: `validators`, `retry_after` and `partial`."""
    progress.step("Downloading", 0, 2)
    client, path = Client(progress.advance), folder / "download"
    known = job.source if job.options.get("unattended") else None
    try:
        fetched = client.fetch(
            job.url, path, etag=known.etag if known else "", last_modified=known.last_modified if known else ""
        )
        if fetched.is_unchanged:
            raise Unchanged
        for gather in _gatherers if job.kind == Job.Kind.IMPORT else ():
            if gathered := gather(client, fetched.url, path):
                # The first page's ETag says nothing of the others.
                job.options["partial"] = not gathered.is_whole
                return gathered.path
    except Unavailable as fault:
        job.options["retry_after"] = min(fault.retry_after, 30 * 24 * 3600)
        raise
    job.options["validators"] = {"etag": fetched.etag, "last_modified": fetched.last_modified}
    return path
