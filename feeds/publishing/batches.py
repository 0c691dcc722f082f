"""Choosing a batch of rows by their ids."""

from collections.abc import Iterable
from typing import Any

from django.db.models import F, Lookup, Q

from core.sql import id_array


class _IsAmong(Lookup):
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::uuid[])", (*parameters, self.rhs)


def one_of(ids: Iterable[Any], column: str = "pk") -> Q:
    """What `__in` gives, with one parameter and not one for each id."""
    return Q(_IsAmong(F(column), id_array(ids)))
