"""A plugin that shares the tests out among processes so that all end together."""

import os

import pytest
from xdist.scheduler import LoadFileScheduling

# These start first, or the run would end with one process at work and the others idle.
LONGEST = (
    "tests/browser/",
    "tests/production/test_faults.py",
    "tests/production/test_embedded.py",
    "tests/core/roles/test_routes.py",
    "tests/directory/older/test_older_real_files.py",
    "tests/feeds/test_exports.py",
    "tests/production/",
)
MOST_PROCESSES = 4


class ByFile(LoadFileScheduling):
    def _split_scope(self, nodeid):
        """The browser's files go to one process, which so starts their site once."""
        return "browser" if nodeid.startswith("tests/browser/") else super()._split_scope(nodeid)


def pytest_xdist_auto_num_workers():
    """One more than the cores, as the tests of faults mostly wait."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores + 1, MOST_PROCESSES)


def pytest_xdist_make_scheduler(config, log):
    config.option.loadscopereorder = False
    return ByFile(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in LONGEST])
