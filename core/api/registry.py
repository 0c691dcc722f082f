"""The kinds of record in /api/v1/changes/. This module is apart from the views, which are slow to import."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.api.views import PublishedView

FOLLOWED: dict[str, tuple[str, "type[PublishedView] | str"]] = {}


def register_followed(
    kind: str, url_name: str, view: "type[PublishedView] | str" = "core.api.views.PublishedView"
) -> None:
    """`url_name` is a record's address. The view, or its dotted path, gives a record's data by `represent`."""
    FOLLOWED[kind] = (url_name, view)
