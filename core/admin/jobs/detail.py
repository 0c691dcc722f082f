"""A job's page, and all that can be done from it."""

from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone

from core.admin.jobs import reports
from core.admin.jobs.access import find_job, may_steer
from core.admin.jobs.forms import CorrectionForm, FormatForm
from core.admin.pages import attempt, render_page
from core.exchange import jobs
from core.exchange.corrections import corrected_memory
from core.exchange.exporting import check_may_export
from core.exchange.models import Conflict, Job
from core.exchange.permissions import check_may_preview, check_may_write
from core.reading.errors import Refused

# A free worker takes a job within a second or two.
PATIENCE = timedelta(seconds=15)


def job_page(request: HttpRequest, job_id: str) -> HttpResponse:
    job = find_job(request, job_id)
    context = {"progress": _progress(job)} if job.is_active else _report(request, job)
    return render_page(
        request,
        "job",
        reports.job_title(job),
        job=job,
        colour=reports.STATE_COLOURS.get(job.state, ""),
        format_title=reports.format_title(job.format),
        may_steer=may_steer(request.user, job),
        **context,
    )


def job_progress(request: HttpRequest, job_id: str) -> JsonResponse:
    return JsonResponse(_progress(find_job(request, job_id)))


def download(request: HttpRequest, job_id: str) -> HttpResponseBase:
    job = find_job(request, job_id)
    if not job.result or job.is_active:
        raise Http404
    if job.kind == Job.Kind.EXPORT and _refusal(check_may_export, request.user, job):
        raise PermissionDenied
    try:
        return FileResponse(
            job.result.open("rb"), as_attachment=True, filename=PurePosixPath(job.result.name or "").name
        )
    except FileNotFoundError:
        messages.error(request, "The file is no longer kept.")
        return redirect(job)


def cancel(request: HttpRequest, job_id: str) -> HttpResponse:
    job = _steered(request, job_id)
    jobs.cancel(job)
    return redirect(job)


def apply(request: HttpRequest, job_id: str) -> HttpResponse:
    job = _steered(request, job_id)
    if job.state == Job.State.PREVIEWED and request.POST.get("fingerprint") != job.report.get("fingerprint"):
        messages.warning(request, "The preview was made again after you opened it. Look it over, then apply it.")
    elif attempt(request, lambda: check_may_write(request.user, job.report.get("tables", {}))):
        attempt(request, lambda: jobs.approve(job, user=request.user))
    return redirect(job)


def correct_columns(request: HttpRequest, job_id: str) -> HttpResponse:
    job = _steered(request, job_id)
    form = CorrectionForm(job.report["mapping"], request.POST) if job.report.get("mapping") else None
    if form and form.is_valid():
        memory = corrected_memory(job, form.corrected(), form.chosen())
        attempt(request, lambda: jobs.preview_again(job, user=request.user, memory=memory))
    else:
        messages.error(request, "The import has moved on since you opened it, so the columns were not changed.")
    return redirect(job)


def correct_format(request: HttpRequest, job_id: str) -> HttpResponse:
    job, form = _steered(request, job_id), FormatForm(request.POST)
    if form.is_valid() and job.source_name:
        attempt(request, lambda: jobs.preview_again(job, user=request.user, format=form.cleaned_data["format"]))
    return redirect(job)


def undo(request: HttpRequest, job_id: str) -> HttpResponse:
    job = _steered(request, job_id)
    if under_way := job.undos.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING], user=request.user.pk).first():
        return redirect(under_way)
    if job.kind != Job.Kind.IMPORT or job.state != Job.State.DONE:
        messages.error(request, "Only an applied import can be undone.")
        return redirect(job)
    if not attempt(request, lambda: check_may_write(request.user, job.report.get("tables", {}))):
        return redirect(job)
    if request.method == "POST":
        return redirect(jobs.enqueue(jobs.new_undo(job, user=request.user)))
    return render_page(
        request, "undo", f"Undo the import of {job.input_name}?", job=job, counts=reports.counts_table(job)
    )


def _steered(request: HttpRequest, job_id: str) -> Job:
    job = find_job(request, job_id)
    if not may_steer(request.user, job):
        raise PermissionDenied
    return job


def _refusal(check: Any, *arguments: Any) -> str:
    try:
        check(*arguments)
    except Refused as refusal:
        return str(refusal)
    return ""


def _progress(job: Job) -> dict[str, Any]:
    notice = ""
    if job.state == Job.State.QUEUED and job.queued_at and timezone.now() - job.queued_at > PATIENCE:
        notice = (
            "Other jobs are running. This one starts when they are done."
            if Job.objects.filter(state=Job.State.RUNNING).exists()
            else "No worker seems to be picking this job up. It is kept, and starts as soon as one runs. "
            "If this lasts, tell whoever runs the site."
        )
    step = "Cancelling" if job.cancel_requested else job.step or job.get_state_display()
    return {"active": job.is_active, "step": step, "percent": job.percent, "notice": notice}


def _report(request: HttpRequest, job: Job) -> dict[str, Any]:
    totals, counted = reports.totals(job), job.report.get("tables", {})
    context: dict[str, Any] = {
        "counts": reports.counts_table(job),
        "totals": totals,
        "in_words": reports.outcomes_in_words(job),
        "problems": reports.problems_by_cause(job),
    }
    if job.kind != Job.Kind.IMPORT:
        return context
    is_open = job.state in (Job.State.PREVIEWED, Job.State.REFUSED) and may_steer(request.user, job)
    is_shown = job.state == Job.State.PREVIEWED and not _refusal(check_may_preview, request.user, counted)
    mapping = job.report.get("mapping") if is_open else None
    can_be_reread = is_open and job.source_name and job.upload
    columns = CorrectionForm(mapping) if mapping else None
    # A refused import has no figures, though it may have been read.
    questions = job.report.get("questions", []) if counted or columns else []
    return context | {
        "samples": job.report.get("samples") if is_shown else None,
        "unshown": reports.unshown_columns(job) if counted else None,
        "questions": [each | {"field": columns and columns.field_for(each["header"])} for each in questions],
        "asked": [each["header"] for each in questions],
        "changes": reports.planned_changes(job, request.GET) if is_shown else None,
        "writes": any(totals[outcome] for outcome in ("created", "updated", "withdrawn", "conflicts")),
        "not_allowed": _refusal(check_may_write, request.user, counted),
        "columns": columns,
        "format_form": FormatForm(initial={"format": job.options.get("format")}) if can_be_reread else None,
        "open_conflicts": job.conflicts.filter(state=Conflict.State.OPEN).count(),
        "undone_by": job.undos.filter(state=Job.State.DONE).first(),
    }
