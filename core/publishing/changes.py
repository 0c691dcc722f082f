"""The published view as a sequence that another system can follow.

Writers take turns, so revisions are in the order of their commits: nothing can appear behind a cursor.
"""

import re
import uuid
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from core.publishing.models import Revision
from core.sql import fetch_all, fetch_value

FIRST, LAST = uuid.UUID(int=0), uuid.UUID(int=2**128 - 1)
# An id that was changed can confirm a guessed address, so it is told only to those who followed while it was public.
_REMOVALS = """SELECT * FROM core_removal r
    WHERE revision > %(since)s OR NOT EXISTS (SELECT FROM core_idchange WHERE old_id = r.record_id)"""


class Cursor(NamedTuple):
    revision: int = 0
    record_id: uuid.UUID = FIRST
    kind: str = ""

    def __str__(self) -> str:
        return f"{self.revision}-{self.record_id.hex}-{self.kind}"

    @classmethod
    def parse(cls, text: str) -> "Cursor":
        if not (match := re.fullmatch(r"([0-9]{1,18})-([0-9a-f]{32})-([a-z_]{0,60})", text)):
            raise ValueError(text)
        return cls(int(match[1]), uuid.UUID(match[2]), match[3])

    @classmethod
    def latest(cls) -> "Cursor":
        return cls(Revision.objects.order_by("-pk").values_list("pk", flat=True).first() or 0, LAST, "z")


class PublicChange(NamedTuple):
    cursor: Cursor
    at: datetime
    is_removed: bool
    merged_into: uuid.UUID | None


def trusts_unsigned_cursors() -> bool:
    """Version 1 did not sign them. After an upgrade from it, its followers have 30 days to come for a signed one."""
    return bool(
        fetch_value(
            """SELECT true FROM django_migrations WHERE app = 'core' AND name = '0003_id_changes'
               AND applied > now() - interval '30 days' AND applied > (SELECT min(at) FROM core_revision)"""
        )
    )


def changes_after(cursor: Cursor, kinds: Collection[str], limit: int, since: int | None = None) -> list[PublicChange]:
    """Each entry once, at its last change. One query, so that it sees one moment.

    `since` is the revision at which the follower first read.
    """
    after = """WHERE (revision, record_id, kind) > (%(revision)s, %(record_id)s, %(kind)s) AND kind = ANY(%(kinds)s)
               ORDER BY revision, record_id, kind LIMIT %(limit)s"""
    rows = fetch_all(
        f"""SELECT c.revision, c.record_id, c.kind, r.at, is_removed,
                   -- A record that it was merged into is named only if that has been public.
                   CASE WHEN EXISTS (SELECT FROM core_published WHERE record_id = c.merged_into AND kind = c.kind)
                          OR EXISTS (SELECT FROM core_removal WHERE record_id = c.merged_into AND kind = c.kind)
                   THEN c.merged_into END
            FROM ((SELECT revision, record_id, kind, false AS is_removed, NULL::uuid AS merged_into
                   FROM core_published {after})
                  UNION ALL (SELECT revision, record_id, kind, true, merged_into FROM ({_REMOVALS}) r {after})) c
            JOIN core_revision r ON r.id = c.revision
            ORDER BY 1, 2, 3 LIMIT %(limit)s""",
        cursor._asdict() | {"kinds": list(kinds), "limit": limit, "since": since},
    )
    return [PublicChange(Cursor(*row[:3]), *row[3:]) for row in rows]
