"""The code of an earlier release, unpacked beside the run's sites to serve as a baseline."""

import shutil
import subprocess
from pathlib import Path

from benchmarks.speed.sites import ROOT

# The release that the targets were set against.
DEFAULT = "ec49dcf"
_PACKAGES = ("waypost", "core", "directory", "catalog", "feeds", "benchmarks/speed")


class ReleaseUnavailableError(Exception):
    pass


def unpack(commit: str, folder: Path) -> Path:
    if not shutil.which("git"):
        raise ReleaseUnavailableError("git is not installed")
    archive = subprocess.run(["git", "archive", "--end-of-options", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise ReleaseUnavailableError(f"git cannot find it here ({archive.stderr.decode(errors='replace').strip()})")
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    # An editable install would quietly supply today's code for any package that the commit lacks.
    for package in _PACKAGES:
        if not (folder / package / "__init__.py").exists():
            raise ReleaseUnavailableError(f"it has no package {package}")
    return folder
