import io
import json

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.values.frequencies import FREQUENCIES
from core.exchange.jobs import new_import, run_now
from core.site_settings.models import SiteSettings
from tests.catalog.helpers import catalog_text, configure, edit, empty_the_catalog, entry, exported, written
from tests.catalog.official import VERSIONS, schema_errors
from tests.support.exchange import export, run_import

pytestmark = pytest.mark.django_db

words = st.text("abcé ,;|\"'=<>-(\n", min_size=1, max_size=12).map(lambda text: f"{text}z".strip())
address = st.from_regex(r"https://example\.org/[a-z,]{0,4}[a-z](\.csv)?", fullmatch=True)
moment = st.sampled_from(
    ["2001", "2002-03", "2003-04-05", "2004-05-06T07:08Z", "2005-06-07T08:09:10", "2006-07-08T09:10:11.5+02:00"]
)
dataset = st.fixed_dictionaries(
    {"title": words, "description": words, "keyword": st.lists(words, min_size=1, max_size=3), "modified": moment},
    optional={
        "issued": moment,
        "temporal": st.lists(moment, min_size=2, max_size=2).map(sorted).map("/".join),
        "accrualPeriodicity": st.sampled_from(sorted(FREQUENCIES)),
        "license": address | st.just("CC0"),
        "spatial": words | st.sampled_from(["-96.8,40.7,-96.6,40.9", "40.81,-96.70"]),
        "theme": st.lists(words, max_size=2),
        "language": st.lists(st.sampled_from(["en", "es-MX", "haw"]), max_size=2),
        "references": st.lists(address, max_size=2),
        "rights": words,
        "dataQuality": st.booleans(),
        "landingPage": address,
        "describedBy": address,
        "conformsTo": address,
        "isPartOf": st.sampled_from("012"),
        "publisher": st.fixed_dictionaries(
            {"name": words}, optional={"subOrganizationOf": st.fixed_dictionaries({"name": words})}
        ),
        "distribution": st.lists(
            st.fixed_dictionaries(
                {},
                optional={
                    "title": words,
                    "downloadURL": address,
                    "accessURL": address,
                    "format": st.sampled_from(["CSV", "API", "maps"]),
                    "mediaType": st.just("text/csv"),
                },
            ),
            max_size=3,
        ),
    },
)
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=8) | moment | address,
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(
            st.sampled_from(
                ["name", "fn", "hasEmail", "@id", "accessURL", "format", "license", "bbox", "startDate", "x"]
            ),
            inner,
            max_size=3,
        )
    ),
    max_leaves=5,
)
KEYS = [
    *entry(), "distribution", "temporal", "spatial", "theme", "license", "rights", "accessRights", "describedBy",
    "landingPage", "language", "isPartOf", "inSeries", "format", "webService", "references", "version", "mbox",
]  # fmt: skip


@pytest.mark.parametrize("format", [*VERSIONS, "datasets-csv"])
def test_an_export_read_into_an_empty_site_exports_the_same(format, bring, write):
    @settings(max_examples=3)
    @given(st.lists(dataset, min_size=8, max_size=8))
    def round_trip(datasets):
        empty_the_catalog()
        bring(*(entry(str(number), **each) for number, each in enumerate(datasets)))
        first = export(format)
        if format in VERSIONS:
            assert schema_errors(json.loads(first), format) == []
        empty_the_catalog()
        assert run_import(write("export", first)).format == format
        assert export(format).decode() == first.decode()

    round_trip()


@pytest.mark.parametrize("version", VERSIONS)
def test_whatever_values_go_in_only_valid_files_come_out(version, write):
    @settings(max_examples=3)
    @given(st.lists(st.dictionaries(st.sampled_from(KEYS), anything, max_size=4), min_size=20, max_size=20))
    def convert(changes):
        empty_the_catalog()
        text = catalog_text(*(entry(str(number)) | each for number, each in enumerate(changes)), version=version)
        run_import(write("data.json", text), format=version)
        for target in VERSIONS:
            assert schema_errors(written(target, everything=True)[0], target) == []

    convert()


