"""Starts, pauses and follows the jobs of a site that runs in other processes."""

import json
import urllib.request
from contextlib import contextmanager
from urllib.error import HTTPError

import psutil
import psycopg

from tests.support.site import wait_until

ROWS = 3


def sheet(name, description="Groceries"):
    rows = [f"{name} {n},{name} pantry {n},{description},(212) 555-010{n}\n" for n in range(ROWS)]
    return "Organization,Service,Description,Phone\n" + "".join(rows)


def get(site, path):
    try:
        with urllib.request.urlopen(site.url + path, timeout=90) as response:
            return response.status, response.read().decode(errors="replace")
    except HTTPError as error:
        with error:
            return error.code, error.read().decode()


def health(site):
    return json.loads(get(site, "/healthz")[1])


def queue_import(site, name, description="Groceries"):
    return site.python(f"""
from django.core.files.base import ContentFile
from core.exchange import jobs
print(jobs.enqueue(jobs.new_import(ContentFile({sheet(name, description).encode()}, "a.csv"), source={name!r})).pk)""")


def job(site, job_id):
    fields = "'state', 'attempts', 'message', 'report', 'result'"
    return json.loads(site.python(f"import json; print(json.dumps(Job.objects.values({fields}).get(pk='{job_id}')))"))


def ended(site, job_id):
    """The job, once it has ended. Nothing but the site's own scheduler helps it along."""
    return wait_until(lambda: (now := job(site, job_id))["state"] not in ("queued", "running") and now)


def held(site, name):
    """How many of a sheet's services are stored, are published and have a record of their creation."""
    return json.loads(
        site.python(f"""
stored = Service.objects.filter(name__startswith={name!r})
published = Published.objects.of("service").filter(name__startswith={name!r})
print([stored.count(), published.count(), Change.objects.filter(action="create", record_id__in=stored).count()])""")
    )


NONE, ALL = [0] * 3, [ROWS] * 3


@contextmanager
def paused(database):
    """An import stops with its tables written, just before it publishes. Yields a count of the waiting sessions."""
    db = psycopg.connect(database)
    try:
        db.execute("LOCK TABLE core_published IN SHARE MODE")
        yield lambda: db.execute("SELECT count(*) FROM pg_locks WHERE NOT granted").fetchone()[0]
    finally:
        db.close()


def processes(site, name=None):
    """Those that `serve` started, parents first."""
    found = psutil.Process(site.process.pid).children(recursive=True)
    return [each for each in found if name is None or each.name() == f"waypost-{name}"]


@contextmanager
def suspended(site, name):
    stopped = processes(site, name)
    try:
        for process in stopped:
            process.suspend()
        yield
    finally:
        for process in stopped:
            process.resume()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
