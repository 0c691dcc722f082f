"""Whatever a site holds, its sheet reads back the same."""

import pytest
from django.db import transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.exchange import export
from tests.support.rows import load, row
from tests.support.sheets import sheet_rows

WEEK = {"freq": "WEEKLY", "opens_at": "9:00am", "closes_at": "5:00pm"}


TEXT = st.text("ab é,;\"'=\n(|<", max_size=8)
NAME = TEXT.map("N".__add__)
HOURS = st.fixed_dictionaries(
    {
        "byday": st.sampled_from(["MO", "MO,TU,SU", "2TU", "-1FR", ""]),
        "opens_at": st.sampled_from(["09:00", "20:00", "00:00", ""]),
        "closes_at": st.sampled_from(["17:30", "07:00", "00:00"]),
        "valid_to": st.sampled_from(["", "2090-01-01"]),
        "notes": TEXT,
    }
)
SERVICE = st.fixed_dictionaries(
    {
        "values": st.fixed_dictionaries(
            {
                "name": NAME,
                "description": TEXT,
                "publication": st.sampled_from(["published", "published", "draft"]),
                "minimum_age": st.sampled_from(["", "0", "1.5"]),
            }
        ),
        "places": st.sets(st.sampled_from("12")),
        "hours": st.lists(HOURS, max_size=2),
        "phone": TEXT,
        "words": st.lists(NAME, max_size=2),
    }
)


def rows_for(services, street, is_confidential):
    yield row("organization", "1", name="Alder Mission", description=street)
    for key in "12":
        yield row("location", key, latitude=0.125, longitude=-71, confidential=is_confidential and key == "1")
        yield row("address", location_id=key, address_1=f"{key} {street}", postal_code="02108")
    yield row("schedule", location_id="2", byday="WE", **WEEK)
    for number, service in enumerate(services):
        key = str(number)
        yield row("service", key, organization_id="1", extra={"Phone": service["phone"]}, **service["values"])
        yield row("phone", service_id=key, number="+1 212 555 0101", extension="2", description=service["phone"])
        yield from (row("service_at_location", service_id=key, location_id=each) for each in sorted(service["places"]))
        yield from (row("schedule", service_id=key, **each) for each in service["hours"])
        for word in service["words"]:
            yield (term := row("taxonomy_term", name=word))
            yield row("attribute", link_id=key, link_entity="service", taxonomy_term_id=term)
            yield row("required_document", service_id=key, document=word)


@pytest.mark.parametrize("name", ["services-csv", "services-xlsx"])
# Shrinking a failure would take minutes of imports.
@settings(max_examples=5, phases=[Phase.generate])
@given(st.lists(SERVICE, min_size=2, max_size=5), NAME, st.booleans(), st.booleans())
def test_it_reads_back_the_same_in_an_empty_site(upload, name, services, street, is_confidential, everything):
    with transaction.atomic():
        load(*rows_for(services, street, is_confidential))
        content, before = export(name, everything=everything), (sheet_rows(everything=everything), sheet_rows())
        transaction.set_rollback(True)
    with transaction.atomic():
        upload(content, "own")
        assert (sheet_rows(everything=everything), sheet_rows()) == before
        transaction.set_rollback(True)
