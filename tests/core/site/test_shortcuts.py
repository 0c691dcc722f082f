"""What a process remembers or skips to answer a search sooner must not change the answer."""

from itertools import count

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse, set_script_prefix
from hypothesis import given
from hypothesis import strategies as st

from core.per_request import forget_answers, once_per_request
from core.publishing.kinds import page_address
from core.publishing.models import Published, Revision
from core.publishing.refresh import view_version
from core.reading.phones import tel_link
from core.search.facet_counts import facet_counter
from core.search.forms import Search
from core.search.models import SearchCount
from core.search.results import find
from core.site.startup import draw_a_results_page
from core.site.text import excerpt
from directory.models import Schedule, Service
from tests.support.finding import SAN_CARLOS, directory, service, shift
from tests.support.rows import delete, edit

ALWAYS = [shift("MO,TU,WE,TH,FR,SA,SU", "00:00", "00:00")]


@pytest.fixture
def suppers(db):
    directory(
        service("Early supper", SAN_CARLOS, SAN_CARLOS, hours=ALWAYS, fees_description="Free"),
        service("Late supper", SAN_CARLOS, fees_description="$2"),
    )


def free_and_open():
    counts = find(Search(kinds=("service",)), with_counts=True).counts
    return counts["free"].get("yes"), counts["open_at"].get("yes")


def test_counts_follow_each_edit(suppers):
    assert free_and_open() == (1, 1)
    late = edit(Service.objects.get(name="Late supper"), fees_description="Free")
    assert free_and_open() == (2, 1)
    delete(Schedule.objects.get())
    assert free_and_open() == (2, None)
    edit(late, publication="withdrawn")
    assert free_and_open() == (1, None)


def test_counts_follow_a_restored_backup_that_uses_the_same_ids(suppers):
    assert free_and_open() == (1, 1)
    Published.objects.of("service").update(facets=["free:yes"])
    Revision.objects.update(at="2020-01-02T03:04:05Z")
    assert free_and_open() == (2, 1)


def test_facets_are_read_once_and_forgotten_when_most_have_left_the_view(suppers):
    early, late = Service.objects.order_by("name")
    free_and_open()
    early_id = Published.objects.get(record_id=early.pk).pk
    edit(early, fees_description="$1")
    assert facet_counter(view_version(), Search.facets).facets([early_id]) == {"free:yes": 1}
    for number in range(15):
        edit(late, description=f"Soup {number}")
        free_and_open()
    assert facet_counter(view_version(), Search.facets).facets([early_id]) == {}


def test_warming_up_counts_no_search_and_leaves_the_first_little_to_read(suppers, client):
    draw_a_results_page()
    assert not SearchCount.objects.exists()
    with CaptureQueriesContext(connection) as queries:
        assert "Open now (1)" in client.get("/services/?q=supper").text
    assert not [each for each in queries if "core_placerule" in each["sql"] or "entry_id, facets" in each["sql"]]


def test_a_pages_address_keeps_the_scripts_prefix(suppers):
    key = Service.objects.earliest("name").pk
    try:
        for prefix in ("/", "/help/"):
            set_script_prefix(prefix)
            assert page_address("service", key) == reverse("service", args=[key]) == f"{prefix}services/{key}/"
    finally:
        set_script_prefix("/")


@given(st.text("aZé1 .,;:!?'\"()/%$@+=–’¿-&#*_<", max_size=60), st.integers(5, 70))
def test_a_plain_line_has_the_excerpt_that_parsing_gives(text, length):
    # The line break sends it through the parser.
    assert excerpt(f"A{text}", length) == excerpt(f"A{text}\n", length)


@given(st.from_regex(r"(\+?1[ .-])?(\([2-9][0-9]{2}\) ?|[2-9][0-9]{2}[ .-]?)[0-9]{3}[ .-]?[0-9]{4}", fullmatch=True))
def test_an_ordinary_number_has_the_link_that_parsing_gives(number):
    assert tel_link(number) == tel_link(f"Call {number}") != ""


def test_only_a_get_remembers_an_answer_and_only_until_it_ends():
    ask = once_per_request(count().__next__)
    try:
        forget_answers({"REQUEST_METHOD": "POST"})
        assert [ask(), ask()] == [0, 1]
        forget_answers({"REQUEST_METHOD": "GET"})
        assert [ask(), ask()] == [2, 2]
    finally:
        forget_answers()
    assert [ask(), ask()] == [3, 4]
