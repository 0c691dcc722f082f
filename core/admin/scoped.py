"""Keeps the pages of a table of records within their user's scope."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.curation.roles.scope import hidden_fields, visible_to


class ScopedAdmin:
    """Lists, forms, autocompletes, actions and exports all start from `get_queryset`."""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return visible_to(request.user, super().get_queryset(request))  # type: ignore[misc]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_foreignkey(db_field, request, **kwargs)  # type: ignore[misc]
        field.queryset = visible_to(request.user, field.queryset)
        return field

    def get_exclude(self, request: HttpRequest, obj: Any = None) -> Any:
        declared = super().get_exclude(request, obj)  # type: ignore[misc]
        return [*(declared or ()), *hidden] if (hidden := self._hidden(request)) else declared

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """A filter in the address would let a hidden field be read one guess at a time."""
        hidden = self._hidden(request) if request else ()
        if hidden and lookup.partition("__")[0] in (*hidden, "source_values"):
            return False
        return super().lookup_allowed(lookup, value, request)  # type: ignore[misc]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if hidden := self._hidden(request):
            form = context["adminform"]
            form.fieldsets = [
                (title, {**options, "fields": [name for name in options["fields"] if name not in hidden]})
                for title, options in form.fieldsets
            ]
        return super().render_change_form(request, context, *args, **kwargs)  # type: ignore[misc]

    def _hidden(self: Any, request: HttpRequest) -> tuple[str, ...]:
        return hidden_fields(request.user, getattr(self.model, "table", ""))
