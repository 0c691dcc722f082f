import pytest

from core.publishing import view
from core.sql import execute, fetch_value
from tests.support.rows import load, pantry, row

pytestmark = pytest.mark.django_db


def test_planner_knows_of_a_large_imports_places_before_autovacuum_comes(monkeypatch):
    monkeypatch.setattr(view, "BATCH_SIZE", 2)
    execute("TRUNCATE core_publishedplace")
    places = [row("location", str(n), name=f"Hall {n}", latitude=41.8 + n / 100, longitude=-87.6) for n in range(3)]
    load(*pantry(), *places)
    # It is -1 for a table that has no statistics.
    assert fetch_value("SELECT reltuples FROM pg_class WHERE relname = 'core_publishedplace'") >= len(places)