@pytest.mark.parametrize("format", ["datajson-1.1", "datasets-csv", "datasets-rdfa"])
def test_arbitrary_bytes_never_crash_a_job(format, write):
    starts = [
        b"",
        b'{"dataset":[',
        b"title,identifier,distribution\n",
        b'<p property="dct:title"><p property="dcat:x">',
    ]

    @settings(max_examples=12)
    @given(st.sampled_from(starts), st.binary(max_size=60))
    def read(start, rest):
        assert run_now(new_import(write("file", start + rest), format=format)).state in ("done", "refused")

    read()


def test_a_1_1_entry_is_reshaped_for_3_0(bring):
    licence = "https://creativecommons.org/publicdomain/zero/1.0/"
    bring(entry(modified="R/P1Y", temporal="2000/2010-01", spatial="-125,24,-66,50", language=["es-MX"],
    license=licence,
                distribution=[{"accessURL": "https://example.org/t"}]))  # fmt: skip
    catalog, report = written("dcat-us-3")
    [ours] = catalog["dataset"]
    assert (ours.get("modified"), ours["accrualPeriodicity"], ours["language"]) == (None, "annually", ["es"])
    assert ours["temporal"] == [{"@type": "PeriodOfTime", "startDate": "2000", "endDate": "2010-01"}]
    assert ours["spatial"][0]["bbox"] == "POLYGON((-125 24, -66 24, -66 50, -125 50, -125 24))"
    assert ours["distribution"][0]["license"] == licence
    assert {problem["field"] for problem in report["problems"]} == {"modified", "language"}


def test_what_a_version_cannot_express_is_reported(bring):
    bring(
        entry(isPartOf="x", accrualPeriodicity="R/P5Y", license="Ask us", purpose="Shade", rights=["y" * 300]),
        version="dcat-us-3",
        format="dcat-us-3",
    )
    told = {version: {problem["field"] for problem in written(version)[1]["problems"]} for version in VERSIONS}
    assert told == {
        "datajson-1.0": {"isPartOf", "accrualPeriodicity", "purpose", "accessLevelComment"},
        "datajson-1.1": {"license", "purpose", "rights"},
        "dcat-us-3": set(),
    }


def test_codes_are_required_only_of_federal_agencies(bring):
    bring(entry())
    assert list(exported()) == ["trees"]
    configure(is_federal=True)
    [left_out] = written()[1]["left_out"]
    assert "“Bureau codes” is empty; it needs a value such as 010:86" in left_out["reason"]
    configure(bureau_codes=["010:86"], program_codes=["015:001"])
    assert schema_errors(written()[0], "datajson-1.1", federal=True) == []
    assert exported()["trees"]["bureauCode"] == ["010:86"]


def test_the_sites_contact_and_publisher_fill_gaps(bring):
    bring(entry(publisher=..., contactPoint=...), entry("ponds"))
    assert list(exported()) == ["ponds"]
    configure(SiteSettings, publisher="The City", contact_name="Front Desk", contact_email="desk@example.org")
    ours = exported("datajson-1.0")
    assert [(each["publisher"], each["mbox"]) for each in ours.values()] == [
        ("The City", "desk@example.org"), ("Parks Department", "data@example.org"),
    ]  # fmt: skip


def test_the_command_names_every_dataset_that_it_leaves_out(bring, tmp_path):
    bring(*(entry(f"set-{number}", description="") for number in range(8)))
    errors = io.StringIO()
    call_command("export_data", "datajson-1.1", tmp_path / "data.json", stderr=errors)
    assert all(f"left out: set-{n} (About set-{n}): “Description” is empty" in errors.getvalue() for n in range(8))


@pytest.mark.parametrize("format", [*VERSIONS, "datasets-csv"])
def test_an_export_of_everything_keeps_withheld_what_was(format, bring, write):
    bring(entry(), entry("draft"), entry("secret", accessLevel="non-public"))
    edit("draft", publication="draft")
    edit("trees", internal_notes="Ask the vendor")
    whole = export(format, everything=True)
    empty_the_catalog()
    run_import(write("whole", whole))
    assert list(exported()) == ["trees"]
    assert b"vendor" not in export(format)
    assert export(format, everything=True) == whole
