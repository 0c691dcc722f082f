import pytest
from lxml import html

from core.exchange.models import Source
from core.history.models import Change
from feeds.models import Feed, FeedOrganization, Opportunity, Review, Schedule
from tests.feeds.samples import FULL
from tests.support.exchange import changed, published

LIST = "/admin/feeds/opportunity/"


def submit(client, address, **changes):
    """Sends the page's form back as a browser would."""
    page = html.fromstring(client.get(address).text)
    for blank in page.xpath("//template"):
        blank.drop_tree()
    values = {}
    for name, value in page.xpath("//form[contains(@id, '_form')]")[0].form_values():
        values.setdefault(name, []).append(value)
    return client.post(address, values | {name.replace("__", "-"): value for name, value in changes.items()})


def test_staff_write_an_opportunity_with_a_plain_schedule(admin_client):
    response = submit(
        admin_client, f"{LIST}add/", title="Sort cans", categories="Hunger, Community", volunteers_needed="no limit",
        dates__new0__repeats="fortnightly", dates__new0__start_date="2090-01-03", dates__new0__weekdays=["TU", "SA"],
        dates__new0__start_time="9am", dates__new0__end_time="noon", places__new0__postal_code="80202",
    )  # fmt: skip
    assert response.status_code == 302
    written = Opportunity.objects.get()
    assert (written.categories, written.volunteers_needed, written.rsvp_count) == (["Hunger", "Community"], -999, -8888)
    assert Schedule.objects.get().recurrence == "FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,SA"
    page = admin_client.get(f"{LIST}{written.pk}/change/").text
    assert "(America/Denver). Next: Tue, January 3, 2090; Sat, January 7, 2090; Tue, January 17, 2090" in page
    assert 'value="No limit"' in page


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"repeats": "monthly", "start_date": "2090-01-10"}, "2nd Tuesday"),
        (
            {"repeats": "once", "start_date": "2009-01-10", "start_time": "9am"},
            "9 am (America/New York). This is in the past",
        ),
        ({"repeats": "flexible", "duration": "2 weeks"}, "Ongoing. Flexible hours. A commitment of 2 weeks."),
        ({"repeats": "weekly"}, "Give the first day."),
        ({"repeats": "rule", "recurrence": "FREQ=DAILY;INTERVAL=0"}, "must be 1 or more"),
    ],
)
def test_the_editor_says_a_schedule_back(admin_client, row, said):
    query = {f"row-{name}": value for name, value in row.items()} | {"postal_code": "08608"}
    assert said in admin_client.get(f"{LIST}schedule-preview/", query).json()["text"]


def test_the_preview_is_only_for_those_who_may_see_opportunities(client, django_user_model):
    assert client.get(f"{LIST}schedule-preview/").status_code == 302
    client.force_login(django_user_model.objects.create(username="other", is_staff=True))
    assert client.get(f"{LIST}schedule-preview/").status_code == 403


def test_a_plain_save_changes_nothing_and_a_correction_outlives_the_next_feed(load, admin_client):
    load(FULL)
    before = Change.objects.count()
    for record in (
        Opportunity.objects.get(),
        FeedOrganization.objects.get(given_id="a"),
        Review.objects.get(),
        Feed.objects.get(),
    ):
        listed = f"/admin/feeds/{record._meta.model_name}/"
        assert str(record.pk) in admin_client.get(listed).text
        assert submit(admin_client, f"{listed}{record.pk}/change/").status_code == 302
    assert Change.objects.count() == before
    listing, schedule = Opportunity.objects.get(), Schedule.objects.get()
    second = listing.affiliations.get(organization__given_id="a")
    edits = {f"dates-{schedule.pk}-start_time": "4pm", f"organizations-{second.pk}-is_first": "on"}
    assert submit(admin_client, f"{LIST}{listing.pk}/change/", **edits).status_code == 302
    assert not changed(load(FULL))
    document = published(listing)
    assert (document["schedules"][0]["start_time"], document["sponsors"][0]["given_id"]) == ("16:00:00", "a")
    for query in ("standing=current", "q=trenton second", f"affiliations__organization={second.organization_id}"):
        assert str(listing.pk) in admin_client.get(f"{LIST}?{query}").text


def test_a_feeds_health(load, admin_client):
    load(FULL)
    page = admin_client.get("/admin/feeds/feed/").text
    assert "1 current of 1" in page and "Good" in page and "no problems" in page
    Source.objects.update(failures=3)
    assert "Failed 3 times" in admin_client.get("/admin/feeds/feed/").text
