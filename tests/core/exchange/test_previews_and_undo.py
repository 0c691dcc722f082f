import pytest

from core.exchange.jobs import approve, new_undo, run_now, run_queued
from core.models import Conflict, Published, Source
from core.schema import tables
from directory.models import Organization, Phone, Schedule, Service
from tests.support.exchange import changed, counts, problems, published, undo
from tests.support.rows import edit, hours, load, pantry, reading, row

pytestmark = pytest.mark.django_db


def everything():
    return {name: sorted(table.model.objects.values(), key=lambda row: row["id"]) for name, table in tables().items()}


def apply(job, *rows):
    with reading(*rows):
        run_queued(approve(job).pk)
    job.refresh_from_db()
    return job


def test_a_preview_stores_nothing_and_shows_each_field_before_and_after():
    load(*pantry())
    before = everything()
    job = load(*pantry(name="Market"), preview=True, expect="previewed")
    assert everything() == before
    assert job.planned_changes.get().fields == [
        {"field": "name", "before": "Food pantry", "after": "Market", "conflict": False}
    ]
    assert apply(job, *pantry(name="Market")).state == "done"
    assert Service.objects.get().name == "Market"


def test_the_preview_of_a_first_import_makes_no_source():
    job = load(*pantry(), preview=True, expect="previewed")
    assert not Source.objects.exists()
    assert counts(apply(job, *pantry()), "service") == {"created": 1}
    assert job.source.name == "county"


def test_a_stale_preview_is_made_again_and_not_applied():
    load(*pantry())
    job = load(*pantry(name="Market"), preview=True, expect="previewed")
    edit(Service.objects.get(), name="Pantry")
    assert apply(job, *pantry(name="Market")).state == "previewed"
    assert "changed after the preview" in job.message
    assert counts(job, "service") == {"conflicts": 1}
    assert not Conflict.objects.exists()


def test_undoing_a_first_import_empties_the_site_and_lets_the_file_load_again():
    rows = [
        *pantry(),
        hours("MO", "9am", "5pm"),
        row("attribute", link_id="1", link_entity="service", value="x"),
    ]
    undo(load(*rows))
    assert not any(everything().values())
    assert not Published.objects.exists()
    assert counts(load(*rows), "service") == {"created": 1}


def test_undo_restores_exactly_what_was_there():
    beds = row("service", "2", organization_id="1", name="Beds")
    load(*pantry(extra={"a": "1"}), beds, hours("MO", "9am", "5pm"))
    edit(Service.objects.get(source_key="1"), name="Pantry")
    before = everything()
    newer = [*pantry(name="Market", description="Fresh", extra={"b": "2"}), hours("MO", "10am", "5pm")]
    undo(load(*newer, sync=True))
    assert everything() == before
    assert not Conflict.objects.filter(state="open").exists()
    assert counts(load(*newer), "service") == {"conflicts": 1}


def test_undo_keeps_and_reports_a_later_edit():
    load(*pantry())
    job = load(*pantry(name="Market", description="Fresh"))
    service = edit(Service.objects.get(), name="Our market")
    report = undo(job)
    assert (published(service)["name"], published(service)["description"]) == ("Our market", "Groceries")
    assert "Our market" in problems(report, "edited after the import")[0]["value"]
    assert not changed(load(*pantry()))


def test_a_new_listing_that_was_edited_since_stays_whole():
    job = load(*pantry(), hours("MO", "9am", "5pm"), row("service", "2", organization_id="1", name="Beds"))
    Phone.objects.create(service=Service.objects.get(source_key="1"), number="555-0101")
    report = undo(job)
    assert Service.objects.get().name == "Food pantry"
    assert Schedule.objects.count() == Organization.objects.count() == 1
    assert counts(report, "service") == {"withdrawn": 1, "conflicts": 1}


def test_imports_can_be_undone_one_after_another():
    first, second = load(*pantry()), load(*pantry(name="Market"))
    undo(second)
    undo(first)
    assert not Service.objects.exists()


def test_undoing_a_spreadsheet_edit_restores_what_it_removed():
    load(*pantry(), hours("MO", "9am", "5pm"))
    before = everything()
    undo(load(row("service", str(Service.objects.get().pk), name="Pantry"), source=None))
    assert everything() == before


def test_an_import_is_undone_only_once():
    job = load(*pantry())
    undo(job)
    assert run_now(new_undo(job)).state == "refused"
