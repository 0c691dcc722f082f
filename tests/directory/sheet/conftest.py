import pytest

from core.site.models import SiteSettings
from tests.support.exchange import run_import


@pytest.fixture
def upload(db, write):
    """Imports text or bytes as a file of a site in the US."""
    SiteSettings.objects.update_or_create(pk=SiteSettings.current().pk or 1, defaults={"country": "US"})
    return lambda content, name="list.csv", **options: run_import(write(name, content), **options)
