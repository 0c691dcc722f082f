import pytest

from tests.support.town import build_town, signed_in


@pytest.fixture
def town(db):
    return build_town()


@pytest.fixture
def editor(db):
    return signed_in("editor")


@pytest.fixture
def contributor(db):
    return signed_in("contributor")


@pytest.fixture
def provider(town):
    return signed_in("provider", town.ours.organization)
