"""What only a large import does, with the limits lowered so that a few rows are many."""

import pytest
from django.db import transaction

from core.curation.completeness import assessments
from core.curation.completeness.models import Assessment, Tally
from core.exchange.progress import Cancelled
from core.models import Published, PublishedPlace, PublisherState, Word
from core.publishing.refresh import _UNFINISHED, publish_pending, publish_postponed
from directory.models import Service
from tests.support.rows import edit, load, row

pytestmark = pytest.mark.django_db
AWKWARD = 'Soup\t"and" \\N bread\\\nrolls'


def directory(moved=0):
    rows = [row("organization", str(n), name=f"Mission {n}") for n in range(2)]
    for n in map(str, range(7)):
        rows += [
            row("location", n, name=f"Hall {n}", latitude=41 + int(n) / 10, longitude=-87),
            row("service", n, organization_id=str(int(n) % 2), name=f"{AWKWARD} {n}", description=f"{AWKWARD} {moved}"),
            row("service_at_location", n, service_id=str((int(n) + moved) % 7), location_id=n),
        ]
    return rows


@pytest.fixture
def make_large(monkeypatch):
    def lower_limits():
        monkeypatch.setattr("core.publishing.changed_records.MANY_CHANGES", 5)
        monkeypatch.setattr("core.publishing.view.BATCH_SIZE", 2)
        monkeypatch.setattr("directory.publishing.publisher.IDS_AT_ONCE", 5)
        monkeypatch.setattr("core.exchange.loading.applying.ANALYZE_AFTER", 1)

    return lower_limits


def derived():
    entries = Published.objects.exclude(kind="dataset")
    return (
        set(entries.values_list("kind", "record_id", "parent_id", "name", "index_digest")),
        sorted(len(each.data.get("metadata", ())) for each in entries),
        set(PublishedPlace.objects.values_list("published__record_id", "latitude")),
        set(Word.objects.values_list("word", "kind", "entries")),
        set(Assessment.objects.values_list("record_id", "score")),
        set(Tally.objects.values_list("table", "fact", "count")),
        # An earlier test may have emptied the table, so only the marks of unfinished work are compared.
        set(PublisherState.objects.filter(version__gte=_UNFINISHED).values_list("name")),
    )


def test_large_imports_publish_and_assess_what_small_ones_do(make_large, django_capture_on_commit_callbacks):
    def load_twice():
        for moved in (0, 3):
            with django_capture_on_commit_callbacks(execute=True):
                load(*directory(moved))
        return derived()

    with transaction.atomic():
        small = load_twice()
        transaction.set_rollback(True)
    make_large()
    assert load_twice() == small
    entry = Published.objects.of("service").by_name()[0]
    assert entry.name == entry.data["name"] == Service.objects.get(pk=entry.record_id).name
    assert "\t" in entry.name and "\\N" in entry.name


def test_worker_assesses_a_large_import_whose_process_died_after_the_commit(make_large):
    make_large()
    load(*directory())
    assert Published.objects.of("service").count() == 7 and not Assessment.objects.exists()
    publish_postponed()
    assert Assessment.objects.filter(table="service").count() == 7


def test_edit_made_while_an_import_is_assessed_keeps_its_own_verdict(
    make_large, monkeypatch, django_capture_on_commit_callbacks
):
    make_large()
    with django_capture_on_commit_callbacks() as after_commit:
        load(*directory())
    service = Service.objects.all()[0]
    edits = [{"description": ""}]
    monkeypatch.setattr(assessments, "lock_for_writing", lambda: edits and edit(service, **edits.pop()))
    for finish in after_commit:
        finish()
    assert list(assessments.having(Service.objects.all(), "gap:description")) == [service]
    assert Tally.objects.get(table="service", fact="publication:published").count == 7


def test_worker_assesses_an_import_that_died_while_an_earlier_one_was_assessed(
    make_large, monkeypatch, django_capture_on_commit_callbacks
):
    make_large()
    with django_capture_on_commit_callbacks() as after_commit:
        load(*directory())
    reassess = assessments._reassess

    def then_import_again(checklist, ids):
        reassess(checklist, ids)
        if checklist.model is Service:
            load(*directory(moved=3), row("service", "late", organization_id="0", name="Late Supper"))

    with monkeypatch.context() as patch:
        patch.setattr(assessments, "_reassess", then_import_again)
        for finish in after_commit:
            finish()
    assert Assessment.objects.filter(table="service").count() == 7
    publish_postponed()
    assert Assessment.objects.filter(table="service").count() == 8


def test_publishing_that_is_cancelled_between_batches_leaves_nothing_and_can_be_done_again(make_large):
    load(*directory())
    before = derived()
    make_large()
    Service.objects.update(name="Late Supper")

    def cancel_once_one_is_stored():
        if Published.objects.filter(name="Late Supper").exists():
            raise Cancelled

    with pytest.raises(Cancelled):
        publish_pending(cancel_once_one_is_stored)
    assert derived() == before
    publish_pending()
    assert Published.objects.of("service").filter(name="Late Supper").count() == 7
