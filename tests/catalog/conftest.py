import pytest

from tests.catalog.helpers import catalog_text
from tests.support.exchange import run_import


@pytest.fixture
def bring(db, write):
    """Imports entries as one data.json."""

    def import_entries(*datasets, version="datajson-1.1", source="city", **options):
        return run_import(write("data.json", catalog_text(*datasets, version=version)), source=source, **options)

    return import_entries
