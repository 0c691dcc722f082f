"""A site as on several machines: they share PostgreSQL, Redis and a storage, and each has its own home."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.faults import ALL, NONE, ROWS, ended, get, health, held, job, paused, processes, queue_import, sheet
from tests.support.servers import Postgres, Redis
from tests.support.site import Site, wait_until


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machines")
    with Postgres() as postgres, Redis() as redis, ExitStack() as stack:
        environment = {
            "DATABASE_URL": postgres.url,
            "REDIS_URL": redis.url,
            "SECRET_KEY": "the same on every machine",
            "WAYPOST_STORAGE": "tests.support.servers.Bucket",
            "WAYPOST_STORAGE_OPTIONS": json.dumps({"folder": str(folder / "bucket")}),
        }
        web = Site(folder / "web", **environment)
        stack.callback(web.stop)
        web.start("--only", "web")
        worker = Site(folder / "worker", SITE_URL=web.url, **environment)
        stack.callback(worker.stop)
        worker.start("--only", "worker", "scheduler")
        yield SimpleNamespace(postgres=postgres, redis=redis, web=web, worker=worker, folder=folder)


@pytest.fixture
def site(shared):
    wait_until(lambda: health(shared.web)["status"] == "ok")
    yield shared.web
    assert shared.web.python("print(Job.objects.filter(state__in=['queued', 'running']).count())") == "0"


@pytest.fixture
def pause(shared):
    return lambda: paused(shared.postgres.url)


def test_upload_on_one_machine_is_imported_on_another(site):
    assert site.python("from core.sql import fetch_value; print(fetch_value('SHOW is_superuser'))") == "off"
    assert ended(site, queue_import(site, "Alder"))["state"] == "done"
    assert "Alder pantry 1" in get(site, "/services/?q=alder")[1]
    assert "Alder pantry 1" in get(site, "/downloads/services-csv")[1]
    assert not list((site.home / "files").iterdir())


def test_worker_killed_in_mid_import(site, shared, pause):
    with pause() as waiting:
        started = queue_import(site, "Birch")
        wait_until(waiting)
        for process in processes(shared.worker, "jobs"):
            process.kill()
        # The dead worker's session was still waiting for the pause to end, and must not keep the job.
        wait_until(lambda: job(site, started)["attempts"] == 2)
        assert held(site, "Birch") == NONE
    assert ended(site, started)["state"] == "done"
    assert held(site, "Birch") == ALL


def test_job_delivered_twice(site, pause):
    with pause() as waiting:
        started = queue_import(site, "Cedar")
        wait_until(waiting)
        site.python(f"from core.tasks import run_job; run_job.delay('{started}')")
        # The free slot takes messages in order, so this job ends only after the repeat was handled.
        later = site.python("from core.exchange import jobs; print(jobs.enqueue(jobs.new_export('hsds-json')).pk)")
        assert ended(site, later)["state"] == "done"
    finished = ended(site, started)
    assert (finished["state"], finished["attempts"], held(site, "Cedar")) == ("done", 1, ALL)


def test_two_imports_of_one_source_take_turns_while_the_schedule_runs(site, pause):
    with pause() as waiting:
        first = queue_import(site, "Dogwood", "Bread")
        wait_until(waiting)
        second = queue_import(site, "Dogwood", "Soup")
        wait_until(lambda: waiting() == 2)
        abandoned = site.python("print(Job.objects.create(kind='import', state='running').pk)")
        assert ended(site, abandoned)["state"] == "failed"
        site.python("Heartbeat.objects.filter(queue='jobs').delete()")
        assert health(site)["worker"] == "ok"
        assert get(site, "/services/")[0] == 200
    assert ended(site, first)["report"]["tables"]["service"]["created"] == ROWS
    assert ended(site, second)["report"]["tables"]["service"]["updated"] == ROWS
    assert held(site, "Dogwood") == ALL
    assert site.python("print({s.description for s in Service.objects.filter(source__name='Dogwood')})") == "{'Soup'}"
    site.python("from core.tasks import note_heartbeat; note_heartbeat('jobs')")


def test_edit_during_an_import_waits_and_both_are_kept(site, pause):
    ended(site, queue_import(site, "Elm"))
    edit = """
