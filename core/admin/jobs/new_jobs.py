"""The pages on which a job begins."""

import io

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from core.admin.jobs.forms import ExportForm, FileForm, ImportForm
from core.admin.pages import render_page
from core.exchange import jobs
from core.exchange.formats import Format, Writing, readable_formats
from core.exchange.models import Job
from core.exchange.permissions import may_import
from core.exchange.report import Report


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
