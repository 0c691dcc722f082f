"""The list of jobs, the pages on which one begins, and the addresses of all their pages."""

import io
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.text import Truncator
from unfold.admin import ModelAdmin
from unfold.decorators import display

from core.admin.jobs import detail, reports
from core.admin.jobs.access import visible_jobs
from core.admin.jobs.forms import ExportForm, FileForm, ImportForm
from core.admin.pages import action_url, never, page_url, render_page
from core.exchange import jobs
from core.exchange.formats import Format, Writing, readable_formats
from core.exchange.models import Job
from core.exchange.permissions import may_import
from core.exchange.report import Report

# What matters most comes first, as a list has room for only the start.
OUTCOME_HEADINGS = {
    "rejected": "Rejected", "withdrawn": "Withdrawn", "conflicts": "In conflict", "created": "New",
    "updated": "Changed", "removed": "Removed",
}  # fmt: skip


def outcome_in_words(job: Job) -> str:
    if job.kind == Job.Kind.VALIDATE and "conforms" in job.report:
        return "Meets its standard" if job.report["conforms"] else "Breaks its standard"
    if job.kind != Job.Kind.IMPORT or not job.report.get("tables"):
        return job.message
    words = reports.outcomes_in_words(job)
    said = [f"{heading}: {words[outcome]}." for outcome, heading in OUTCOME_HEADINGS.items() if words[outcome]]
    return " ".join(said) or f"Unchanged: {words['unchanged']}."


@admin.register(Job)
class JobAdmin(ModelAdmin):
    list_display = ["what", "status", "outcome", "from_source", "user", "created_at"]
    list_filter = ["kind", "state", "source"]
    search_fields = ["input_name", "source_name"]
    list_per_page = 50
    actions = None
    has_add_permission = has_change_permission = never

    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_job_changelist"),
            page_url("import/", import_page, "core_job_import"),
            page_url("import/blank/<str:name>/", blank_template, "core_job_template"),
            page_url("export/", export_page, "core_job_export"),
            page_url("check/", check_page, "core_job_check"),
            page_url("<str:job_id>/change/", detail.job_page, "core_job_change"),
            page_url("<str:job_id>/progress/", detail.job_progress, "core_job_progress"),
            page_url("<str:job_id>/download/", detail.download, "core_job_download"),
            page_url("<str:job_id>/undo/", detail.undo, "core_job_undo"),
            action_url("<str:job_id>/apply/", detail.apply, "core_job_apply"),
            action_url("<str:job_id>/cancel/", detail.cancel, "core_job_cancel"),
            action_url("<str:job_id>/columns/", detail.correct_columns, "core_job_columns"),
            action_url("<str:job_id>/format/", detail.correct_format, "core_job_format"),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return visible_jobs(request.user)

    def get_list_filter(self, request: HttpRequest) -> list[str]:
        return self.list_filter if request.user.has_perm("core.view_source") else ["kind", "state"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "Imports, exports and checks", **(extra_context or {})})

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """All staff have a list, if only of their own jobs."""
        return True

    @display(description="Job")
    def what(self, job: Job) -> str:
        return reports.job_title(job)

    @display(description="Status", label=reports.STATE_COLOURS, ordering="state")
    def status(self, job: Job) -> tuple[str, str]:
        return job.state, job.get_state_display()

    @display(description="Outcome")
    def outcome(self, job: Job) -> str:
        return Truncator(outcome_in_words(job)).chars(110)

    @display(description="Source")
    def from_source(self, job: Job) -> str:
        return str(job.source or job.source_name)


def import_page(request: HttpRequest) -> HttpResponse:
    if not may_import(request.user):
        raise PermissionDenied
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form = ImportForm(data, files, initial={"source": request.GET.get("source")})
    if form.is_valid():
        options = {name: form.cleaned_data[name] for name in ("format", "sync")}
        job = jobs.new_import(form.given, source=form.chosen_source, user=request.user, preview=True, **options)
        return redirect(jobs.enqueue(job))
    return render_page(request, "import", "Import a file", form=form, templates=list(_templates().values()))


def check_page(request: HttpRequest) -> HttpResponse:
    form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
    if form.is_valid():
        job = jobs.new_job(Job.Kind.VALIDATE, form.given, user=request.user, format=form.cleaned_data["format"])
        return redirect(jobs.enqueue(job))
    return render_page(request, "check", "Check a file", form=form)


def export_page(request: HttpRequest) -> HttpResponse:
    form = ExportForm(request.user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        chosen = form.cleaned_data
        job = jobs.new_export(chosen["format"], user=request.user, everything=chosen["everything"])
        return redirect(jobs.enqueue(job))
    return render_page(request, "export", "Export", form=form)


def blank_template(request: HttpRequest, name: str) -> FileResponse:
    chosen = _templates().get(name)
    if not chosen or not chosen.template:
        raise Http404
    stream = io.BytesIO()
    chosen.template(Writing(stream, Report()))
    stream.seek(0)
    return FileResponse(
        stream, as_attachment=True, filename=f"blank-{chosen.file_name}", content_type=chosen.media_type
    )


def _templates() -> dict[str, Format]:
    return {name: each for name, each in readable_formats().items() if each.template}
