from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from unittest import mock

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.utils import timezone

from core.exchange import jobs
from core.exchange.models import Job, Source
from core.reading.errors import Refused
from directory.models import Service
from tests.support.jobs import SHEET, work

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent():
    with mock.patch.object(jobs.current_app, "send_task") as send_task:
        yield send_task


def queued(**options):
    return jobs.enqueue(jobs.new_import(ContentFile(SHEET.encode(), "pantries.csv"), **options))


def test_message_is_sent_after_commit_and_carries_only_the_id(sent, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = queued()
        assert not sent.called
    assert sent.call_args.args == ("core.tasks.run_job", [str(job.pk)])


def test_job_outlives_a_broker_that_is_down(sent, django_capture_on_commit_callbacks):
    sent.side_effect = OSError("down")
    with django_capture_on_commit_callbacks(execute=True):
        queued()
    jobs.recover_jobs()
    assert sent.call_count == 1
    Job.objects.update(queued_at=timezone.now() - timedelta(minutes=1))
    jobs.recover_jobs()
    assert sent.call_count == 2


def test_message_delivered_twice_runs_once():
    job = work(queued())
    first = (job.state, job.attempts, job.finished_at, job.report)
    work(job)
    assert (job.state, job.attempts, job.finished_at, job.report) == first
    assert first[:2] == ("done", 1)


def test_cancelled_job_never_starts():
    job = queued()
    jobs.cancel(job)
    assert work(job).state == "cancelled"
    assert not Service.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_cancelling_a_running_job_stores_nothing():
    """Progress reads the request on a connection of its own, so it has to be committed."""
    job = jobs.new_import(ContentFile(SHEET.encode(), "pantries.csv"))
    steps = []

    def cancel_while_saving(step, percent):
        if step == "Publishing" and step not in steps:
            with ThreadPoolExecutor(1) as elsewhere:
                elsewhere.submit(cancel_and_close, job.pk).result()
        steps.append(step)

    assert jobs.run_now(job, cancel_while_saving).state == "cancelled"
    assert "Saving" in steps
    assert not Service.objects.exists() and not Source.objects.exists()


def cancel_and_close(job_id):
    with closing(connection):
        jobs.cancel(Job.objects.get(pk=job_id))


def test_cancelling_a_finished_job_changes_nothing():
    job = work(queued())
    jobs.cancel(job)
    assert job.state == "done"


def test_preview_is_approved_only_once():
    job = work(queued(preview=True))
    jobs.approve(job)
    with pytest.raises(Refused, match="no longer a preview"):
        jobs.approve(job)


def test_refused_import_may_be_previewed_again_but_not_approved():
    job = work(queued(preview=True, format="hsds-json"))
    with pytest.raises(Refused):
        jobs.approve(job)
    assert work(jobs.preview_again(job, format="")).state == "previewed"


@pytest.mark.parametrize(
    ("left", "state"),
    [
        ({"attempts": 1}, "queued"),
        ({"attempts": jobs.MOST_ATTEMPTS}, "failed"),
        ({"queued_at": None}, "failed"),
        ({"cancel_requested": True}, "cancelled"),
    ],
)
def test_job_whose_process_died_is_recovered(sent, left, state):
    queued()
    Job.objects.update(state="running", **left)
    jobs.recover_jobs()
    assert Job.objects.get().state == state
    assert sent.called == (state == "queued")


def test_crash_fails_the_job_and_stores_nothing():
    with mock.patch("core.exchange.importing.publish_pending", side_effect=ZeroDivisionError):
        job = work(queued())
    assert (job.state, job.source, job.report["tables"]) == ("failed", None, {})
    assert not Service.objects.exists()
