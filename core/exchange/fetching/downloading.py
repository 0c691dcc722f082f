"""Turns a job's address into a file, gathering the pages of an API if that is what answers."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from core.exchange.fetching.client import Client, Fetched, Unavailable
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.reading.bundle import open_bundle
from core.reading.json_stream import peek_json


class Unchanged(Exception):
    """The source's server says that its file is the one already imported."""


class Gathered(NamedTuple):
    path: Path
    is_whole: bool
    # Each a message and the value that it is about.
    warnings: tuple[tuple[str, str], ...] = ()


# Given the client, an address and its answer, returns all the pages as one file, or None if it is no API of its.
Gatherer = Callable[[Client, str, Path], Gathered | None]
_gatherers: list[Gatherer] = []


def register_gatherer(gatherer: Gatherer) -> None:
    _gatherers.append(gatherer)


def download(job: Job, folder: Path, progress: Progress) -> Path:
    """Notes in the job's options what was learned: `validators`, `retry_after`, `partial`, `fetch_warnings`."""
    progress.step("Downloading", 0, 2)
    for outdated in ("partial", "fetch_warnings"):
        job.options.pop(outdated, None)
    client, path = Client(progress.advance), folder / "download"
    known = job.source if job.options.get("unattended") else None
    try:
        fetched = client.fetch(
            job.url, path, etag=known.etag if known else "", last_modified=known.last_modified if known else ""
        )
        if fetched.is_unchanged:
            raise Unchanged
        if job.kind == Job.Kind.IMPORT and (gathered := _gather(client, fetched, path, job)):
            # No validators are kept: the first page's say nothing of the others, nor a part's of the whole.
            job.options |= {"partial": not gathered.is_whole, "fetch_warnings": gathered.warnings}
            return gathered.path
    except Unavailable as fault:
        job.options["retry_after"] = min(fault.retry_after, 30 * 24 * 3600)
        raise
    job.options["validators"] = {"etag": fetched.etag, "last_modified": fetched.last_modified}
    return path


def _gather(client: Client, fetched: Fetched, path: Path, job: Job) -> Gathered | None:
    """None if the answer is all that there is."""
    for gather in _gatherers:
        if gathered := gather(client, fetched.url, path):
            return gathered
    if fetched.next_link:
        doubt = "The server says that there is a next page, but only the pages of a JSON list can be followed."
    elif not fetched.has_marked_end and _may_be_cut(client, fetched.url, path, bool(job.options.get("sync"))):
        doubt = "The server does not say how long the file is, and it may have been cut off. Check its last row."
    else:
        return None
    return Gathered(path, False, ((doubt, ""),))


def _may_be_cut(client: Client, url: str, path: Path, would_withdraw: bool) -> bool:
    """Only a file of lines can be cut and still be read: the other formats mark their own end."""
    with open_bundle(path, "The answer") as bundle:
        member = bundle.members[0]
        is_table = member.kind == "table"
        is_lines = is_table or (member.kind == "json" and peek_json(member).shape == "lines")
        if bundle.is_package or member.size != path.stat().st_size or not is_lines:
            return False
    lines, ends_a_line = _count_lines(path)
    if is_table and not ends_a_line:
        return True
    if not would_withdraw:
        return False
    # A break between two rows leaves no trace, but is unlikely to come at the same row twice.
    again = path.with_name("again")
    client.fetch(url, again)
    return _count_lines(again)[0] > lines


def _count_lines(path: Path) -> tuple[int, bool]:
    """Also whether the last is finished."""
    count, last = 0, b""
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            count, last = count + chunk.count(b"\n"), last[-4:] + chunk
    return count, last.rstrip(b"\0").endswith((b"\n", b"\r"))
