"""A deletion page that counts what goes, and does not list it."""

from typing import Any

from django.contrib.admin.utils import NestedObjects
from django.http import HttpRequest
from django.utils.text import capfirst

MOST_NAMED = 10


def _some(records: list[Any]) -> list[str]:
    names = [f"{capfirst(record._meta.verbose_name)}: {record}" for record in records[:MOST_NAMED]]
    return [*names, f"and {len(records) - MOST_NAMED:,} more"] if len(records) > MOST_NAMED else names


class DeletePageMixin:
    """Whoever may delete a record may delete its parts."""

    delete_confirmation_template = "admin/listings/delete.html"
    # What else someone should know before deleting one.
    deletion_note = ""

    def get_deleted_objects(self: Any, objs: Any, request: HttpRequest) -> Any:
        chosen = list(objs)
        collector = NestedObjects(using="default", origin=objs)
        collector.collect(chosen)
        to_delete: dict[Any, Any] = collector.model_objs
        counts = {model._meta.verbose_name_plural: len(rows) for model, rows in to_delete.items() if rows}
        allowed = all(self.has_delete_permission(request, record) for record in chosen)
        lacking = set() if allowed else {self.opts.verbose_name}
        return _some(chosen), counts, lacking, _some(list(collector.protected))

    def render_delete_form(self: Any, request: HttpRequest, context: dict[str, Any]) -> Any:
        return super().render_delete_form(request, {**context, "deletion_note": self.deletion_note})  # type: ignore[misc]
