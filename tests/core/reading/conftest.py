from contextlib import ExitStack
from itertools import count

import pytest

from core.reading.bundle import open_bundle
from core.reading.tables import read_tables


class Warnings(list):
    def __call__(self, message, **where):
        self.append({"message": message, **where})

    def about(self, words):
        return [warning for warning in self if words in warning["message"]]


@pytest.fixture
def warn():
    return Warnings()


@pytest.fixture
def bundle_of(tmp_path):
    numbers = count()
    with ExitStack() as stack:

        def bundle_of(content, name="upload.csv"):
            path = tmp_path / f"stored-{next(numbers)}"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return stack.enter_context(open_bundle(path, name))

        yield bundle_of


@pytest.fixture
def member_of(bundle_of):
    return lambda *args: bundle_of(*args).members[0]


@pytest.fixture
def grid(member_of, warn):
    """A file's only table, as its columns followed by its rows."""

    def grid(content, known=frozenset()):
        (table,) = read_tables(member_of(content), warn, known)
        return [table.columns, *(cells for _, cells in table.rows())]

    return grid
