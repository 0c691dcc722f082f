"""Import and Export on a list of records. Add the mixin before `RecordAdmin`."""

from typing import Any

from django import forms
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.text import slugify
from import_export.admin import ExportMixin

from core.admin.jobs.forms import UploadForm
from core.admin.pages import page_url, render_page
from core.exchange import jobs
from core.exchange.formats import Format
from core.exchange.permissions import may_view, may_write
from core.exchange.table_files import TO_READ, TO_WRITE
from core.exchange.table_files.writing import keep_selection
from core.users import is_scoped


class TableExportForm(forms.Form):
    format = forms.ChoiceField(choices=[(each.name, each.title) for each in TO_WRITE], initial=TO_WRITE[0].name)
    formats = TO_WRITE


class TableFilesMixin(ExportMixin):
    """The library's `ImportMixin` is left out, as it writes within the request and not through the loader."""

    import_export_change_list_template = "admin/import_export/change_list_import_export.html"

    def get_urls(self) -> list[URLPattern]:
        name = "{}_{}_import".format(*self.get_model_info())
        return [page_url("import/", self.import_action, name), *super().get_urls()]

    def has_import_permission(self, request: HttpRequest) -> bool:
        return may_write(request.user, self.model.table)

    def has_export_permission(self, request: HttpRequest) -> bool:
        return may_view(request.user, self.model.table)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"has_import_permission": self.has_import_permission(request), **(extra_context or {})}
        return super().changelist_view(request, context)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        if self.actions is not None and "_popup" not in request.GET and self.has_export_permission(request):
            for each in TO_WRITE:
                name = f"export_{each.name.removeprefix('table-')}"
                actions[name] = (_export_action(each), name, f"Export as {each.title}")
        return actions

    def import_action(self, request: HttpRequest) -> HttpResponse:
        if not self.has_import_permission(request):
            raise PermissionDenied
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            options = {"format": TO_READ.name, "memory": {"table": self.model.table}, "preview": True}
            job = jobs.new_import(form.cleaned_data["file"], source=None, user=request.user, **options)
            return redirect(jobs.enqueue(job))
        title = f"Import edited {self.opts.verbose_name_plural}"
        return render_page(request, "table_import", title, form=form, listed=self.opts)

    def export_action(self, request: HttpRequest) -> HttpResponse:
        if not self.has_export_permission(request):
            raise PermissionDenied
        try:
            rows = self.get_export_queryset(request)
        except IncorrectLookupParameters:
            return redirect("admin:{}_{}_changelist".format(*self.get_model_info()))
        form = TableExportForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            chosen = next(each for each in TO_WRITE if each.name == form.cleaned_data["format"])
            return _start_export(request, rows, chosen)
        count = rows.count()
        what = f"{count:,} {self.opts.verbose_name if count == 1 else self.opts.verbose_name_plural}"
        return render_page(request, "export", f"Export {what}", form=form, rows=what)


def _export_action(chosen: Format) -> Any:
    return lambda model_admin, request, rows: _start_export(request, rows, chosen)


def _start_export(request: HttpRequest, rows: QuerySet[Any], chosen: Format) -> HttpResponse:
    job = jobs.new_export(chosen.name, user=request.user, table=rows.model.table, everything=True)
    if is_scoped(request.user):
        job.options["is_scoped"] = True
    stem = f"{slugify(rows.model._meta.verbose_name_plural)}-{timezone.localdate()}"
    job.input_name = chosen.file_name.replace("rows", stem)
    keep_selection(job, rows.prefetch_related(None))
    return redirect(jobs.enqueue(job))
