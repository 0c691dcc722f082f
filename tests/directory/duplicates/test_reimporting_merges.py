import pytest

from core.curation.duplicates.merging import merge_records
from core.curation.duplicates.unmerging import undo_merge
from core.exchange.conflicts import keep_ours, take_theirs
from core.models import Conflict
from directory.models import Location, Schedule, Service
from tests.support.exchange import changed, run_import
from tests.support.rows import load, row

pytestmark = pytest.mark.django_db
MISSION = row("organization", "1", name="Alder Street Mission")
one_source_or_two = pytest.mark.parametrize("other", ["county", "city"])


def pantry(key, day, closes, hours_key="", **values):
    return [
        row("service", key, **{"organization_id": "1", "name": f"Pantry {key}", **values}),
        row("schedule", hours_key, service_id=key, byday=day, opens_at="09:00", closes_at=closes),
    ]


def send(*rows, source="county", **options):
    return load(MISSION, *rows, source=source, **options)


def merge():
    return merge_records("service", *Service.objects.order_by("name").values_list("pk", flat=True))


def hours(name="Pantry a"):
    return sorted(f"{each.byday} {each.closes_at.hour}" for each in Schedule.objects.filter(service__name=name))


def open_conflicts():
    return Conflict.objects.filter(state="open")


@one_source_or_two
def test_a_merged_records_hours_replace_its_own_and_no_others(other):
    send(*pantry("a", "MO", "12:00"))
    send(*pantry("b", "TU", "12:00"), source=other)
    made = merge()

    assert not changed(send(*pantry("b", "TU", "12:00"), source=other))
    send(*pantry("b", "TU", "15:00"), source=other)
    assert hours() == ["MO 12", "TU 15"]
    send(*pantry("a", "MO", "13:00"))
    assert hours() == ["MO 13", "TU 15"]
    assert Service.objects.count() == 1

    undo_merge(made)
    assert (hours(), hours("Pantry b")) == (["MO 13"], ["TU 15"])
    send(*pantry("b", "TU", "16:00"), source=other)
    assert hours("Pantry b") == ["TU 16"]
    assert not open_conflicts()


def test_a_schedule_may_change_the_hours_that_it_gave():
    send(*pantry("a", "MO", "12:00"))
    send(*pantry("b", "TU", "12:00"), source="city")
    merge()

    send(*pantry("b", "TU", "15:00"), source="city", sync=True, unattended=True)

    assert hours() == ["MO 12", "TU 15"]


@pytest.mark.parametrize("keys", [("", ""), ("1", "2")])
@pytest.mark.parametrize(("settle", "result"), [(keep_ours, ["MO 12"]), (take_theirs, ["MO 15"])])
def test_staff_decide_when_hours_that_both_had_change_in_one(keys, settle, result):
    send(*pantry("a", "MO", "12:00", keys[0]))
    send(*pantry("b", "MO", "12:00", keys[1]), source="city")
    merge()

    for _ in range(2):
        send(*pantry("b", "MO", "15:00", keys[1]), source="city", sync=True)
        assert hours() == ["MO 12"]
    settle(open_conflicts().get())

    send(*pantry("a", "MO", "12:00", keys[0]), sync=True)
    send(*pantry("b", "MO", "15:00", keys[1]), source="city", sync=True)
    assert hours() == result
    assert not open_conflicts()


@pytest.mark.parametrize("keys", [("", ""), ("1", "2")])
def test_hours_that_change_alike_in_both_are_still_kept_once(keys):
    def both(closes):
        return send(*pantry("a", "MO", closes, keys[0]), *pantry("b", "MO", closes, keys[1]), sync=True)

    both("12:00")
    merge()

    for closes in ("15:00", "15:00", "16:00"):
        both(closes)
        assert hours() == [f"MO {closes[:2]}"]
    assert not open_conflicts()


@one_source_or_two
def test_a_survivor_is_withdrawn_only_when_no_source_has_either_record(other):
    send(*pantry("a", "MO", "12:00"))
    send(*pantry("b", "TU", "12:00"), source=other)
    merge()

    send(*pantry("b", "TU", "12:00"), source=other, sync=True)
    if other != "county":
        send(sync=True)
    assert (Service.objects.get().publication, hours()) == ("published", ["MO 12", "TU 12"])

    send(source=other, sync=True)
    send(sync=True)
    assert Service.objects.get().publication == "withdrawn"


def test_a_source_that_drops_the_merged_record_takes_nothing_from_the_survivor():
    send(*pantry("a", "MO", "12:00"))
    send(*pantry("b", "TU", "12:00"), source="city")
    merge()

    send(source="city", sync=True)

    assert (Service.objects.get().publication, hours()) == ("published", ["MO 12", "TU 12"])


def test_news_of_a_merged_record_goes_to_staff():
    send(*pantry("a", "MO", "12:00"))
    send(*pantry("b", "TU", "12:00"), source="city")
    merge()

    send(*pantry("b", "TU", "12:00", status="defunct"), source="city")

    assert Service.objects.get().status == "active"
    take_theirs(open_conflicts().get())
    assert Service.objects.get().status == "defunct"


def test_a_merged_place_that_its_source_makes_confidential_is_hidden_at_once():
    for source in ("county", "city"):
        send(row("location", "1", name="Hall"), source=source)
    merge_records("location", *Location.objects.order_by("source").values_list("pk", flat=True))

    send(row("location", "1", name="Hall", confidential="yes"), source="city")

    assert Location.objects.get().confidential


def test_merges_of_every_kind_hold_through_a_sheet(write):
    def sheet(closes):
        return write(
            "sheet.csv",
            "Organization,Service,Address,Phone,Hours\n"
            'Alder Mission,Pantry a,"12 Alder St, Dayton, OH",937-555-0100,Mon 9am-1pm\n'
            f'Alder Street Mission,Pantry b,"12 Alder, Dayton, OH",937-555-0100,Tue 9am-{closes}\n',
        )

    run_import(sheet("1pm"))
    a, b = Service.objects.order_by("name")
    merge_records("location", *(each.service_at_locations.get().location_id for each in (a, b)))
    merge_records("organization", a.organization_id, b.organization_id)
    merge()

    assert not changed(run_import(sheet("1pm"), sync=True))
    run_import(sheet("3pm"), sync=True)

    assert sorted(f"{each.byday} {each.closes_at.hour}" for each in Schedule.objects.all()) == ["MO 13", "TU 15"]
    assert Service.objects.get().service_at_locations.get().location == Location.objects.get()
    assert not open_conflicts()
