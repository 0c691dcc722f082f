"""Whose jobs a member of staff may see and steer."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from core.exchange.models import Job
from core.identity import as_uuid


def visible_jobs(user: Any) -> QuerySet[Job]:
    jobs = Job.objects.select_related("user", "source")
    return jobs if user.has_perm("core.view_job") or user.has_perm("core.change_job") else jobs.filter(user=user)


def find_job(request: HttpRequest, job_id: str) -> Job:
    if not as_uuid(job_id):
        raise Http404
    return get_object_or_404(visible_jobs(request.user), pk=as_uuid(job_id))


def may_steer(user: Any, job: Job) -> bool:
    """Cancel, correct, apply or undo it. What it writes is checked apart, when it runs."""
    is_sources_run = bool(job.options.get("unattended")) and user.has_perm("core.change_source")
    return job.user_id == user.pk or user.has_perm("core.change_job") or is_sources_run
