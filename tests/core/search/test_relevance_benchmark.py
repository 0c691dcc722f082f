from benchmarks.relevance import Query, bm25_search, precision, read_queries, waypost_search
from directory.models import Service
from tests.support.rows import load, pantry


def test_no_query_is_counted_twice():
    queries = read_queries()
    assert len(queries) == len({query.text for query in queries}) >= 40


def test_held_out_queries_are_told_apart(monkeypatch, tmp_path):
    (path := tmp_path / "queries.toml").write_text('[tuning]\nfood = ["BD"]\n[held_out]\nrent = ["BH"]')
    monkeypatch.setattr("benchmarks.relevance.QUERIES", path)
    assert read_queries() == [Query("food", ("BD",), False), Query("rent", ("BH",), True)]


def test_a_code_covers_those_below_it_and_a_missing_result_is_wrong():
    codes = {"pantry": {"BD-1800.2000"}, "shelter": {"BH-1800"}}
    assert precision(["pantry", "shelter"], Query("food", ("BD",), False), codes) == 0.2


def test_the_baseline_reads_the_same_text(db):
    load(*pantry())
    wanted = [str(Service.objects.get().pk)]
    for text in ("groceries", "alder zorblat"):
        assert bm25_search("unicode61")(text) == waypost_search(text) == wanted
