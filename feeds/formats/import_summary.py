"""What the public gets from an import of volunteer opportunities."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache

import orjson
from django.utils import timezone

from core.exchange.summaries import DRAFTS_REMARK, Counted, Summariser, Summary, as_published, render_card
from core.records import Publication
from core.sql import stream
from feeds.models import Opportunity
from feeds.publishing.documents import Documents
from feeds.publishing.entries import opportunity_entries
from feeds.timing import ScheduleDates, last_moment
from feeds.timing.values import PACIFIC

KIND = Opportunity.table
FEATURES = {"with_place": "with a place or online", "with_dates": "with dates", "with_contact": "with a way to sign up"}
REMARKS = {
    "ended": (
        "1 more has ended, so it is stored but not offered.",
        "{} more have ended, so they are stored but not offered.",
    ),
    "drafts": DRAFTS_REMARK,
    "withheld": ("1 more is withdrawn.", "{} more are withdrawn."),
}
_TIMING = (
    "open_ended", "start_date", "end_date", "start_time", "end_time", "time_zone", "end_time_zone", "recurrence",
    "duration",
)  # fmt: skip
_OPPORTUNITIES = f"""
    WITH venues AS (
        SELECT opportunity_id AS id, bool_or(
            virtual OR latitude IS NOT NULL OR street_1 || city || region || postal_code || country <> '') AS has_place
        FROM feeds_venue GROUP BY 1),
    schedules AS (
        SELECT opportunity_id AS id, json_agg(json_build_array({", ".join(_TIMING)}))::text AS timing,
               bool_or(recurrence <> '' OR (start_date IS NOT NULL AND NOT open_ended)) AS has_dates
        FROM feeds_schedule GROUP BY 1)
    SELECT id::text, publication, expires, timing,
           has_place, has_dates, contact_phone || contact_email || detail_url <> ''
    FROM ({{}}) f JOIN feeds_opportunity USING (id) LEFT JOIN venues USING (id) LEFT JOIN schedules USING (id)
    ORDER BY place"""


class FeedsSummariser(Summariser):
    app = "feeds"

    def summarise(self, in_file: Mapping[str, str]) -> Summary | None:
        return Summary.counted(KIND, FEATURES, REMARKS, _listings(in_file[KIND])) if KIND in in_file else None

    def show(self, ids: list[str]) -> list[str]:
        entries = {entry.id: entry for entry in opportunity_entries(Documents().opportunities(ids), set())}
        return [render_card("feeds/card.html", as_published(KIND, entries[each])) for each in ids if each in entries]


def _listings(in_file: str) -> Iterator[Counted]:
    now = timezone.now()
    for record_id, publication, expires, schedules, *features in stream(_OPPORTUNITIES.format(in_file)):
        if publication != Publication.PUBLISHED:
            yield record_id, "drafts" if publication == Publication.DRAFT else "withheld", ()
        else:
            has_ended = (expires or now) < now or (_last_moment(schedules or "[]") or now) < now
            yield record_id, "ended" if has_ended else "public", features


@lru_cache(maxsize=4096)
def _last_moment(schedules: str) -> datetime | None:
    """In Footprint's usual zone and not the place's, which is slow to find and matters only on the last day."""
    plans = (ScheduleDates.of(dict(zip(_TIMING, each, strict=True)), PACIFIC) for each in orjson.loads(schedules))
    return last_moment(plans, None)
