"""The standards and real files, which are other people's and so are not in this repository. See docs/testing.md."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
ABSENT = "the optional folder ../shared is absent"


def shared(path):
    """Call it inside a test or a fixture, so that the rest of the file still runs without the folder."""
    if not SHARED.is_dir():
        pytest.skip(ABSENT)
    if not (SHARED / path).exists():
        pytest.skip(f"../shared has no {path}")
    return SHARED / path


def unexpected_skips(reports):
    """Of the reports of skipped tests, those that the absence of the whole folder does not explain."""
    return [report for report in reports if SHARED.is_dir() or report.longrepr[2] != f"Skipped: {ABSENT}"]
