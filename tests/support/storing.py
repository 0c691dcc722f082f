"""Rows that all of a file's tests start with, stored once."""

import pytest
from django.db import transaction


def stored_once(store):
    """Makes a fixture that stores inside a transaction which lasts for the file.

    Each test's own changes are still rolled back. Mark the file `django_db`, and have no test in it that commits.
    The tests share what `store` returns, so give a copy to those that change it.
    """

    @pytest.fixture(scope="module", autouse=True)
    def stored(django_db_setup, django_db_blocker):
        block = transaction.atomic()
        with django_db_blocker.unblock():
            block.__enter__()
        try:
            with django_db_blocker.unblock():
                result = store()
            yield result
        finally:
            with django_db_blocker.unblock():
                transaction.set_rollback(True)
                block.__exit__(None, None, None)

    return stored