from core.curation.history import changing
with changing(reason="An edit"):
    Service.objects.filter(name="Elm pantry 1").update(alternate_name="The larder")"""
    with ThreadPoolExecutor(1) as elsewhere, pause() as waiting:
        started = queue_import(site, "Elm", "Soup")
        wait_until(waiting)
        editing = elsewhere.submit(site.python, edit)
        wait_until(lambda: waiting() == 2)
    editing.result()
    assert ended(site, started)["state"] == "done"
    shown = site.python("print(Published.objects.of('service').get(name='Elm pantry 1').document)")
    assert (json.loads(shown)["description"], json.loads(shown)["alternate_name"]) == ("Soup", "The larder")


def test_redis_dies_under_one_job_and_is_down_when_another_is_queued(site, shared, pause):
    with pause() as waiting:
        running = queue_import(site, "Fir")
        wait_until(waiting)
        shared.redis.crash()
    try:
        queued = queue_import(site, "Ginkgo")
        assert ended(site, running)["state"] == "done"
        assert (job(site, queued)["state"], held(site, "Ginkgo")) == ("queued", NONE)
        assert health(site).items() >= {"status": "degraded", "database": "ok", "broker": "down"}.items()
        paths = ["/", "/services/", "/api/hsds/v3/services", "/downloads/hsds-json", "/healthz", "/healthz?strict"]
        assert [get(site, path)[0] for path in paths] == [200, 200, 200, 200, 200, 503]
    finally:
        shared.redis.start()
    assert ended(site, queued)["state"] == "done"
    assert held(site, "Fir") == held(site, "Ginkgo") == ALL


def test_postgres_crashes_in_mid_import(site, shared, pause):
    with pause() as waiting:
        started = queue_import(site, "Hazel")
        wait_until(waiting)
        shared.postgres.crash()
    try:
        status, body = get(site, "/healthz")
        assert (status, json.loads(body)["database"]) == (503, "down")
    finally:
        shared.postgres.start()
    assert {get(site, "/services/")[0] for _ in range(20)} == {200}
    finished = ended(site, started)
    assert (finished["state"], finished["attempts"], held(site, "Hazel")) == ("done", 2, ALL)


def test_export_whose_write_fails_offers_no_file_and_the_public_still_gets_a_whole_one(site, shared):
    full = shared.folder / "full"
    full.touch()
    try:
        site.python("""
from core.curation.history import changing
with changing(reason="An edit"):
    Service.objects.create(name="Ivy pantry", organization=Organization.objects.create(name="Ivy"))""")
        started = site.python("from core.exchange import jobs; print(jobs.enqueue(jobs.new_export('hsds-json')).pk)")
        finished = ended(site, started)
        assert (finished["state"], finished["result"]) == ("failed", "")
        assert "No space left" in finished["message"]
        for _ in range(2):
            assert "Ivy pantry" in [each["name"] for each in json.loads(get(site, "/downloads/hsds-json")[1])]
    finally:
        full.unlink()


def test_migrate_leaves_the_published_view_current(site):
    ended(site, queue_import(site, "Juniper"))
    site.python("PublisherState.objects.update(version=0); Published.objects.filter(name__startswith='Jun').delete()")
    site.command("migrate", "--skip-checks")
    assert held(site, "Juniper") == ALL


def test_backup_of_the_embedded_database_restores_into_a_running_site_on_a_server(site, tmp_path):
    embedded = Site(tmp_path / "embedded", SITE_URL=site.url)
    try:
        imported = queue_import(embedded, "Köln", r"Brot \ Käse")
        exported = embedded.python(f"""
from django.core.management import call_command
from core.exchange.jobs import run_queued
from tests.support.exchange import export
run_queued("{imported}")
call_command("backup", "backup.zip")
print(export("hsds-json").decode())""").partition("\n")[2]
    finally:
        embedded.stop()
    ended(site, queue_import(site, "Larch"))
    restoring = site.launch("restore", tmp_path / "backup.zip", "--replace")
    answers = set()
    while restoring.poll() is None:
        status, body = get(site, "/api/hsds/v3/services")
        answers.add((status, status == 200 and json.loads(body)["total_items"] > 0))
        time.sleep(0.2)
    assert restoring.returncode == 0, restoring.communicate()[1]
    assert answers == {(200, True)}
    assert json.loads(get(site, "/downloads/hsds-json")[1]) == json.loads(exported)
    assert "Köln pantry 1" in get(site, "/search/?q=koln")[1]
    assert site.python("print(Job.objects.get().upload.read().decode())") == sheet("Köln", r"Brot \ Käse").strip()
    site.python(f"from django.core.management import call_command; call_command('undo_import', '{imported}')")
    assert ended(site, queue_import(site, "Maple"))["state"] == "done"
    assert (held(site, "Köln"), held(site, "Larch"), held(site, "Maple")) == (NONE, NONE, ALL)
