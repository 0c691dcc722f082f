from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import orjson

from core.exchange.formats import Writing
from core.publishing.models import ExtensionField
from core.reading.cells import csv_writer
from feeds.formats.sheet.columns import STAFF_ONLY, TARGETS
from feeds.models import Opportunity
from feeds.publishing.documents import Document
from feeds.publishing.exports import Export

_LISTS = {"sponsor": "sponsors", "hub": "hubs", "schedule": "schedules", "place": "locations"}


def write(writing: Writing) -> None:
    targets = [target for target in TARGETS if writing.everything or target.name not in STAFF_ONLY]
    columns = [target.name.split(".") for target in targets]
    fields = ExtensionField.objects.filter(applies_to=Opportunity.table)
    extensions = [field.name for field in fields if field.is_public or writing.everything]
    with csv_writer(writing.stream, [*(target.label for target in targets), *extensions], bom=True) as sheet:
        for document in Export(writing).opportunities():
            extra = [_cell(document.get("extensions", {}).get(name)) for name in extensions]
            for groups in _lines(document):
                sheet.writerow([*(_cell(groups[group].get(column)) for group, column in columns), *extra])


def template(writing: Writing) -> None:
    """Without the columns that only exports fill."""
    left_out = ("provider.", "hub.", "opportunity.given_id", "sponsor.id", "schedule.end_time_zone", *STAFF_ONLY)
    with csv_writer(writing.stream, [each.label for each in TARGETS if not each.name.startswith(left_out)], bom=True):
        pass


def _lines(document: Document) -> Iterator[dict[str, Document]]:
    """A list that runs out repeats its last item, so that each line makes sense alone."""
    lists = {group: document.get(key) or [{}] for group, key in _LISTS.items()}
    # In UTC, since the sheet has no column for their zones.
    document = document | {
        key: datetime.fromisoformat(document[key]).astimezone(UTC).isoformat()
        for key in document.keys() & {"expires", "last_updated"}
    }
    for index in range(max(map(len, lists.values()))):
        items = {group: items[min(index, len(items) - 1)] for group, items in lists.items()}
        yield items | {"opportunity": document, "provider": document.get("provider", {})}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list) and all(isinstance(item, str) and not set(item) & set(',;|\n"[(') for item in value):
        return "; ".join(value)
    return orjson.dumps(value).decode() if isinstance(value, list | dict) else value
