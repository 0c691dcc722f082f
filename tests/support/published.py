"""The published view as one text, to look for secrets in."""

import re

from core.sql import fetch_all


def public_text():
    """In lower case: every document, all that it is found by, and the points at which searches place it."""
    rows = fetch_all(
        """SELECT concat_ws(' ', record_id, name, document, details, facets, words) FROM core_published
           UNION ALL SELECT concat_ws(' ', latitude, longitude) FROM core_publishedplace"""
    )
    return "\n".join(text for (text,) in rows).lower()


def ids_in(text):
    return set(re.findall("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", text))
