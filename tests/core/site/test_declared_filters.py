from dataclasses import replace

import pytest

from core.publishing.models import Published
from core.search.filters import Filter, SwitchFilter, declared_filters, version_with_filters
from core.search.forms import Search
from core.search.results import find
from directory.publishing.filters import FILTERS
from tests.core.site.test_results import counted_links
from tests.support.finding import SAN_CARLOS, directory, names, service

pytestmark = pytest.mark.django_db

APPLY = Filter(
    name="apply",
    label="How to apply",
    removal_label="Any way to apply",
    values=lambda service, visits: [way for way in ("walk", "call") if way in service.get("application_process", "")],
    choices={"walk": "Walk in", "call": "By phone"},
)
EMAIL = SwitchFilter(
    name="email",
    label="Has email",
    help_text="true for only those with an email address.",
    removal_label="Include those with no email",
    values=lambda service, visits: "email" in service,
)


@pytest.fixture
def declared(monkeypatch):
    monkeypatch.setattr("directory.publishing.filters.FILTERS", [*FILTERS, APPLY, EMAIL])
    for each in (APPLY, EMAIL):
        monkeypatch.setitem(declared_filters(), each.name, each)


def test_a_declaration_is_all_that_a_filter_needs(client, declared):
    directory(
        service("Baths", SAN_CARLOS, application_process="Just walk up"),
        service("Boots", SAN_CARLOS, application_process="You may walk up or call"),
        service("Books", SAN_CARLOS, email="desk@books.example"),
    )
    assert {"apply:walk", "apply:call"} <= set(Published.objects.of("service").get(name="Boots").facets)

    page = client.get("/services/").text
    assert "<h3>How to apply</h3>" in page
    assert counted_links(page) == {
        "Walk in": ("/services/?apply=walk", 2),
        "By phone": ("/services/?apply=call", 1),
        "Has email": ("/services/?email=true", 1),
    }
    page = client.get("/services/?apply=call").text
    assert "Boots" in page and "Baths" not in page
    assert 'type="hidden" name="apply" value="call"' in page
    assert counted_links(page) == {"Walk in": ("/services/?apply=walk", 2)}
    assert "Any way to apply" in client.get("/services/?apply=call&email=true").text

    assert names(client, apply="WALK") == ["Baths", "Boots"]
    assert names(client, email="yes") == ["Books"]
    refused = client.get("/api/v1/search/?apply=post")
    assert (refused.status_code, "walk, call" in refused.json()["detail"]) == (400, True)
    described = client.get("/api/openapi.json").json()["paths"]["/api/v1/search/"]["get"]["parameters"]
    descriptions = {each["name"]: each["description"] for each in described}
    assert (descriptions["apply"], descriptions["email"]) == ("One of walk, call.", EMAIL.help_text)
    assert descriptions["kind"] == "service, opportunity or dataset."

    assert find(Search(kinds=("service",), apply="call")).total == 1


def test_a_filter_is_an_argument_and_an_attribute_of_a_search():
    plain = Search(kinds=("service",))
    assert (plain.language, plain.age, plain.free, plain.accessibility) == ("", None, False, "")
    narrow = replace(Search(kinds=("service",), age=(3, 5), language="so"), free=True, language="")
    assert (narrow.language, narrow.age, narrow.free) == ("", (3, 5), True)
    assert replace(narrow, age=None, free=False) == plain
    with pytest.raises(TypeError, match="colour"):
        Search(kinds=("service",), colour="red")


def test_a_change_of_filters_has_everything_published_again():
    changes = ([APPLY], [EMAIL], [APPLY, EMAIL], [replace(APPLY, version=2)])
    assert len({version_with_filters(1, filters) for filters in changes}) == len(changes)
