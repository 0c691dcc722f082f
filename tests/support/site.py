"""A whole site in processes of its own: web server, worker, scheduler and database."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

from tests.support.shared import ROOT


def wait_until(condition, seconds=90):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(0.1)
    return value


class Site:
    def __init__(self, home, **environment):
        self.home = Path(home)
        self.environment = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "waypost.settings",
            "PYTHONPATH": str(ROOT),
            "WAYPOST_HOME": str(home),
            **environment,
        }
        self.process = self.url = self.password = None

    def command(self, *arguments, check=True):
        done = subprocess.run(
            [sys.executable, "-m", "waypost", *map(str, arguments)],
            env=self.environment, cwd=self.home.parent, capture_output=True, text=True, timeout=300,
        )  # fmt: skip
        assert not check or done.returncode == 0, done.stderr
        return done

    def import_data(self, *arguments):
        return json.loads(self.command("import_data", *arguments, "--json").stdout)

    def python(self, code):
        """Run code in the site's Django, with its models imported, and return what it prints."""
        return self.command("shell", "--verbosity", "0", "--command", code).stdout.strip()

    @property
    def log(self):
        return self.home.with_suffix(".log")

    def start(self, *arguments, port=0):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "waypost", "serve", "--port", str(port), *arguments],
                env=self.environment, cwd=self.home.parent, stdout=log, stderr=log,
            )  # fmt: skip
        wait_until(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None)
        output = self.log.read_text()
        assert self.process.poll() is None, output
        self.url = re.search(r"Waypost is at (\S+)/", output)[1]
        if password := re.search(r"Password: (\S+)", output):
            self.password = password[1]
        return self

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            self.process.wait(60)

    def sign_in(self, page, name="admin", password=None):
        page.goto(f"{self.url}/admin/")
        page.fill("[name=username]", name)
        page.fill("[name=password]", password or self.password)
        page.click("[type=submit]")
        page.wait_for_url(f"{self.url}/admin/")
