"""A real site: its worker fetches a feed, and a visitor finds what it brought."""

import json
from datetime import datetime
from urllib.request import urlopen

from icalendar import Calendar

from tests.feeds.samples import feed, opportunity, tags
from tests.support.accessibility import violations
from tests.support.web import Answer, web_server

FETCH = """
import time
from core.exchange.fetching.sources import fetch_now
source = Source.named("Valley")
source.url = {url!r}
source.save()
for _ in range(4):
    job = fetch_now(source)
    while job.is_active:
        time.sleep(0.1)
        job.refresh_from_db()
    print(job.state, *sorted(Published.objects.of("opportunity").values_list("name", flat=True)))
"""


def test_a_worker_fetches_a_changing_feed_and_failures_lose_nothing(site):
    first = feed(*(opportunity(key, key, where=[tags(virtual="Yes")]) for key in "ABCD")).encode()
    second = first.replace(b"<title>A", b"<title>Z").replace(b">D<", b">E<")
    cut_off = Answer(first[: len(first) // 2], headers={"Content-Length": len(first)})
    answers = iter([Answer(first), Answer(second), Answer(status=500), cut_off])
    with web_server() as server:
        server.answer = lambda request: next(answers)
        runs = site.python(FETCH.format(url=f"{server.url}/feed.xml")).splitlines()
    assert runs == ["done A B C D", "done B C E Z", "refused B C E Z", "refused B C E Z"]
    with urlopen(f"{site.url}/api/v1/opportunities/?scope=virtual") as response:
        assert json.load(response)["count"] == 4


def test_a_visitor_finds_an_opportunity_near_a_zip_code_and_takes_its_calendar(site, page, write):
    saturdays = tags(
        startDate="2090-01-07", startTime="09:00:00", endTime="12:00:00", iCalRecurrence="FREQ=WEEKLY;COUNT=2"
    )
    far = opportunity("2", "Far away", where=[tags(postalCode="80202")])
    site.command(
        "import_data", write("near.xml", feed(opportunity("1", "Plant trees", [saturdays]), far, provider="8"))
    )
    page.goto(f"{site.url}/volunteer/")
    page.get_by_label("Town or ZIP code").fill("08540")
    page.get_by_role("button", name="Search").click()
    page.wait_for_url("**near=08540**")
    assert page.locator(".card h3").all_inner_texts() == ["Plant trees"]
    assert violations(page) == []
    page.get_by_role("link", name="Plant trees").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Add to calendar").click()
    events = Calendar.from_ical(download.value.path().read_bytes()).walk("VEVENT")
    assert download.value.suggested_filename == "plant-trees.ics"
    assert [event.start for event in events] == [
        datetime.fromisoformat(f"2090-01-{day}T14:00Z") for day in ("07", "14")
    ]
    assert violations(page) == []
