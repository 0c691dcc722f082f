"""Does one piece of work in a process of its own, so that its memory is its own, and prints what it took."""

import io
import json
import re
import resource
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import django
from django.core.management import call_command
from django.db import connection, transaction

Facts = dict[str, Any]
# By bulk action, what is typed into its form. One adds a part to each service, and one changes its text.
BULK_CHANGES = {
    "add_closure": {"start_date": "2090-12-24", "end_date": "2090-12-26", "description": "Hurricane"},
    "add_alert": {"alert": "Boil all drinking water.", "alert_until": "2090-12-26"},
}


def megabytes(pid: int | str, field: str) -> float:
    """From Linux's /proc, and 0 elsewhere."""
    status = Path(f"/proc/{pid}/status")
    found = re.search(rf"{field}:\s+(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else 0


def _largest_child() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024 if sys.platform == "linux" else 0


def _cpu_seconds(pid: int) -> float:
    statistics = Path(f"/proc/{pid}/schedstat")
    return int(statistics.read_text().split()[0]) / 1e9 if statistics.exists() else 0


def measured(work: Callable[[], Facts]) -> Facts:
    from core.sql import fetch_value

    backend, samples, finished = fetch_value("SELECT pg_backend_pid()"), [0.0], threading.Event()

    def watch() -> None:
        # Without the buffers that all of PostgreSQL's processes share.
        while not finished.wait(0.1):
            samples.append(megabytes(backend, "RssAnon"))

    threading.Thread(target=watch, daemon=True).start()
    start, python, database = time.perf_counter(), time.process_time(), _cpu_seconds(backend)
    facts = work()
    finished.set()
    return {
        "seconds": time.perf_counter() - start,
        "python_cpu": time.process_time() - python,
        "database_cpu": _cpu_seconds(backend) - database,
        # A workbook is unpacked by a child process.
        "python_mb": max(megabytes("self", "VmHWM"), _largest_child()),
        "database_mb": max(samples),
    } | facts


class _Steps:
    """Times the steps that an import reports, and each of its turns with the writers' lock."""

    def __init__(self) -> None:
        from core.sql import fetch_value

        self._backend = fetch_value("SELECT pg_backend_pid()")
        # By step: the seconds that passed, and the processor time of Python and of PostgreSQL.
        self.times: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])
        self._step, self._since = "Opening the file", self._now()
        self.locked = 0.0
        self._locked_at: float | None = None

    def _now(self) -> tuple[float, float, float]:
        return time.perf_counter(), time.process_time(), _cpu_seconds(self._backend)

    def begin(self, step: str) -> None:
        now = self._now()
        self.times[self._step] = [
            total + end - start for total, start, end in zip(self.times[self._step], self._since, now, strict=True)
        ]
        self._step, self._since = step, now

    def note_lock(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        if self._locked_at is None and "waypost_lock_for_writing()" in sql:
            self._locked_at = time.perf_counter()
            transaction.on_commit(self.note_commit)
        return execute(sql, *arguments)

    def note_commit(self) -> None:
        if self._locked_at is not None:
            self.locked += time.perf_counter() - self._locked_at
        self._locked_at = None
        self.begin("After the commit")


def import_file(path: str, format: str) -> Facts:
    from core.exchange.progress import Progress

    output, steps, report_step = io.StringIO(), _Steps(), Progress.step

    def step(progress: Progress, name: str, start: int, end: int) -> None:
        steps.begin(name)
        report_step(progress, name, start, end)

    with connection.execute_wrapper(steps.note_lock), mock.patch.object(Progress, "step", step):
        call_command("import_data", path, format=format, json=True, stdout=output, stderr=io.StringIO())
    steps.note_commit()
    tables = json.loads(output.getvalue())["tables"].values()
    totals = {outcome: sum(table[outcome] for table in tables) for outcome in next(iter(tables))}
    return totals | {"rows": sum(totals.values()), "locked_seconds": steps.locked, "steps": dict(steps.times)}


def export_file(path: str, format: str) -> Facts:
    call_command("export_data", format, path, stderr=io.StringIO())
    return {"bytes": Path(path).stat().st_size}


def baseline(path: str, name: str) -> Facts:
    from benchmarks.speed.baselines import library_import, raw_copy

    package = Path(path)
    rows, seconds = library_import(package) if name == "library" else raw_copy(package, with_links=name == "links")
    return {"rows": rows, "seconds": seconds}


def change_services(name: str) -> Facts:
    """The plan for the preview, and then the job, which plans again, stores and publishes."""
    from core.curation.bulk.actions import bulk_actions
    from core.curation.bulk.running import new_bulk_job
    from core.exchange.jobs import run_now
    from core.users import User
    from directory.models import Service

    ids, user = list(Service.objects.values_list("pk", flat=True)), User.objects.filter(is_superuser=True).first()
    action = bulk_actions(Service.table)[name](BULK_CHANGES[name], model=Service, ids=ids, user=user)
    action.full_clean()
    plan = action.make_plan()
    job = run_now(new_bulk_job(action, plan))
    if job.state != job.State.DONE or len(plan.edits) != len(ids):
        raise RuntimeError(f"Not every service was changed. {job.message}")
    return {"rows": len(plan.edits)}


def settle() -> Facts:
    """Do what autovacuum would soon do anyway, and sign an administrator in."""
    from django.test import Client

    from core.sql import execute
    from core.users import User

    execute("VACUUM ANALYZE")
    client = Client()
    client.force_login(
        User.objects.filter(username="bench").first() or User.objects.create_superuser("bench"),
        "core.curation.roles.permissions.RoleBackend",
    )
    return {"session": client.cookies["sessionid"].value}


TASKS: dict[str, Callable[..., Facts]] = {
    "import": import_file,
    "export": export_file,
    "baseline": baseline,
    "change": change_services,
    "settle": settle,
}

if __name__ == "__main__":
    django.setup()
    print(json.dumps(measured(lambda: TASKS[sys.argv[1]](*sys.argv[2:]))))
