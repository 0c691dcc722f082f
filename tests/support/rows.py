"""Loads rows straight into the loader, so that its tests depend on no file format."""

import copy
from unittest import mock

from core.exchange import formats
from core.exchange.rows import Row
from core.publishing.changing import changing
from tests.support.exchange import run_import

PARTS = ("phone", "schedule", "service_at_location", "address", "attribute", "contact")


def row(table, key="", **values):
    options = {name: values.pop(name) for name in ("extra", "is_mention", "is_claim", "brings") if name in values}
    return Row(table, key, values, **{"brings": PARTS, "file": f"{table}.csv", **options})


def reading(*rows, details=None):
    """A context in which the format `rows` yields these."""

    def read(reading):
        reading.report.details |= details or {}
        for number, each in enumerate(copy.deepcopy(rows), 2):
            each.number = number
            yield each

    return mock.patch.dict(formats._formats, rows=formats.Format(name="rows", title="Rows", app="directory", read=read))


def load(*rows, source="county", **options):
    with reading(*rows):
        return run_import(__file__, source=source, format="rows", **options)


def pantry(**values):
    """An organization and its service."""
    return [
        row("organization", "1", name="Alder Street Mission"),
        row(
            "service",
            "1",
            **{"organization_id": "1", "name": "Food pantry", "description": "Groceries", **values},
        ),
    ]


def hours(byday, opens_at, closes_at, **values):
    return row("schedule", service_id="1", byday=byday, opens_at=opens_at, closes_at=closes_at, **values)


def edit(record, **values):
    with changing(reason="A test's edit"):
        record.refresh_from_db()
        for name, value in values.items():
            setattr(record, name, value)
        record.save()
    return record


def delete(record):
    with changing(reason="A test's deletion"):
        type(record).objects.filter(pk=record.pk).delete()
