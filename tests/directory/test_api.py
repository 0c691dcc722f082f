import json

import pytest
from django.utils import timezone
from drf_spectacular.validation import validate_schema

from directory.models import Organization, Phone, Service, Taxonomy, TaxonomyTerm
from tests.support.rows import edit, hours, load, pantry, row
from tests.support.shared import shared
from tests.support.storing import stored_once

pytestmark = pytest.mark.django_db
API = "/api/hsds/v3"
LISTS = ("services", "organizations", "service_at_locations", "taxonomies", "taxonomy_terms")


@stored_once
def directory():
    load(
        *pantry(),
        row("organization", "2", name="Birch Hall"),
        row("service", "2", organization_id="2", name="Winter beds", status="inactive"),
        row("service", "3", organization_id="2", name="Planned showers", publication="draft"),
        row("location", "1", name="Annex", latitude="40.155", longitude="-75.221"),
        row("location", "2", name="Hall", latitude="41.5", longitude="-75.2"),
        *(row("service_at_location", key, service_id=key, location_id=key) for key in "12"),
        row("phone", service_id="1", number="555-0101 x12"),
        hours("MO", "9am", "5pm"),
        row("taxonomy", "1", name="Needs"),
        row("taxonomy_term", "1", name="Food", taxonomy_id="1"),
        row("taxonomy_term", "2", name="Groceries", parent_id="1", taxonomy_id="1"),
        row("attribute", link_id="1", link_entity="service", taxonomy_term_id="2"),
    )


def pk(model, key):
    return str(model.objects.get(source_key=key).pk)


def names(client, path, **parameters):
    contents = client.get(f"{API}/{path}", parameters).json()["contents"]
    return sorted(item.get("name") or item["service"]["name"] for item in contents)


def test_every_official_path_and_parameter_is_offered_and_described(client):
    official = json.loads(shared("specs/hsds-3.1/openapi.json").read_text())
    ours = client.get(client.get(f"{API}/").json()["openapi_url"]).json()
    validate_schema(ours)
    for path, operations in official["paths"].items():
        for method in operations.keys() & {"get", "post"}:
            wanted = {
                each.get("name") or each["$ref"].split("/")[-1] for each in operations[method].get("parameters", [])
            }
            assert wanted <= {each["name"] for each in ours["paths"][path][method].get("parameters", [])}, path


def test_the_root_names_its_publisher(client):
    root = client.get(f"{API}/").json()
    assert (root["version"], root["publisher"]["name"]) == ("3.2", "Waypost")
    assert b"swagger" in client.get(root["data_guide"]).content


