"""Sends a merged record's page and API address on to its survivor's."""

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin

from core.curation.duplicates.rules import duplicate_rules
from core.history.models import Merge
from core.publishing.models import Published


class Moved(Exception):
    def __init__(self, old_id: Any, new_id: Any) -> None:
        self.old_id, self.new_id = str(old_id), str(new_id)


def public_survivor(table: str, record_id: Any) -> Any:
    """The id of the public record that this one became, unless saying so would tell of anything withheld."""
    standing = Merge.objects.filter(table=table, undone_at=None).order_by("-pk")
    merges: list[Merge] = []
    while (
        table in duplicate_rules() and (merge := standing.filter(merged_id=record_id).first()) and merge not in merges
    ):
        merges.append(merge)
        record_id = merge.survivor_id
    if not merges or not all(merge.was_public for merge in merges):
        return None
    # A place made confidential since must not be tied to a page that once showed a street.
    as_it_was = duplicate_rules()[table].table.model._default_manager.filter(
        pk=record_id, **merges[0].notes["switches"]
    )
    return (
        record_id if as_it_was.exists() and Published.objects.of(table).filter(record_id=record_id).exists() else None
    )


def redirect_if_merged(table: str, record_id: Any) -> None:
    """For a view that has found no public record, before it answers 404."""
    if record_id and (survivor_id := public_survivor(table, record_id)):
        raise Moved(record_id, survivor_id)


class MergeRedirectMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Moved) or not (route := request.resolver_match):
            return None
        arguments = {
            name: error.new_id if error.old_id in str(value).lower() else value
            for name, value in route.captured_kwargs.items()  # type: ignore[attr-defined]
        }
        url = reverse(route.view_name, kwargs=arguments, query=request.GET)
        # A browser would keep a 301 for good, and a merge can be undone.
        return HttpResponsePermanentRedirect(url, headers={"Cache-Control": "no-cache"})
