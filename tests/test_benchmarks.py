"""The speed benchmark's data and baselines still fit the product. Nothing here is timed."""

import pytest

from benchmarks.speed import baselines, release, work
from benchmarks.speed.exchanging import FORMATS
from benchmarks.speed.serving import ADMIN_PAGES
from benchmarks.speed.sites import GENERATED, Home, Size
from benchmarks.speed.traffic import SHARES, Traffic
from catalog.models import Dataset
from core.exchange.formats import download_formats
from directory.models import Service
from feeds.models import Opportunity


@pytest.mark.urls("benchmarks.speed.urls")
def test_the_product_and_its_baselines_take_the_generated_data(admin_client, tmp_path):
    size = Size(tmp_path, 8)
    package = size.file("directory")
    by_library, _ = baselines.library_import(package)
    copied, _ = baselines.raw_copy(package, with_links=True)
    loaded = {app: work.import_file(str(size.file(app)), format) for app, (format, *_) in GENERATED.items()}

    assert all(facts["created"] == facts["rows"] for facts in loaded.values())
    assert {"Reading", "Saving", "Publishing"} <= loaded["directory"]["steps"].keys()
    assert by_library == copied == loaded["directory"]["rows"]
    assert [model.objects.count() for model in (Service, Dataset, Opportunity)] == [8, 4, 8]
    ours = admin_client.get("/api/hsds/v3/services?full=true").json()["contents"]
    nested = admin_client.get("/baseline/services").json()["results"]
    for key in ("phones", "schedules", "service_at_locations", "attributes"):
        assert [len(service[key]) for service in ours] == [len(service[key]) for service in nested]
    assert {admin_client.get(path).status_code for path in ADMIN_PAGES.values()} == {200}
    pages = [page for visit in Traffic(package).visits(16) for page in visit]
    assert {page.kind for page in pages} == SHARES.keys()
    assert {admin_client.get(page.path).status_code for page in pages} == {200}
    assert [work.change_services(name)["rows"] for name in work.BULK_CHANGES] == [8, 8]


def test_every_format_that_is_written_and_read_is_measured():
    assert FORMATS.keys() == {name for name, each in download_formats().items() if each.read}


def test_a_release_runs_its_own_code_and_a_missing_one_is_named(tmp_path):
    (tmp_path / "waypost").mkdir()
    (tmp_path / "waypost/__init__.py").touch()
    (tmp_path / "waypost/__main__.py").write_text("print('the release')")
    assert Home(tmp_path / "home", tmp_path).python("waypost") == "the release\n"
    with pytest.raises(release.ReleaseUnavailableError, match="git"):
        release.unpack("no-such-commit", tmp_path / "code")
