import pytest

from tests.support.exchange import run_import


@pytest.fixture
def load(db, write):
    """Imports text or bytes as a file."""
    return lambda content, name="feed.xml", **options: run_import(write(name, content), **options)
