"""A field is private until its app's `publishing/fields.py` names it as public."""

import pytest

from catalog.models import Dataset
from core.publishing.changing import changing
from core.publishing.publishers import fields_of, publishers
from core.publishing.refresh import republish
from core.schema import tables
from directory.models import Organization
from feeds.models import Opportunity
from tests.support.exchange import export, published


def test_every_field_is_classed_as_public_or_private():
    assert {name for publisher in publishers() for name in publisher.fields} == set(tables())
    for name, table in tables().items():
        fields, where = fields_of(name), f"{table.model._meta.app_label}/publishing/fields.py"
        assert fields.public | fields.private == set(table.standard_names), f"Class the fields of {name} in {where}"
        assert not fields.public & {*fields.private, *table.model.withheld}, name


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("model", "values", "format"),
    [
        (Organization, {"name": "Wren Aid"}, "hsds-package"),
        (Dataset, {"identifier": "wrens", "title": "Wrens"}, "datasets-csv"),
        (Opportunity, {"title": "Count wrens"}, "opportunities-json"),
    ],
)
def test_a_field_that_nobody_has_classed_is_withheld(monkeypatch, model, values, format):
    with changing(reason="New"):
        record = model.objects.create(description="Unclassed words", **values)
    assert published(record)["description"] == "Unclassed words"
    fields = fields_of(model.table)
    monkeypatch.setattr(fields, "public", fields.public - {"description"})
    republish()
    assert "Unclassed" not in str(published(record))
    if model is not Organization:
        assert b"Unclassed" not in export(format)
        assert b"Unclassed" in export(format, everything=True)
