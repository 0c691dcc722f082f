"""Keeps the site's processes running, and ends them together."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

SECONDS_TO_STOP = 8
# A process that dies this soon after starting would only die again.
TOO_SHORT_A_LIFE = 5
PR_SET_PDEATHSIG = 1


class Child:
    def __init__(
        self, name: str, arguments: list[str], stop_signal: int = signal.SIGTERM, sockets: Sequence[int] = ()
    ) -> None:
        self.name = name
        self._command = [sys.executable, "-m", *arguments]
        self._stop_signal = stop_signal
        self._sockets = sockets
        self._process: subprocess.Popen[bytes] | None = None
        self._started = 0.0
        self._short_lives = 0

    def start(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            pass_fds=self._sockets,
            start_new_session=True,
            preexec_fn=self._end_with_parent,
        )

    def keep_alive(self) -> None:
        if self._process is None or self._process.poll() is None:
            return
        self.kill()
        self._short_lives = self._short_lives + 1 if time.monotonic() - self._started < TOO_SHORT_A_LIFE else 0
        if self._short_lives >= 3:
            raise ChildProcessError(f"The {self.name} keeps stopping. Its messages above say why.")
        print(f"The {self.name} stopped, and is being started again.", file=sys.stderr, flush=True)
        self.start()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.send_signal(self._stop_signal)

    def wait(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(0, deadline - time.monotonic()))

    def kill(self) -> None:
        """It and whatever it started. A job cut short stores nothing, and is run again."""
        if self._process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def _end_with_parent(self) -> None:
        """Or a killed `serve` would leave a web server holding its port."""
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(self._stop_signal))


def supervise(children: list[Child]) -> None:
    """Returns after Ctrl-C or SIGTERM, with every child ended."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    try:
        for child in children:
            child.start()
        while not stopping.wait(0.2):
            for child in children:
                child.keep_alive()
    finally:
        deadline = time.monotonic() + SECONDS_TO_STOP
        for child in children:
            child.ask_to_stop()
        for child in children:
            child.wait(deadline)
            child.kill()
