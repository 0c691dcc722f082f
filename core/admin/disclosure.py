"""The panel on a listing's form that shows what the public gets of it."""

from typing import Any

from core.admin.extensions import in_words
from core.curation.roles.scope import hidden_fields, is_visible_to
from core.publishing.disclosure import Disclosure
from core.users import is_scoped

# A chain can have thousands of places.
MOST_SECTIONS = 30
MOST_HELD_BACK = 200


def disclosure_for(user: Any, listing: Any) -> dict[str, Any]:
    disclosure = Disclosure(listing.table, listing.pk, in_words)
    held = disclosure.held_back
    if is_scoped(user):
        # What is held back may be staff's own notes, or another organization's.
        theirs = {each for each in {each.listing for each in held} if is_visible_to(user, *each)}
        held = [
            each._replace(value="")
            for each in held
            if each.listing in theirs and each.column not in hidden_fields(user, each.listing[0])
        ]
    return {
        "sections": disclosure.sections[:MOST_SECTIONS],
        "more_sections": len(disclosure.sections[MOST_SECTIONS:]),
        "held_back": held[:MOST_HELD_BACK],
        "more_held_back": len(held[MOST_HELD_BACK:]),
        "count": len(held),
    }
