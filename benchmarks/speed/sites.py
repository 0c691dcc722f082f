"""The generated files of one size, and the throw-away sites that they are loaded into."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks.speed.directory_data import write_package
from benchmarks.speed.other_data import write_catalog, write_opportunities
from benchmarks.speed.work import Facts

ROOT = Path(__file__).resolve().parents[2]
# By app: the format in which its data is generated, the file's name, its writer, and listings for each service.
GENERATED = {
    "directory": ("hsds-package", "directory.zip", write_package, 1),
    "catalog": ("datajson-1.1", "data.json", write_catalog, 0.5),
    "feeds": ("opportunities-csv", "opportunities.csv", write_opportunities, 1),
}
# A benchmark must never reach a real site's database, broker or files.
_NOT_INHERITED = ("DATABASE_URL", "REDIS_URL", "SITE_URL", "WAYPOST_", "DEBUG")


class Home:
    def __init__(self, folder: Path, code: Path = ROOT) -> None:
        self.folder = folder
        self.code = code
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.environment |= {"WAYPOST_HOME": str(folder), "DJANGO_SETTINGS_MODULE": "benchmarks.speed.settings"}
        # Ahead of the installed Waypost, also in the processes that these start.
        self.environment["PYTHONPATH"] = str(code)

    def python(self, *arguments: Any) -> str:
        command = [sys.executable, "-m", *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, cwd=self.code, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
        return done.stdout

    def work(self, *arguments: Any) -> Facts:
        return json.loads(self.python("benchmarks.speed.work", *arguments))

    @contextmanager
    def serving(self) -> Iterator[tuple[str, int]]:
        """The web server's address and process. No worker runs, so nothing else competes for the processor."""
        command = [sys.executable, "-m", "waypost", "serve", "--port", "0", "--only", "web"]
        with running(command, self.folder / "serve.log", self.environment, self.code) as server:
            yield server


@contextmanager
def running(
    command: Sequence[Any], log: Path, environment: dict[str, str] | None = None, cwd: Path = ROOT
) -> Iterator[tuple[str, int]]:
    """Run a server, and give the address that it prints and its process id."""
    with log.open("w") as output:
        process = subprocess.Popen(command, env=environment, cwd=cwd, stdout=output, stderr=output)
    try:
        while not (address := re.search(r"(http://127\.0\.0\.1:\d+)\D", log.read_text())):
            if process.poll() is not None:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield address[1], process.pid
    finally:
        process.terminate()
        process.wait()


class Size:
    """Each file is made, and each import into the main site done, when a part first needs it."""

    def __init__(self, folder: Path, services: int, *, code: Path = ROOT, release: Path | None = None) -> None:
        self.services = services
        self.code = code
        self.folder = self._files = folder / str(services)
        self.folder.mkdir(parents=True, exist_ok=True)
        # The same files, in sites that run an earlier release's code.
        self.release = Size(folder / "release", services, code=release) if release else None
        if self.release:
            self.release._files = self.folder
        self._first_imports: dict[str, Facts] = {}
        self._exports: dict[str, tuple[Path, Facts]] = {}
        self._settled: set[str] = set()
        self._session = ""

    def __str__(self) -> str:
        return f"{self.services:,}"

    def file(self, app: str) -> Path:
        _, name, write, share = GENERATED[app]
        if not (path := self._files / name).exists():
            write(path, int(self.services * share))
        return path

    @cached_property
    def home(self) -> Home:
        return self.empty_home("main")

    def empty_home(self, name: str = "spare") -> Home:
        migrated, folder = self.folder.with_name("migrated"), self.folder / name
        if not migrated.exists():
            Home(migrated, self.code).python("waypost", "migrate")
        shutil.rmtree(folder, ignore_errors=True)
        # Unlike shutil, cp keeps the owner, who for root is the database's own user.
        subprocess.run(["cp", "-pR", migrated, folder], check=True)
        return Home(folder, self.code)

    def load(self, app: str) -> Facts:
        if app not in self._first_imports:
            facts = self._first_imports[app] = self.home.work("import", self.file(app), GENERATED[app][0])
            if facts["created"] != facts["rows"]:
                raise RuntimeError(f"Some of the generated rows were not stored: {facts}")
        return self._first_imports[app]

    def settle(self, *apps: str) -> str:
        """Have these apps' data loaded and vacuumed, and give an administrator's session."""
        for app in apps:
            self.load(app)
        if self._settled != self._first_imports.keys():
            self._session, self._settled = self.home.work("settle")["session"], set(self._first_imports)
        return self._session

    def export(self, app: str, format: str, file_name: str) -> tuple[Path, Facts]:
        if format not in self._exports:
            self.load(app)
            path = self.folder / f"{format}-{file_name}"
            self._exports[format] = path, self.home.work("export", path, format)
        return self._exports[format]
