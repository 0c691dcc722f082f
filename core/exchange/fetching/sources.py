"""Sources with an address: when each is fetched, and what its runs say of its health."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from core.exchange.jobs import cancel, enqueue, new_import
from core.exchange.models import Job, Source
from core.reading.errors import Refused
from core.users import User

logger = logging.getLogger(__name__)

FAILURES_BEFORE_ALERT = 3
FIRST_RETRY = timedelta(minutes=5)


@transaction.atomic
def fetch_now(source: Source, user: Any = None) -> Job:
    """Start a run, or return the one under way. What is at the address is the source's complete list."""
    source = Source.objects.select_for_update(no_key=True).get(pk=source.pk)
    if not source.url:
        raise Refused(f"{source} has no address to fetch from.")
    runs = source.jobs.filter(kind=Job.Kind.IMPORT, options__unattended=True)
    if under_way := runs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]).first():
        return under_way
    if source.fetch_every_hours:
        Source.objects.filter(pk=source.pk).update(next_fetch_at=timezone.now() + _interval(source))
    return enqueue(new_import(source.url, source=source.name, user=user, sync=True, unattended=True))


def fetch_due_sources() -> None:
    scheduled = Source.objects.exclude(url="").exclude(fetch_every_hours=None)
    for source in scheduled.filter(Q(next_fetch_at=None) | Q(next_fetch_at__lte=timezone.now())):
        fetch_now(source)


def failing_sources() -> QuerySet[Source]:
    return Source.objects.exclude(url="").filter(failures__gte=FAILURES_BEFORE_ALERT)


def note_run(job: Job, **kwargs: Any) -> None:
    """Receives `job_ended`."""
    source = Source.objects.filter(pk=job.source_id or 0).first()
    if source is None or job.kind != Job.Kind.IMPORT:
        return
    if job.state == Job.State.DONE:
        _note_success(source, job)
    if not job.options.get("unattended"):
        return
    if job.state in (Job.State.REFUSED, Job.State.FAILED):
        _note_failure(source, job)
    elif job.report.get("tables"):
        waiting = source.jobs.filter(state=Job.State.PREVIEWED, options__unattended=True, created_at__lt=job.created_at)
        if job.state == Job.State.PREVIEWED and not waiting.exists():
            _tell_staff(f"A run of {source} waits for approval", job)
        for outdated in waiting:
            cancel(outdated)


def _note_success(source: Source, job: Job) -> None:
    # Only now, or a file that was never applied would be skipped as unchanged. An upload outdates them.
    validators = {"etag": "", "last_modified": ""}
    if job.url == source.url and job.options.get("sync"):
        validators = {} if job.options.get("unchanged") else validators | job.options.get("validators", {})
    Source.objects.filter(pk=source.pk).update(failures=0, last_success_at=timezone.now(), **validators)


def _note_failure(source: Source, job: Job) -> None:
    failures = source.failures + 1
    backoff = min(FIRST_RETRY * 2 ** min(failures - 1, 12), _interval(source))
    pause = max(backoff, timedelta(seconds=job.options.get("retry_after", 0)))
    Source.objects.filter(pk=source.pk).update(failures=failures, next_fetch_at=timezone.now() + pause)
    if failures == FAILURES_BEFORE_ALERT:
        _tell_staff(f"{source} has failed {failures} times in a row", job)


def _interval(source: Source) -> timedelta:
    return timedelta(hours=source.fetch_every_hours or 24)


def _tell_staff(subject: str, job: Job) -> None:
    staff = [user for user in User.objects.exclude(email="") if user.has_perm("core.change_source")]
    body = f"{job.message}\n\nIts listings are as they were.\n\n{settings.SITE_URL}/admin/core/job/{job.pk}/change/\n"
    try:
        send_mail(" ".join(subject.split()), body, None, [user.email for user in staff])
    except OSError:
        logger.exception("Staff could not be told by mail: %s", subject)
