from typing import Any

from core.curation.duplicates.rules import DuplicateRules, MergeRule
from directory.models import Organization

LISTING_RULES: dict[str | tuple[str, ...], MergeRule] = {
    "publication": MergeRule.KEEP,
    "internal_notes": MergeRule.JOIN,
    "extra": MergeRule.CHOOSE_EACH,
}


def chosen(columns: str) -> dict[str | tuple[str, ...], MergeRule]:
    """Rules for the columns that staff choose. A plus joins those that are chosen together."""
    return {tuple(group.split("+")): MergeRule.CHOOSE for group in columns.split()}


class DirectoryRules(DuplicateRules):
    def is_gap(self, values: dict[str, Any], columns: tuple[str, ...]) -> bool:
        """A stand-in for a missing organization gives way to a real one."""
        if "is_stand_in" in columns:
            return bool(values["is_stand_in"])
        if "organization_id" in columns:
            return not Organization.objects.filter(pk=values["organization_id"], is_stand_in=False).exists()
        return super().is_gap(values, columns)
