import io
import json
from unittest import mock

import pytest
from django.core.management import call_command

from core.curation.duplicates import candidates
from core.curation.duplicates.merging import merge_records
from core.curation.duplicates.pairs import mark_different, open_pairs
from core.curation.duplicates.rules import duplicate_rules
from directory.curation.duplicates.streets import Nearness, nearness, read_streets
from directory.models import Organization
from tests.support.rows import load, row

pytestmark = pytest.mark.django_db


def provider(key, name, street, phone, service="Food pantry", town="Dayton", **values):
    return [
        row("organization", key, name=name, **values),
        row("location", key, organization_id=key, name=name),
        row("address", location_id=key, address_1=street, city=town),
        row("phone", location_id=key, number=phone),
        row("service", key, organization_id=key, name=service),
        row("service_at_location", key, service_id=key, location_id=key),
    ]


def found():
    candidates.find_duplicates()
    return {pair.table: pair.reasons for pair in open_pairs()}


def test_one_provider_spelled_two_ways_is_found_with_reasons():
    load(
        *provider("1", "St. Brigid's Center, Inc.", "12 North Alder Street", "(937) 555-0100", tax_id="01-2345670"),
        *provider("2", "SAINT BRIGID CENTRE", "12 N. Alder", "555-0100", tax_id="12345670"),
    )
    assert found() == {
        "organization": ["Same name", "Same tax id", "Same phone", "Same address"],
        "location": ["Same address", "Same name", "Same phone"],
        "service": ["Same name", "Same location", "Same provider"],
    }


def test_two_providers_in_one_building_share_only_their_place():
    load(
        *provider("1", "Alder Legal Aid", "12 Alder St", "555-0100", website="example.org"),
        *provider("2", "Alder Youth Choir", "12 Alder St", "555-0100", website="example.org"),
    )
    assert set(found()) == {"location"}


def test_two_suites_are_two_places():
    load(
        *provider("1", "Birch Legal Aid", "12 Alder St, Suite 100", "555-0100"),
        *provider("2", "Cedar Youth Choir", "12 Alder St #200", "555-0101"),
    )
    assert not found()


@pytest.mark.parametrize(("street", "town"), [("480 Birch Ave", "Dayton"), ("12 Alder St", "Xenia")])
def test_a_chains_branches_and_their_services_are_not_duplicates(street, town):
    load(
        *provider("1", "Harvest Table", "12 Alder St", "555-0100"),
        *provider("2", "Harvest Table", street, "555-0100", town=town),
    )
    assert set(found()) == {"organization"}


def test_namesakes_with_different_tax_ids_are_not_duplicates():
    load(
        row("organization", "1", name="Harvest Table", tax_id="31-2345670"),
        row("organization", "2", name="Harvest Table", tax_id="31-7654320"),
    )
    assert not found()


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("410-12 S. Alder", "412 South Alder Avenue", Nearness.SAME),
        ("90 W Dr. Martin Luther King Jr Blvd", "90 W King Boulevard", Nearness.SAME),
        ("15 W. North Ave", "15 West North", Nearness.SAME),
        ("15 N.W. 7th St", "15 Northwest Seventh Street", Nearness.SAME),
        ("12 Sycamore Rd", "12 Sycamroe Road, rear door", Nearness.SAME),
        ("P.O. Box 7", "PO Box 7", Nearness.SAME),
        ("P.O. Box 7", "PO Box 8", Nearness.ELSEWHERE),
        ("15 NW 7th St", "15 NW 7th Ave", Nearness.ALMOST),
        ("15 NW 7th St", "15 NW 17th St", Nearness.ELSEWHERE),
        ("15 N Alder", "15 S Alder", Nearness.ALMOST),
        ("37-10 Alder St", "37-64 Alder St", Nearness.ELSEWHERE),
        ("12 Alder St, 2nd floor", "12 Alder St, floor 3", Nearness.OTHER_UNIT),
        ("12 Alder St", "", Nearness.UNKNOWN),
    ],
)
def test_spellings_of_streets(one, other, expected):
    assert nearness(*(read_streets([[line, "", "Dayton", "OH", ""]]) for line in (one, other))) == expected


def test_not_the_same_holds_through_imports_and_merges():
    rows = [row("organization", key, name="Harvest Table") for key in "123"]
    load(*rows)
    first, second, third = Organization.objects.values_list("pk", flat=True)
    mark_different("organization", second, first)

    load(*rows, sync=True)
    candidates.find_duplicates_if_due()
    assert open_pairs().count() == 2

    merge_records("organization", third, second)
    assert not found()


def test_a_crowded_block_costs_a_few_comparisons_a_record():
    size = candidates.CROWDED_BLOCK + 50
    load(*(row("organization", str(n), name=f"{n:04} Club", website="example.org") for n in range(size)))
    kind = duplicate_rules()["organization"]

    with mock.patch.object(kind, "compare", wraps=kind.compare) as compare:
        candidates.find_duplicates()

    assert 0 < compare.call_count <= size * candidates.NEIGHBOURS_IN_A_CROWD


def test_the_command_prints_json():
    def pairs():
        output = io.StringIO()
        call_command("find_duplicates", "--json", stdout=output)
        return json.loads(output.getvalue())["pairs"]

    assert pairs() == []
    load(*(row("organization", key, name="Harvest Table") for key in "123"))
    printed = pairs()
    assert [pair["kind"] for pair in printed] == ["organization"] * 3
    assert {key for pair in printed for key in pair["ids"]} == {str(each.pk) for each in Organization.objects.all()}
    assert all(0.5 < pair["score"] <= 1 for pair in printed)


@pytest.mark.parametrize(("source", "is_found"), [("county", False), ("city", True)])
def test_namesakes_at_one_site_that_one_source_describes_apart_are_two_services(source, is_found):
    for key, name, text in (("1", "county", "Dental care for children"), ("2", source, "Summer swimming lessons")):
        rows = provider(key, "Alder Mission", "12 Alder St", "555-0100", service="Eastside")
        rows[4].values["description"] = text
        load(*rows, source=name)
    assert ("service" in found()) == is_found
