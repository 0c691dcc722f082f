"""Saving settings publishes only what they reach, and leaves much work to a worker."""

import pytest

from catalog.models import CatalogSettings, Dataset
from catalog.publishing.documents import Documents
from core.curation.completeness.assessments import having
from core.publishing import refresh
from core.publishing.models import Published, PublishedPlace
from core.publishing.refresh import republish
from core.site_settings.models import SiteSettings
from core.tasks import prepare_downloads
from tests.catalog.helpers import configure, entry, exported
from tests.support.exchange import run_import
from tests.support.rows import load, row


@pytest.fixture(autouse=True)
def datasets(bring):
    bring(
        entry("full", bureauCode=["010:86"], programCode=["015:001"]),
        entry("bare", publisher=..., contactPoint=..., accessLevel=...),
        entry("secret", accessLevel="non-public"),
        entry("child", isPartOf="secret"),
    )


def view():
    return list(Published.objects.order_by("record_id").values_list("document", "facets"))


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        (CatalogSettings, {"publisher": "City", "contact_name": "Desk", "contact_email": "desk@example.org"}),
        (CatalogSettings, {"bureau_codes": ["010:10"], "program_codes": ["015:002"]}),
        (CatalogSettings, {"assumes_public": True}),
        (CatalogSettings, {"is_federal": True}),
        (CatalogSettings, {"lists_non_public": True}),
        (SiteSettings, {"publisher": "County", "contact_name": "Desk", "contact_email": "desk@example.org"}),
    ],
)
def test_each_setting_reaches_all_that_it_bears_on(model, changes):
    for name, value in changes.items():
        before = view()
        for each in (value, getattr(model(), name), value):
            configure(model, **{name: each})
            assert (view() != before) == (each == value)
        after = view()
        republish(["catalog"])
        assert view() == after


def test_a_setting_rebuilds_no_other_dataset(monkeypatch):
    built, build = [], Documents.build
    monkeypatch.setattr(Documents, "build", lambda self, ids: built.extend(ids) or build(self, ids))
    configure(SiteSettings, colour="#112233")
    configure(version="dcat-us-3")
    assert built == []
    configure(publisher="City")
    assert len(built) == 1


def test_much_work_waits_for_a_worker_but_withholding_does_not(monkeypatch):
    monkeypatch.setattr(refresh, "MOST_AT_ONCE", 0)
    monkeypatch.setattr("core.exchange.downloads.prepare_downloads", lambda: None)
    configure(lists_non_public=True)
    assert "secret" not in exported()
    prepare_downloads()
    assert exported()["child"]["isPartOf"] == "secret" in exported()

    configure(lists_non_public=False, is_federal=True)
    assert "secret" not in str(view())
    lacking_codes = Published.objects.of("dataset").with_facet("gap_datajson-1.1", "bureau_codes")
    assert [each.name for each in lacking_codes.all()] == ["About child"]
    prepare_downloads()
    assert {each.name for each in lacking_codes.all()} == {"About child", "About bare"}


def test_the_sites_country_reaches_its_own_opportunities(write):
    run_import(
        write("volunteering.csv", "Title,City,First day\nSort tins,Ely,2099-01-01\n"), format="opportunities-csv"
    )
    configure(SiteSettings, country="GB")
    assert Published.objects.of("opportunity").get().data["locations"][0]["country"] == "GB"


def test_a_worker_assesses_many_datasets_again(monkeypatch):
    monkeypatch.setattr(refresh, "MOST_AT_ONCE", 0)
    incomplete = having(Dataset.objects.filter(title="About bare"), "gap:required")
    configure(publisher="City", contact_name="Desk", contact_email="desk@example.org", assumes_public=True)
    assert incomplete.count() == 1
    refresh.publish_postponed()
    assert incomplete.count() == 0


def test_a_worker_places_a_large_directory_again_in_a_new_country(monkeypatch):
    load(
        row("location", "1", name="Hall"), row("address", location_id="1", address_1="1 Rue Haute", postal_code="75001")
    )
    monkeypatch.setattr(refresh, "MOST_AT_ONCE", 0)
    in_texas = PublishedPlace.objects.filter(longitude__lt=-90)
    configure(SiteSettings, country="FR")
    assert in_texas.count() == 1
    refresh.publish_postponed()
    assert in_texas.count() == 0