@pytest.mark.parametrize("size", [1, 3, 4])
def test_pages_add_up_to_the_whole_list_in_order(client, size):
    load(*(row("service", f"more {number}", organization_id="1", name="More") for number in range(9)), source="more")

    def ids(**query):
        return [service["id"] for service in client.get(f"{API}/services", query).json()["contents"]]

    everything = ids()
    assert len(everything) == 11
    pages = [ids(per_page=size, page=number) for number in range(1, 11 // size + 3)]
    assert pages == [everything[number * size : (number + 1) * size] for number in range(len(pages))]


def test_pages(client):
    first, second, third = (client.get(f"{API}/services", {"per_page": 1, "page": n}).json() for n in (1, 2, 3))
    ids = [page.pop("contents")[0]["id"] for page in (first, second)]
    assert ids == sorted([pk(Service, "1"), pk(Service, "2")])
    assert first == {
        "total_items": 2, "total_pages": 2, "page_number": 1, "size": 1,
        "first_page": True, "last_page": False, "empty": False,
    }  # fmt: skip
    assert (second["last_page"], third["empty"], third["contents"]) == (True, True, [])


def test_filters(client):
    term, taxonomy = pk(TaxonomyTerm, "2"), pk(Taxonomy, "1")
    for path in ("services", "service_at_locations"):
        assert names(client, path) == ["Food pantry", "Winter beds"]
        assert names(client, path, search="pantries") == ["Food pantry"]
        assert (
            names(client, path, taxonomy_term_id=term) == names(client, path, taxonomy_id=taxonomy) == ["Food pantry"]
        )
        assert names(client, path, organization_id=pk(Organization, "2")) == ["Winter beds"]
    assert names(client, "organizations", taxonomy_term_id=term) == ["Alder Street Mission"]
    assert names(client, "taxonomy_terms", top_only="true") == ["Food"]
    assert names(client, "taxonomy_terms", parent_id=pk(TaxonomyTerm, "1"), taxonomy_id=taxonomy) == ["Groceries"]
    assert names(client, "service_at_locations", postcode="19002", proximity=20_000) == ["Food pantry"]


def test_modified_after_sees_a_change_to_a_phone(client):
    moment = timezone.now().isoformat()
    assert names(client, "services", modified_after=moment) == []
    edit(Phone.objects.get(), number="555-0102")
    assert names(client, "services", modified_after=moment) == ["Food pantry"]
    assert names(client, "service_at_locations", modified_after=moment.replace("+", " ")) == ["Food pantry"]


def test_brief_full_and_minimal(client):
    def pantry_as(**parameters):
        return client.get(f"{API}/services", {"search": "pantry", **parameters}).json()["contents"][0]

    assert "phones" not in pantry_as()
    assert pantry_as()["organization"]["name"] == "Alder Street Mission"
    assert pantry_as(full="true") == client.get(f"{API}/services/{pk(Service, '1')}").json()
    assert pantry_as(full="true")["phones"][0]["extension"] == 12
    assert pantry_as(minimal="true").keys() == {"id", "last_modified", "modified_date"}


def test_an_organization_lists_its_public_services(client):
    address = f"{API}/organizations/{pk(Organization, '2')}"
    [brief], [full] = (client.get(address, {"full_service": flag}).json()["services"] for flag in ("false", "true"))
    assert (brief["name"], "phones" in brief, full["phones"]) == ("Winter beds", False, [])


def test_a_service_at_a_location_has_both(client):
    listed = client.get(f"{API}/service_at_locations", {"search": "pantry"}).json()["contents"][0]
    place = client.get(f"{API}/service_at_locations/{listed['id']}").json()
    assert (place["location"]["name"], place["service"]["phones"][0]["number"]) == ("Annex", "555-0101")


@pytest.mark.parametrize("path", LISTS)
def test_ndjson_and_post_give_what_get_gives(client, path):
    contents = client.get(f"{API}/{path}").json()["contents"]
    streamed = client.get(f"{API}/{path}", {"format": "ndjson", "per_page": 1})
    assert [json.loads(line) for line in b"".join(streamed.streaming_content).splitlines()] == contents
    as_json = client.post(f"{API}/{path}", {"per_page": 1}, content_type="application/json")
    assert (
        as_json.json()["contents"] == client.post(f"{API}/{path}", {"per_page": 1}).json()["contents"] == contents[:1]
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [("page", "0"), ("page", "9" * 30), ("per_page", "many"), ("full", "perhaps"), ("format", "xml"),
     ("modified_after", "yesterday"), ("organization_id", "7"), ("taxonomy_id", "\0")],
)  # fmt: skip
def test_a_bad_parameter_is_named(client, name, value):
    response = client.get(f"{API}/services", {name: value})
    assert (response.status_code, response.json()["parameter"]) == (400, name)


def test_a_draft_and_a_malformed_id_are_not_found(client):
    for key in (pk(Service, "3"), "nonsense"):
        response = client.get(f"{API}/services/{key}")
        assert (response.status_code, response.json()["detail"]) == (404, "No public service has this id.")


def test_other_sites_may_read(client):
    response = client.get(f"{API}/services", headers={"Origin": "https://example.org"})
    assert response["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("path", LISTS)
def test_a_page_takes_a_few_queries(client, django_assert_max_num_queries, path):
    with django_assert_max_num_queries(4):
        assert client.get(f"{API}/{path}", {"full": "true", "per_page": 1}).json()["size"] == 1
