"""Imports and exports, run in the test's own process."""

import io

from core.exchange.exporting import write_export
from core.exchange.formats import format_to_write
from core.exchange.importing import validate
from core.exchange.jobs import new_import, new_job, new_undo, run_now
from core.exchange.models import Job
from core.exchange.progress import Progress
from core.publishing.models import Published


def run_import(path, expect="done", **options):
    job = run_now(new_import(path, **options))
    assert job.state == expect, job.message
    return job


def undo(job):
    undone = run_now(new_undo(job))
    assert undone.state == "done", undone.message
    return undone


def export(format, *, everything=False):
    stream = io.BytesIO()
    write_export(format_to_write(format), stream, everything=everything)
    return stream.getvalue()


def errors_in(path, format):
    """The file and field of each breach of the standard."""
    job = new_job(Job.Kind.VALIDATE, path, format=format)
    validate(job, Progress())
    return {(problem["file"], problem["field"]) for problem in job.report["problems"] if problem["level"] == "error"}


def counts(job, table):
    """The outcomes that are not zero."""
    return {outcome: n for outcome, n in job.report["tables"].get(table, {}).items() if n}


def changed(job):
    """The tables in which anything was written."""
    return {table for table in job.report["tables"] if counts(job, table).keys() & {"created", "updated", "withdrawn"}}


def problems(job, words=""):
    return [problem for problem in job.report["problems"] if words in problem["message"]]


def published(record, kind=None):
    """A record's public document, or None."""
    entry = Published.objects.of(kind or record.table).filter(record_id=record.pk).first()
    return entry and entry.data
