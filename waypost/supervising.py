"""Keeps the site's processes running, and ends them together."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess

SECONDS_TO_STOP = 8
# A process that dies this soon after starting would only die again.
TOO_SHORT_A_LIFE = 5
ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PR_SET_PDEATHSIG, PR_SET_NAME = 1, 15


class Child:
    """A fork of this process, which so shares the code that is already loaded, and the memory that it takes."""

    def __init__(self, name: str, run: Callable[[], object], stop_signal: int = signal.SIGTERM) -> None:
        self.name = name
        self._run = run
        self._stop_signal = stop_signal
        self._process: BaseProcess | None = None
        self._started = 0.0
        self._short_lives = 0

    def start(self) -> None:
        self._started = time.monotonic()
        self._process = multiprocessing.get_context("fork").Process(target=self._live, args=[os.getpid()])
        self._process.start()

    def keep_alive(self) -> None:
        if not self.is_alive():
            self.kill()
            self._short_lives = self._short_lives + 1 if time.monotonic() - self._started < TOO_SHORT_A_LIFE else 0
            if self._short_lives >= 3:
                raise ChildProcessError(f"The {self.name} process keeps stopping. Its messages above say why.")
            print(f"The {self.name} process stopped, and is being started again.", file=sys.stderr, flush=True)
            self.start()

    def is_alive(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def ask_to_stop(self) -> None:
        if self._process and self._process.pid and self.is_alive():
            os.kill(self._process.pid, self._stop_signal)

    def kill(self) -> None:
        """It and whatever it started. A job cut short stores nothing, and is run again."""
        if self._process and self._process.pid:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.join()

    def _live(self, parent: int) -> None:
        os.setsid()
        for number in ENDING_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if sys.platform == "linux":
            prctl = ctypes.CDLL(None).prctl
            prctl(PR_SET_NAME, f"waypost-{self.name}".encode())
            # Or a killed `serve` would leave a web server holding its port.
            prctl(PR_SET_PDEATHSIG, int(self._stop_signal))
        if os.getppid() == parent:
            self._run()


def supervise(children: list[Child]) -> None:
    """Returns after Ctrl-C or SIGTERM, with every child ended."""
    received: list[int] = []
    for number in ENDING_SIGNALS:
        # Under nohup, a closed terminal is no reason to stop.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: received.append(number))
    # Or each child's collector would touch, and so copy, every shared page.
    gc.freeze()
    try:
        for child in children:
            child.start()
        while not received:
            for child in children:
                child.keep_alive()
            time.sleep(0.2)
    finally:
        deadline = time.monotonic() + SECONDS_TO_STOP
        for child in children:
            child.ask_to_stop()
        for child in children:
            while child.is_alive() and time.monotonic() < deadline:
                time.sleep(0.05)
            child.kill()
