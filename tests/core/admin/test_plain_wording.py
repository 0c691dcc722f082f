import pytest
from django.urls import reverse

from core.admin.value_labels import ValueLabels
from core.schema import tables

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"byday": "MO", "interval": 2, "dtstart": "2030-01-07"}, "Every other Mon (starting 2030-01-07) 9 am – 5 pm"),
        ({"byday": "SA", "valid_to": "2030-08-31"}, "Sat (valid to 2030-08-31) 9 am – 5 pm"),
        ({"freq": "MONTHLY", "bymonthday": "15"}, "The 15th of the month 9 am – 5 pm"),
        ({"byday": "SU", "opens_at": "00:00", "closes_at": "00:00"}, "Sun 24 hours"),
        ({"byday": "MO", "opens_at": "dawn"}, ""),
    ],
)
def test_hours_are_named_with_all_that_limits_them(values, name):
    row = {"freq": "WEEKLY", "opens_at": "09:00", "closes_at": "17:00"} | values
    assert ValueLabels().hours(tables()["schedule"], row) == name


def test_empty_list_offers_only_what_can_be_done_there(admin_client):
    jobs = admin_client.get(reverse("admin:core_job_changelist")).text
    assert "No jobs to show." in jobs and "Add job" not in jobs and "Clear the search" not in jobs
    services = admin_client.get(reverse("admin:directory_service_changelist"), {"q": "zebra"}).text
    assert "No services match." in services and "Add service" in services and "Clear the search" in services
