"""Whose suggestions a member of staff sees, and who decides."""

from typing import Any

from django.db.models import Q, QuerySet

from core.curation.review.models import Suggestion
from core.exchange.permissions import may_change
from core.schema import tables
from core.users import needs_review


def may_review(user: Any) -> bool:
    return not needs_review(user) and user.has_perm("core.change_suggestion")


def visible_suggestions(user: Any) -> QuerySet[Suggestion]:
    """Their own, and for a reviewer those about any kind of record that they may change."""
    found = Q(author=user.pk) if user.pk else Q(pk__in=[])
    if may_review(user):
        found |= ~Q(table__in=[name for name in tables() if not may_change(user, name)])
    return Suggestion.objects.filter(found)


def open_suggestions(user: Any) -> QuerySet[Suggestion]:
    """Listed at `admin:core_suggestion_changelist`."""
    return visible_suggestions(user).filter(state=Suggestion.State.OPEN)
