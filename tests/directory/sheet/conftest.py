import pytest

from tests.support.exchange import run_import
from tests.support.sheets import set_country


@pytest.fixture
def upload(db, write):
    """Imports text or bytes as a file of a site in the US."""
    set_country("US")
    return lambda content, name="list.csv", **options: run_import(write(name, content), **options)
