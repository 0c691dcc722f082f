"""The writes that must go with any change of the directory, before it is published."""

from core.sql import fetch_value
from directory.confidential.inheritance import CHANGES, inherit
from directory.confidential.masked_addresses import (
    changed_confidential_places,
    follow_listings,
    forget_demo,
    release_unticked,
    remember,
)
from directory.confidential.public_ids import replace_guessable_ids


def protect_confidential_places(change_sets: list[int], *, everything: bool) -> dict[str, set[str]]:
    """Returns, by table, the records that have to be published although history shows no change of them."""
    if not fetch_value(
        """SELECT EXISTS (SELECT FROM directory_maskedaddress)
               OR EXISTS (SELECT FROM directory_location WHERE confidential)"""
    ):
        return {}
    has_changes = fetch_value(
        f"""SELECT EXISTS ({CHANGES}
            AND table_name IN ('organization', 'service', 'service_at_location', 'location', 'address'))""",
        {"sets": change_sets},
    )
    marked: set[str] = set()
    if has_changes:
        release_unticked(change_sets)
        forget_demo(change_sets)
        marked = inherit(change_sets) | changed_confidential_places(change_sets)
    if everything:
        marked = changed_confidential_places(None)
    remember(marked, change_sets)
    if has_changes:
        follow_listings(change_sets)
    return replace_guessable_ids(marked, change_sets)
