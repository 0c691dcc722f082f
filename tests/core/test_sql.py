import threading

import pytest
from django.db import DataError, transaction

from core.sql import execute, fetch_value, fetching_meanwhile, meanwhile, overlapping, text_array


@pytest.mark.django_db
@pytest.mark.parametrize("texts", [[], ["", "NULL", 'a "b", {c}', "back\\slash\\", " tab\tand\nline ", "é"]])
def test_a_text_array_holds_any_text(texts):
    assert fetch_value("SELECT %s::text[]", [text_array(texts)]) == texts


@pytest.mark.django_db
def test_a_query_fetched_meanwhile_is_in_the_transaction_and_comes_before_those_of_the_block():
    execute("CREATE TEMP TABLE seen AS SELECT 1 AS n")
    with fetching_meanwhile("SELECT n + %s FROM seen, pg_sleep(0.02)", [10]) as answer:
        execute("UPDATE seen SET n = 2")
    assert answer.result() == [(11,)]
    assert fetch_value("SELECT n FROM seen") == 2


@pytest.mark.django_db
def test_the_error_of_a_query_fetched_meanwhile_reaches_the_block():
    with pytest.raises(DataError, match="division by zero"), transaction.atomic(), fetching_meanwhile("SELECT 1 / 0"):
        fetch_value("SELECT 1")


@pytest.mark.django_db
def test_calls_made_meanwhile_keep_their_order_and_end_with_the_block():
    execute("CREATE TEMP TABLE seen AS SELECT '' AS letters")
    append = "UPDATE seen SET letters = letters || %s"
    with overlapping():
        thread = meanwhile(threading.get_ident)
        for letter in "abcde":
            meanwhile(execute, append, [letter])
        execute(append, ["F"])
        last = meanwhile(execute, append, ["g"])
    assert last.done() and thread.result() != threading.get_ident()
    assert fetch_value("SELECT letters FROM seen") == "abcdeFg"
    assert meanwhile(threading.get_ident).result() == threading.get_ident()


def test_no_call_is_made_after_one_that_failed():
    made = []
    with pytest.raises(ZeroDivisionError), overlapping():
        meanwhile(divmod, 1, 0)
        meanwhile(made.append, "too late")
    assert not made
