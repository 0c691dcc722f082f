import csv
import io

import pytest

from tests.support.exchange import export
from tests.support.rows import hours, load, pantry, row

pytestmark = pytest.mark.django_db


def test_a_service_with_no_place_gets_one_row():
    load(*pantry(), hours("MO,TU", "9:00am", "5:00pm"), row("phone", service_id="1", number="555-0101"))
    [only] = csv.DictReader(io.StringIO(export("services-csv").decode("utf-8-sig")))
    assert (only["Service name"], only["Phone"], only["Hours"]) == ("Food pantry", "555-0101", "Mon, Tue 9 am – 5 pm")
    assert export("services-xlsx").startswith(b"PK")
