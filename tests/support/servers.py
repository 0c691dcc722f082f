"""A PostgreSQL server, a Redis and a storage such as a site on several machines would have."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, Storage

from tests.support.site import wait_until

POSTGRES_FOLDERS = Path("/usr/lib/postgresql")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Postgres:
    """The oldest that Debian has installed. Waypost's role owns its database, and is no superuser."""

    def __init__(self):
        installed = [each for each in POSTGRES_FOLDERS.glob("*/bin/initdb") if float(each.parts[-3]) >= 15]
        if not installed:
            pytest.skip(f"No PostgreSQL server of version 15 or later is in {POSTGRES_FOLDERS}")
        self.programs = min(installed).parent
        self.user = "postgres" if os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="waypost-postgres-"))
        if self.user:
            shutil.chown(self.folder, self.user)
        self.port, self.process = free_port(), None
        self.url = f"postgres://waypost@127.0.0.1:{self.port}/waypost"

    def __enter__(self):
        options = ["--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        subprocess.run(
            [self.programs / "initdb", *options, self.folder], user=self.user, cwd="/", check=True, capture_output=True
        )
        self.start()
        with self._connect() as db:
            db.execute("CREATE ROLE waypost LOGIN CREATEDB")
            db.execute("CREATE DATABASE waypost OWNER waypost")
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        self.process = subprocess.Popen(
            [self.programs / "postgres", "-D", self.folder, "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"],
            user=self.user, cwd="/", stderr=subprocess.DEVNULL,
        )  # fmt: skip
        wait_until(self._connect).close()

    def crash(self):
        """With no checkpoint and no farewell, so that the next start recovers from the log."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def _connect(self):
        try:
            return psycopg.connect(host="127.0.0.1", port=self.port, user="postgres", autocommit=True)
        except psycopg.OperationalError:
            return None


class Redis:
    """It keeps nothing, so a restart loses every message."""

    def __init__(self):
        if not shutil.which("redis-server"):
            pytest.skip("redis-server is not on the PATH")
        self.port, self.process = free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_until(self._is_listening)

    def crash(self):
        self.process.kill()
        self.process.wait()

    def _is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Bucket(Storage):
    """Like an object store, it has no local paths. While a file named `full` is beside it, writes break off."""

    def __init__(self, folder):
        self._disk = FileSystemStorage(folder)
        self._full = Path(folder).with_name("full")

    def _open(self, name, mode="rb"):
        return ContentFile(Path(self._disk.path(name)).read_bytes())

    def _save(self, name, content):
        saved = self._disk.save(name, content)
        if self._full.exists():
            os.truncate(self._disk.path(saved), 10)
            raise OSError(28, "No space left on device")
        return saved

    def delete(self, name):
        self._disk.delete(name)

    def exists(self, name):
        return self._disk.exists(name)

    def listdir(self, path):
        return self._disk.listdir(path)

    def size(self, name):
        return self._disk.size(name)

    def get_modified_time(self, name):
        return self._disk.get_modified_time(name)
