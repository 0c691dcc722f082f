import os
import secrets
import signal
import socket
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connections

from core.curation.models import User
from core.site.demo import load_demo
from waypost.supervising import Child, supervise
from waypost.upgrading import prepare_database

ANY_HOST = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Run the web server, a worker and the scheduler until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=os.environ.get("PORT") or 8000)
        parser.add_argument("--demo", action="store_true", help="Fill a site that has never had data with a demo.")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        listener = _listen(host, port)
        shown_host = "127.0.0.1" if host in ANY_HOST else f"[{host}]" if ":" in host else host
        os.environ["SITE_URL"] = settings.SITE_URL = (
            os.environ.get("SITE_URL") or f"http://{shown_host}:{listener.getsockname()[1]}"
        ).rstrip("/")
        prepare_database(upgrade_server=True)
        if demo:
            load_demo()
        login = _first_login()
        connections.close_all()
        # The socket is already listening, so a visitor who comes early waits and is not turned away.
        self.stdout.write(f"\nWaypost is at {settings.SITE_URL}/\nThe admin is at {settings.SITE_URL}/admin/\n{login}")
        self.stdout.write("Press Ctrl-C to stop.\n")
        self.stdout.flush()
        try:
            supervise(_children(listener))
        except ChildProcessError as error:
            raise CommandError(str(error)) from error


def _listen(host: str, port: int) -> socket.socket:
    # The web server of a `serve` that was killed may take a moment to let go.
    deadline = time.monotonic() + 3
    while True:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError) as error:
            if time.monotonic() > deadline:
                raise CommandError(f"Cannot listen on {host}:{port} ({error}). Try another --port.") from error
            time.sleep(0.2)


def _first_login() -> str:
    if administrator := User.objects.filter(is_superuser=True).order_by("pk").first():
        name = administrator.get_username()
        return f"  User name: {name}\n  For a new password, run: waypost changepassword {name}"
    password = secrets.token_urlsafe(12)
    User.objects.create_superuser("admin", password=password)
    return f"  User name: admin\n  Password: {password}\n  Keep the password: it is not shown again."


def _children(listener: socket.socket) -> list[Child]:
    celery = ["celery", "--quiet", "--app", "waypost"]
    web = [
        "gunicorn", "waypost.wsgi", "--bind", f"fd://{listener.fileno()}", "--preload", "--log-level", "warning",
        "--workers", os.environ.get("WEB_CONCURRENCY") or "2", "--threads", "8", "--graceful-timeout", "3",
        "--no-control-socket",
    ]  # fmt: skip
    worker = [
        *celery,
        "worker",
        "--concurrency",
        "2",
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    ]
    return [
        Child("web server", web, sockets=[listener.fileno()]),
        # SIGQUIT does not wait for a job, which may run for minutes.
        Child("worker", worker, signal.SIGQUIT),
        Child("scheduler", [*celery, "beat"]),
    ]
