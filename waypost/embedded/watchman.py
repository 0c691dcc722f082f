"""Stops the embedded server once no process uses it, even if the last one was killed.

Run as a script, with the lock file that users hold, the server's pid file and the command that stops it.
"""

import fcntl
import os
import subprocess
import sys
from pathlib import Path


def watch(users: Path, pid_file: Path, stop_command: list[str]) -> None:
    with users.open() as lock:
        # Detached, so that whoever started the server has no child to wait for.
        if os.fork():
            return
        fcntl.flock(lock, fcntl.LOCK_EX)
        if pid_file.exists():
            # PostgreSQL's tools refuse to run as root.
            subprocess.run(stop_command, user=pid_file.stat().st_uid if os.geteuid() == 0 else None, check=False)


if __name__ == "__main__":
    watch(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
