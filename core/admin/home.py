"""The admin's first page, and the sidebar's sections for what the apps share."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.models import Group
from django.http import HttpRequest
from django.urls import reverse

from core.admin.conflicts import visible_conflicts
from core.admin.jobs.access import visible_jobs
from core.admin.jobs.reports import STATE_COLOURS, job_title
from core.admin.navigation import Item, add_to_sidebar
from core.admin.wording import table_label
from core.curation.models import User
from core.exchange.fetching.sources import failing_sources
from core.exchange.models import Conflict, ExtensionField, Job, Source
from core.exchange.permissions import may_import, may_remove_demo
from core.records import Publication
from core.schema import tables
from core.site.demo import has_demo
from core.site.models import SiteSettings

JOBS_SHOWN = 5
IMPORT = Item("Import a file", "upload", "admin:core_job_import", may_import)
EXPORT = Item("Export", "download", "admin:core_job_export")
CHECK = Item("Check a file", "fact_check", "admin:core_job_check")
SETTINGS = Item.for_model(SiteSettings, "settings")
TASKS = {
    IMPORT: "Bring in a spreadsheet or another system's data. You see a preview first.",
    EXPORT: "Get the data as a spreadsheet or in a standard's format.",
    CHECK: "Find out whether a file meets its standard. Nothing is stored.",
    SETTINGS: "The site's name, logo, contact and licence.",
}

add_to_sidebar("", Item("Overview", "home", "admin:index"), order=0)
add_to_sidebar(
    "Import and export",
    IMPORT,
    EXPORT,
    CHECK,
    Item("Jobs", "history", "admin:core_job_changelist"),
    Item.for_model(Conflict, "compare_arrows"),
    Item.for_model(Source, "cloud_sync"),
    Item.for_model(ExtensionField, "view_column"),
    order=80,
)
add_to_sidebar("Site", SETTINGS, Item.for_model(User, "person"), Item.for_model(Group, "group"), order=90)


def overview(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    user = request.user
    jobs = visible_jobs(user)
    return context | {
        "failing_sources": failing_sources() if user.has_perm("core.view_source") else [],
        "open_conflicts": visible_conflicts(user).filter(state=Conflict.State.OPEN).count(),
        "previews": jobs.filter(state=Job.State.PREVIEWED).exclude(user=None, options__preview=True)[:JOBS_SHOWN],
        "listings": _listings(request),
        "tasks": [(item, words) for item, words in TASKS.items() if item.is_for(user)],
        "recent_jobs": [(job, job_title(job), STATE_COLOURS.get(job.state)) for job in jobs[:JOBS_SHOWN]],
        "has_demo": has_demo(),
        "may_remove_demo": may_remove_demo(user),
    }


def _listings(request: HttpRequest) -> list[dict[str, Any]]:
    found = []
    for table in tables().values():
        if not (table.is_listing and admin.site.is_registered(table.model)):
            continue
        pages, meta = admin.site.get_model_admin(table.model), table.model._meta
        if pages.has_view_permission(request):
            name = f"admin:{meta.app_label}_{meta.model_name}"
            found.append(
                {
                    "title": table_label(table.name, plural=True),
                    "one": table.label,
                    "published": pages.model._default_manager.filter(publication=Publication.PUBLISHED).count(),
                    "url": reverse(f"{name}_changelist"),
                    "add_url": reverse(f"{name}_add") if pages.has_add_permission(request) else "",
                }
            )
    return found
