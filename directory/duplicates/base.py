from typing import Any

from core.curation.duplicates.kinds import Kind, Rule
from directory.models import Organization

LISTING_RULES: dict[str | tuple[str, ...], Rule] = {
    "publication": Rule.KEEP,
    "internal_notes": Rule.JOIN,
    "extra": Rule.CHOOSE_EACH,
}


def chosen(columns: str) -> dict[str | tuple[str, ...], Rule]:
    """Rules for the columns that staff choose. A plus joins those that are chosen together."""
    return {tuple(group.split("+")): Rule.CHOOSE for group in columns.split()}


class DirectoryKind(Kind):
    def is_gap(self, values: dict[str, Any], columns: tuple[str, ...]) -> bool:
        """A stand-in for a missing organization gives way to a real one."""
        if "is_stand_in" in columns:
            return bool(values["is_stand_in"])
        if "organization_id" in columns:
            return not Organization.objects.filter(pk=values["organization_id"], is_stand_in=False).exists()
        return super().is_gap(values, columns)
