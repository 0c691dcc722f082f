from datetime import UTC, date, datetime, timedelta
from unittest import mock

import pytest
from django.utils import timezone

from core.curation.completeness.assessments import having, reassess_aged
from core.hours import Period
from core.hours.opening import last_known
from directory.admin.typed_hours import read_days
from directory.models import Schedule, Service
from directory.pages.badges import opening_badge
from directory.publishing.visits import visits
from tests.support.rows import edit, hours, load, row

DAILY = {"byday": "MO,TU,WE,TH,FR,SA,SU", "opens_at": "08:00", "closes_at": "20:00"}
ALL_DAY = {"opens_at": "00:00", "closes_at": "00:00"}
SATURDAY = datetime(2030, 6, 1, 12)


def service():
    return [row("organization", "1", name="Tern Aid"), row("service", "1", organization_id="1", name="Tern Desk")]


def visit_with(*schedules):
    rows = [{"id": str(number), "service_id": "s", **each} for number, each in enumerate(schedules)]
    return visits({"id": "s", "schedules": rows})[0]


@pytest.mark.parametrize(
    "closed",
    [
        {"byday": "SA", "description": "Closed", **ALL_DAY},
        {"byday": "SA", "notes": "CERRADO", "opens_at": "00:00", "closes_at": "23:59"},
        {"byday": "SA", "description": "Closed all day."},
        {"description": "Closed on Saturdays"},
        {"description": "Closed", "valid_from": "2030-06-01", "valid_to": "2030-06-01"},
    ],
)
def test_a_day_described_as_closed_is_closed(closed):
    visit = visit_with(DAILY, closed)
    assert visit.state_at(SATURDAY).status == "closed"
    assert visit.state_at(SATURDAY + timedelta(days=1)).is_open


@pytest.mark.parametrize("words", ["Closed Sunday", "Closed on holidays", "Never closed"])
def test_other_words_about_closing_leave_a_day_open(words):
    assert visit_with({"byday": "SA", "description": words, **ALL_DAY}).state_at(SATURDAY).is_open


@pytest.mark.parametrize(("note", "is_said"), [("By appointment only", True), ("or by appointment", False)])
def test_the_badge_says_when_an_appointment_is_needed(note, is_said):
    visit = visit_with(DAILY | {"notes": note})
    assert ("appointment" in opening_badge([visit], SATURDAY.replace(tzinfo=visit.zone)).detail) is is_said


def test_typed_hours_keep_their_remark():
    assert [each.get("notes") for each in read_days("Mon 9-12 (side door); Tue 1-3")] == ["side door", None]


def test_only_the_latest_lapsed_hours_are_last_known():
    today = date(2030, 6, 1)
    older = Period(byday="MO", valid_to=date(2028, 1, 1))
    newer = Period(byday="TU", valid_from=date(2028, 1, 2), valid_to=date(2029, 1, 1))
    assert last_known([older, newer], today) == [newer]
    assert last_known([newer, Period(byday="WE", valid_from=date(2031, 1, 1))], today) == []
    assert last_known([Period(valid_from=date(2029, 1, 1), valid_to=date(2029, 1, 1))], today) == []


@pytest.mark.django_db
def test_a_closed_day_is_not_found_open_whether_imported_or_typed(client):
    def found(day):
        moment = datetime(2030, 6, day, 12, tzinfo=timezone.get_default_timezone()).astimezone(UTC)
        return client.get("/api/v1/search/", {"open_at": moment.isoformat()}).json()["count"]

    load(*service(), hours("SA", "00:00", "00:00", description="Closed"), hours("SU", "00:00", "00:00"))
    assert Schedule.objects.get(opens_at=None).description == "Sat: Closed"
    assert (found(1), found(2)) == (0, 1)
    edit(Schedule.objects.get(byday="SU"), description="closed")
    assert found(2) == 0
    assert "24 hours" not in client.get(f"/services/{Service.objects.get().pk}/").text


@pytest.mark.django_db
def test_lapsed_hours_show_as_last_known_and_are_flagged(client):
    today = timezone.localdate()
    load(
        *service(), hours(DAILY["byday"], "00:00", "00:00", valid_to=str(today + timedelta(days=2)), notes="Side door")
    )
    assert not having(Service.objects.all(), "gap:lapsed-hours")
    with mock.patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(days=5)):
        reassess_aged()
        address = f"/services/{Service.objects.get().pk}/"
        page, results = client.get(address).text, client.get("/services/").text
        spanish = client.get(address, headers={"accept-language": "es"}).text
    assert having(Service.objects.all(), "gap:lapsed-hours")
    assert all(words in page for words in ("last known hours", "24 hours", "Side door"))
    assert "<strong>Last known hours</strong>" in results
    assert "<strong>Open now" not in page + results
    assert "último horario conocido" in spanish
