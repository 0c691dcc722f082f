import pytest

from benchmarks import duplicates as benchmark
from core.curation.duplicates.candidates import find_duplicates
from core.curation.duplicates.pairs import open_pairs
from directory.models import ServiceAtLocation
from tests.support.exchange import run_import
from tests.support.shared import shared


@pytest.mark.django_db
def test_chicagos_duplicate_sites_are_found_without_their_labels(tmp_path):
    rows = benchmark.read_rows(shared("data/directory/chicago-duplicates.csv"))
    run_import(benchmark.as_package(rows, tmp_path))

    find_duplicates()

    places = {int(key): pk for key, pk in ServiceAtLocation.objects.values_list("source_key", "location")}
    found = benchmark.row_pairs(places, open_pairs().filter(table="location").values_list("first_id", "second_id"))
    assert len(set(places.values())) == len(rows)
    for part in ("all", "held out"):
        *_, f1 = benchmark.scores(rows, found, part)
        assert f1 >= 0.96
