import json

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from core.exchange.jobs import new_import, new_job, run_now
from directory.formats.hsds_json.vocabulary import meanings
from directory.formats.hsds_standard import RESOURCES
from tests.support.complete import record, stored, then_emptied
from tests.support.exchange import export, run_import
from tests.support.rows import load

pytestmark = pytest.mark.django_db

# Each example is an import, so shrinking a failure would take minutes.
NO_SHRINKING = [Phase.generate]

texts = st.text(max_size=12) | st.text("=+-@'\",;\t\r\n \\1aé[{", max_size=6)
degrees = st.floats(-90, 90).map(lambda value: round(value, 12))
scalars = st.none() | st.booleans() | st.integers() | st.floats() | texts
keys = st.sampled_from(sorted({key for table in RESOURCES for key in meanings(table)})) | st.sampled_from(
    ["id", "name", "organization", "phones", "contents", "services", "linked_records", "total_pages", "service", ""]
)
any_json = st.recursive(scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=6))


def assert_handled(path, format):
    for job in (new_import(path, format=format), new_job("validate", path, format=format)):
        assert then_emptied(lambda job=job: run_now(job)).state in ("done", "refused"), job.message


@pytest.mark.parametrize("format", ["hsds-json", "hsds-package"])
@settings(max_examples=5, phases=NO_SHRINKING)
@given(words=st.lists(texts, min_size=5, max_size=5), number=degrees, extension=scalars | st.lists(texts))
def test_what_is_written_reads_back_the_same(format, write, words, number, extension):
    def first_site():
        load(
            record("organization", "o", name=f"{words[0]}.", description=words[1]),
            record("service", "s", organization_id="o", name="S", alert=words[2], extra={"Kept": extension}),
            record("location", "l", organization_id="o", name=words[3], latitude=number, longitude=1.234),
            record("contact", "c", service_id="s", name=words[4]),
        )
        return content(), export(format, everything=True)

    def content():
        return stored() | {
            "service": {key: each | {"last_modified": None} for key, each in stored()["service"].items()}
        }

    before, written = then_emptied(first_site)
    assert then_emptied(lambda: run_import(write("export", written)) and content()) == before


@settings(max_examples=10, phases=NO_SHRINKING)
@given(
    start=st.sampled_from([b"", b"[{", b'{"id":1,"name":"', b"PK\x03\x04", b"id,organization_id,name\n1,"]),
    rest=st.binary(max_size=60),
)
def test_any_bytes_get_a_report_or_a_refusal(write, start, rest):
    for format in ("hsds-json", "hsds-package"):
        assert_handled(write("services.csv", start + rest), format)


@settings(max_examples=25, phases=NO_SHRINKING)
@given(st.dictionaries(st.sampled_from(sorted(meanings("service"))), any_json, max_size=5) | any_json)
def test_any_json_gets_a_report_or_a_refusal(write, value):
    data = {"name": "Pantry", "status": "active"} | value if isinstance(value, dict) else value
    assert_handled(write("services.json", json.dumps(data)), "hsds-json")
