from datetime import time

import pytest
from django.urls import reverse

from directory.models import Schedule
from tests.support.forms import AdminForm

WEEKDAYS = "MO,TU,WE,TH,FR"


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        (("Mon–Fri", "9", "5"), [(WEEKDAYS, 1, 9, 17)]),
        (("every other Monday", "10am", "noon"), [("MO", 2, 10, 12)]),
        (("Sat", "8pm", "7am"), [("SA", 1, 20, 7)]),
        (("Mon–Fri 9–5; Sat 10–12", "", ""), [(WEEKDAYS, 1, 9, 17), ("SA", 1, 10, 12)]),
    ],
)
def test_hours_are_typed_as_days_and_times(admin_client, pantry, typed, stored):
    form = AdminForm(admin_client, pantry)
    form.add("hours", "Hours", **dict(zip(("days", "opens", "closes"), typed, strict=True)), where=pantry.place.pk)
    form.save()
    rows = pantry.place.schedules.order_by("position")
    assert [(row.byday, row.interval or 1, row.opens_at.hour, row.closes_at.hour) for row in rows] == stored


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"days": "whenever"}, "like “Mon–Fri”"),
        ({"days": "Mon", "opens": "9am"}, "both times"),
        ({"opens": "9am", "closes": "5pm"}, "which days"),
        ({"days": "Mon", "opens": "9pm", "closes": "5pm"}, "like 9am"),
        ({"days": "Mon 9-5", "opens": "10am", "closes": "2pm"}, "not in both"),
    ],
)
def test_doubtful_hours_are_refused_with_an_example(admin_client, pantry, typed, words):
    form = AdminForm(admin_client, pantry)
    form.add("hours", "Hours", **typed)
    assert words in form.refused()


def test_new_days_keep_the_times_and_the_owners(admin_client, pantry):
    hours = pantry.schedules.create(
        location=pantry.location, freq="WEEKLY", byday="MO", opens_at=time(9, 0, 1), closes_at=time(17), timezone=-5
    )
    form = AdminForm(admin_client, pantry)
    assert form.data[f"hours-{hours.pk}-where"] == [str(pantry.place.pk)]
    assert [change.after for change in form.fill(f"hours-{hours.pk}", days="Tue").save()] == [{"byday": "TU"}]
    AdminForm(admin_client, pantry).fill(f"hours-{hours.pk}", where="").save()
    assert Schedule.objects.values_list("service", "location").get() == (pantry.pk, None)


def test_hours_are_said_back_in_words(admin_client):
    def said(**typed):
        return admin_client.get(reverse("admin:directory_hours_preview"), typed).json()

    assert said(days="m-f", opens="9", closes="5") == {"understood": True, "text": "Mon–Fri 9 am – 5 pm"}
    assert "starting" in said(days="every other Monday")["text"]
    assert not said(days="whenever")["understood"]
