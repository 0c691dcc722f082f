import re
from datetime import time

from django.urls import reverse

from core.exchange.models import Conflict
from directory.models import Phone, Schedule, Service
from tests.support.jobs import words
from tests.support.rows import delete, edit, hours, load, pantry, row

LIST, SETTLE = "/admin/core/conflict/", "/admin/core/conflict/settle/"


def settle(client, side, target=None, query="", **fields):
    value = f"{side}:{target or Conflict.objects.get(state='open').pk}"
    return words(client.post(SETTLE + query, {"settle": value, **fields}, follow=True))


def shown(client, kind):
    assert Conflict.objects.get(state="open").kind == kind
    text = words(client.get(LIST))
    assert "Food pantry" in text
    assert not re.search(r"[0-9a-f]{8}-[0-9a-f]{4}|[{}]", text)
    return text


def two_field_conflicts():
    load(*pantry(alert="Closed"))
    edit(Service.objects.get(), description="Tins", alert="Open")
    load(*pantry(description="Hot meals", alert="Moved"))


def test_field_shows_ours_as_it_is_now(boss):
    load(*pantry())
    edit(Service.objects.get(), description="Tins")
    load(*pantry(description="Hot meals"))
    edit(Service.objects.get(), description="Tins and bread")
    assert "Tins and bread Hot meals" in shown(boss, "field")
    assert "Took theirs in 1 conflict." in settle(boss, "theirs")
    assert Service.objects.get().description == "Hot meals"
    assert "Took theirs" in words(boss.get(LIST, {"settled": 1}))


def test_replaced_hours_are_shown_in_words_with_their_service(boss):
    load(*pantry(), hours("MO", "09:00", "17:00"))
    edit(Schedule.objects.get(), closes_at=time(16))
    load(*pantry(), hours("MO", "09:00", "18:00"))
    text = shown(boss, "replacement")
    assert "of the service Food pantry" in text
    assert "4:00 p.m. 6:00 p.m." in text
    assert "Days Mon Mon" in text
    assert "Opening hours: Mon 9 am – 4 pm of" in text
    settle(boss, "ours")
    assert Schedule.objects.get().closes_at == time(16)
    assert "No conflict waits" in words(boss.get(LIST))


def test_removal(boss):
    load(*pantry(), hours("MO", "09:00", "17:00"))
    edit(Schedule.objects.get(), closes_at=time(16))
    load(*pantry())
    assert "4:00 p.m. (removed)" in shown(boss, "removal")
    settle(boss, "theirs")
    assert not Schedule.objects.exists()


def test_addition(boss):
    load(*pantry())
    key = str(Service.objects.get().pk)
    load(row("service", key), row("phone", service_id=key, number="555-0102"), source="city", unattended=True)
    assert "(not there) 555-0102" in shown(boss, "addition")
    settle(boss, "theirs")
    assert Phone.objects.get().number == "555-0102"


def test_only_ticked_conflicts_are_settled(boss):
    two_field_conflicts()
    assert "No open conflict was chosen" in settle(boss, "theirs", "ticked")
    settle(boss, "theirs", "ticked", ticked=[Conflict.objects.get(field="alert").pk, "x"])
    assert Service.objects.values_list("description", "alert").get() == ("Tins", "Moved")


def test_all_means_those_filtered_and_seen(boss):
    two_field_conflicts()
    first, last = Conflict.objects.order_by("id").values_list("id", flat=True)
    assert "No open conflict" in settle(boss, "ours", "all", "?table=phone", newest=last)
    assert "Kept ours in 1 conflict." in settle(boss, "ours", "all", newest=first)


def test_deleted_record_is_explained(boss):
    two_field_conflicts()
    delete(Service.objects.get())
    assert "has been deleted" in settle(boss, "theirs", "all", newest=10**9)


def test_home_page_warns_of_conflicts(boss):
    two_field_conflicts()
    assert "2 Import conflicts" in words(boss.get(reverse("admin:index")))
