"""An opportunity's row with those of its schedules, places and organizations."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from core.exchange.rows import Row
from core.reading.values import clean_text
from feeds.models import Affiliation, Schedule

_LINK_HEADERS = {"organization_id": "sponsor or hub"}


def affiliations(role: str, keys: Iterable[str], of: Row) -> list[Row]:
    links = ({"role": role, "organization_id": key} for key in keys)
    return [Row(Affiliation.table, "", link, of.file, of.number, headers=_LINK_HEADERS) for link in links]


def with_parts(opportunity: Row, parts: Mapping[str, Iterable[Row]]) -> Iterator[Row]:
    """`parts` is by table; those given replace the stored ones."""
    opportunity.brings = tuple(parts)
    yield opportunity
    # The loader is about to reject it, and its parts would only add noise.
    if opportunity.rejection or not clean_text(opportunity.values.get("title", "stored")):
        return
    for table, rows in parts.items():
        # Each distinct part's place among those of its role. A repeat gets the same, so the loader collapses it.
        ranks: dict[Any, dict[str, int]] = {}
        for row in rows:
            alike = ranks.setdefault(row.values.get("role"), {})
            rank = alike.setdefault(str((row.values, row.extra)), len(alike))
            row.values = row.values | {"opportunity_id": opportunity.key}
            row.values |= {} if table == Schedule.table else {"rank": rank}
            row.is_mention = opportunity.is_mention
            yield row
