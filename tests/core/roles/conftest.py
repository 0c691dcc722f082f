import copy

import pytest

from tests.support.town import build_town, signed_in


@pytest.fixture
def town(db, request):
    """A file whose tests nearly all need it sets `stored_town = stored_once(build_town)`."""
    if "stored_town" in request.fixturenames:
        return copy.deepcopy(request.getfixturevalue("stored_town"))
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
