"""One machine, with the database and the broker in its home."""

import signal
from urllib.parse import urlsplit

import psutil
import pytest
from psycopg.conninfo import make_conninfo

from tests.support.faults import ALL, NONE, ended, get, health, held, is_gone, paused, processes, queue_import, sheet
from tests.support.site import Site, wait_until


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("embedded") / "it's my home"


@pytest.fixture
def site(home):
    site = Site(home)
    yield site
    site.stop()


def server_of(site):
    """Its process and its address."""
    lines = (site.home / "postgres" / "postmaster.pid").read_text().splitlines()
    return psutil.Process(int(lines[0])), make_conninfo(host=lines[4], user="postgres", dbname="waypost")


def test_serve_killed_in_mid_import_and_started_again(site):
    site.start()
    wait_until(lambda: health(site)["status"] == "ok")
    (server, address), children = server_of(site), processes(site)
    with paused(address) as waiting:
        started = queue_import(site, "Alder")
        wait_until(waiting)
        site.process.kill()
        site.stop()
        wait_until(lambda: all(map(is_gone, [server, *children])))
    site.start(port=urlsplit(site.url).port)
    finished = ended(site, started)
    assert (finished["state"], finished["attempts"], held(site, "Alder")) == ("done", 2, ALL)

    # A database that crashes is started again by the next request.
    server = server_of(site)[0]
    server.send_signal(signal.SIGQUIT)
    wait_until(lambda: is_gone(server))
    assert "Alder pantry 1" in get(site, "/services/")[1]

    running = [server_of(site)[0], *processes(site)]
    site.stop()
    assert site.process.returncode == 0
    wait_until(lambda: all(map(is_gone, running)))


def test_command_told_to_stop_cancels_its_job_and_stops_the_database(site, write):
    site.python("Job.objects.all().delete()")
    server, address = server_of(site)
    with paused(address) as waiting:
        command = site.launch("import_data", write("birch.csv", sheet("Birch")))
        wait_until(waiting)
        site.stop()
        command.terminate()
        errors = command.communicate()[1]
    assert command.returncode == 1 and "Cancelled. Nothing was stored." in errors
    assert not (site.home / "postgres" / "postmaster.pid").exists()
    wait_until(lambda: is_gone(server))
    assert (site.python("print(Job.objects.get().state)"), held(site, "Birch")) == ("cancelled", NONE)
