"""A job's input as a bundle of files, wherever it comes from."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.core.files import File

from core.exchange.fetching.downloading import download
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.reading.bundle import Bundle, open_bundle
from core.reading.errors import Refused


def is_url(text: str) -> bool:
    return "://" in text


@contextmanager
def open_input(job: Job, progress: Progress) -> Iterator[Bundle]:
    with ExitStack() as stack:
        if job.upload:
            path = _local_copy(job, stack)
        elif job.url:
            path = download(job, Path(stack.enter_context(tempfile.TemporaryDirectory())), progress)
            if job.kind == Job.Kind.IMPORT:
                # What is applied must be what was previewed, whatever the server has by then.
                with path.open("rb") as file:
                    job.upload.save("upload", File(file), save=False)
        elif job.path:
            path = Path(job.path)
        else:
            raise Refused("The job's file is no longer kept. Upload it again.")
        yield stack.enter_context(open_bundle(path, job.input_name))


def _local_copy(job: Job, stack: ExitStack) -> Path:
    try:
        return Path(job.upload.path)
    except NotImplementedError:
        # The storage is on another machine, and archives need a file that can seek.
        path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "upload"
        with job.upload.open("rb") as remote, path.open("wb") as local:
            shutil.copyfileobj(remote, local)
        return path
