"""/api/v1/changes/: what another system needs to keep its copy the same as ours."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import django_filters
from django import forms
from django.core import signing
from django.urls import reverse
from django.utils.module_loading import import_string
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.filters import Count, Option, Switch
from core.api.registry import FOLLOWED
from core.api.views import LARGEST_PAGE_SIZE, USUAL_PAGE_SIZE, BadParameter, ErrorSerializer, PublishedView
from core.publishing.changes import Cursor, PublicChange, changes_after, trusts_unsigned_cursors
from core.publishing.models import Published
from core.publishing.view import timestamp
from core.sql import snapshot


class CursorField(forms.Field):
    def to_python(self, value: Any) -> Cursor:
        if value in self.empty_values:
            return Cursor()
        if value == "now":
            return Cursor.latest()
        try:
            cursor = Cursor.parse(value.partition(".")[0])
        except ValueError:
            raise forms.ValidationError("Use the cursor of an earlier answer, or now.") from None
        if cursor.revision > Cursor.latest().revision:
            raise forms.ValidationError("It is from another site, or from before a restore. Start again without it.")
        return cursor


class KindsField(forms.Field):
    def to_python(self, value: Any) -> list[str]:
        kinds = [kind.strip() for kind in value.split(",")] if value else list(FOLLOWED)
        if not set(kinds) <= FOLLOWED.keys():
            raise forms.ValidationError(f"Use one or more of {', '.join(FOLLOWED)}, with commas between.")
        return kinds


@extend_schema_field(OpenApiTypes.STR)
class CursorOption(Option):
    field_class = CursorField


@extend_schema_field(OpenApiTypes.STR)
class KindsOption(Option):
    field_class = KindsField


class ChangeFilters(django_filters.FilterSet):
    cursor = CursorOption(help_text="From the last answer. Without it, everything. `now` skips all so far.")
    kind = KindsOption(help_text="Only these kinds, with commas between, such as service,organization.")
    full = Switch(help_text="Add each record's content as `data`.")
    per_page = Count(help_text="How many on a page: 50 unless given, and 1,000 at most.")

    class Meta:
        model = Published
        fields: list[str] = []


class ChangeSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    id = serializers.UUIDField()
    action = serializers.ChoiceField(["updated", "removed", "merged"], help_text="A new record counts as updated.")
    at = serializers.DateTimeField()
    url = serializers.URLField(required=False, help_text="Where an updated record is.")
    merged_into = serializers.UUIDField(required=False)


_PAGE: dict[str, Any] = {
    "count": serializers.IntegerField(help_text="On this page."),
    "cursor": serializers.CharField(help_text="Keep it, and send it next time."),
    "has_more": serializers.BooleanField(),
    "next": serializers.URLField(allow_null=True),
    "results": ChangeSerializer(many=True),
}


class Changes(PublishedView):
    """Every public record in the order of its last change, with those that were removed or merged."""

    kind = ""
    filterset_class = ChangeFilters

    @extend_schema(
        operation_id="list_changes",
        summary="Follow changes",
        tags=["Changes"],
        filters=True,
        responses={200: inline_serializer("Changes", _PAGE), 400: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        self.filtered()
        size = min(self.parameters["per_page"] or USUAL_PAGE_SIZE, LARGEST_PAGE_SIZE)
        with snapshot():
            since = _following_since(request.query_params.get("cursor", ""))
            found = changes_after(self.parameters["cursor"], self.parameters["kind"], size + 1, since)
            changes = found[:size]
            contents = _contents(changes) if self.parameters["full"] else {}
        query = request.query_params.copy()
        query["cursor"] = f"{changes[-1].cursor if changes else self.parameters['cursor']}.{_signer().sign(str(since))}"
        return Response(
            {
                "count": len(changes),
                "cursor": query["cursor"],
                "has_more": len(found) > size,
                "next": request.build_absolute_uri(f"?{query.urlencode()}") if len(found) > size else None,
                "results": [self._told(change) | contents.get(change.cursor, {}) for change in changes],
            }
        )

    def _told(self, change: PublicChange) -> dict[str, Any]:
        _, record_id, kind = change.cursor
        told = {"kind": kind, "id": record_id, "at": timestamp(change.at)}
        if change.merged_into:
            return told | {"action": "merged", "merged_into": change.merged_into}
        if change.is_removed:
            return told | {"action": "removed"}
        path = reverse(FOLLOWED[kind][0], args=[record_id])
        return told | {"action": "updated", "url": self.request.build_absolute_uri(path)}


def _signer() -> signing.Signer:
    return signing.Signer(sep=".", salt="changes")


def _following_since(text: str) -> int:
    """The revision at which the caller first read, which each cursor carries on under the site's signature."""
    if signed := text.partition(".")[2]:
        try:
            return int(_signer().unsign(signed))
        except signing.BadSignature:
            raise BadParameter("cursor", "It is from another site or secret key. Start again without it.") from None
    return 0 if text not in ("", "now") and trusts_unsigned_cursors() else Cursor.latest().revision


def _contents(changes: Sequence[PublicChange]) -> dict[Cursor, dict[str, Any]]:
    ids = defaultdict(list)
    for change in changes:
        ids[change.cursor.kind].append(change.cursor.record_id)
    contents = {}
    for kind, chosen in ids.items():
        entries = list(Published.objects.of(kind).filter(record_id__in=chosen).defer("words"))
        view = FOLLOWED[kind][1]
        view_class = import_string(view) if isinstance(view, str) else view
        for entry, data in zip(entries, view_class().represent(entries), strict=True):
            contents[Cursor(entry.revision, entry.record_id, kind)] = {"data": data}
    return contents
