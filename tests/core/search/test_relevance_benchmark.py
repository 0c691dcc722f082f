from benchmarks.relevance import Query, bm25_search, precision, read_queries, waypost_search
from directory.models import Service
from tests.support.rows import load, pantry


def test_some_queries_are_held_out_and_none_is_counted_twice():
    queries = read_queries()
    assert len(queries) == len({query.text for query in queries}) >= 40
    assert {query.is_held_out for query in queries} == {True, False}


def test_a_code_covers_those_below_it_and_a_missing_result_is_wrong():
    codes = {"pantry": {"BD-1800.2000"}, "shelter": {"BH-1800"}}
    assert precision(["pantry", "shelter"], Query("food", ("BD",), False), codes) == 0.2


def test_the_baseline_reads_the_same_text(db):
    load(*pantry())
    wanted = [str(Service.objects.get().pk)]
    for text in ("groceries", "alder zorblat"):
        assert bm25_search("unicode61")(text) == waypost_search(text) == wanted
