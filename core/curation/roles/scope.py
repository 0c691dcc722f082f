"""Which records are a provider's own. Each app says so for its listings; their parts follow."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar
from uuid import UUID

from django.db.models import Q, QuerySet

from core.history.models import Tombstone
from core.publishing.models import Published
from core.records import Record
from core.schema import Table, tables
from core.users import is_scoped

# The ids of a provider's organizations, by table.
Organizations = dict[str, set[UUID]]
Rows = TypeVar("Rows", bound=QuerySet[Any])

NOTHING = Q(pk__in=[])
_rules: dict[str, Callable[[Organizations], Q]] = {}
_shared: set[str] = set()
_organization_tables: list[str] = []


def register_scope(model: type[Record], rule: Callable[[Organizations], Q], *, has_members: bool = False) -> None:
    """`has_members` is for a table of organizations that accounts can be tied to."""
    _rules[model.table] = rule
    if has_members and model.table not in _organization_tables:
        _organization_tables.append(model.table)


def register_shared(*models: type[Record]) -> None:
    """Vocabularies, such as categories, which belong to nobody and which every provider may see."""
    _shared.update(model.table for model in models)


def organization_tables() -> list[Table]:
    return [tables()[name] for name in _organization_tables]


def is_shared(table: str) -> bool:
    return table in _shared


def can_be_owned(table: str) -> bool:
    return table in _rules or tables()[table].is_part


def visible_to(user: Any, queryset: Rows) -> Rows:
    """The rows, of any table of records, that are within the user's scope. Permissions are checked apart.

    A provider gets nothing from a table that no rule covers.
    """
    if not is_scoped(user):
        return queryset
    table = tables().get(getattr(queryset.model, "table", ""))
    if table is None:
        return queryset.none()
    return queryset if table.name in _shared else queryset.filter(_within(user, table))


def is_visible_to(user: Any, table: str, record_id: Any) -> bool:
    if not is_scoped(user):
        return True
    return table in tables() and visible_to(user, tables()[table].model._default_manager.filter(pk=record_id)).exists()


def hidden_fields(user: Any, table: str) -> tuple[str, ...]:
    """What staff write for each other, which a provider does not see even on their own records."""
    return tables()[table].model.withheld if is_scoped(user) and table in tables() else ()


def name_for(user: Any, record: Record, label: Callable[[Any], str] = str) -> str:
    """A linked record's label. Of one outside their scope, a provider learns only what the public knows."""
    if is_visible_to(user, record.table, record.pk):
        return label(record)
    public = Published.objects.of(record.table).filter(record_id=record.pk).values_list("name", flat=True).first()
    return public or f"Another organization's {record._meta.verbose_name}"


def organizations_of(user: Any) -> Organizations:
    """Theirs, and any that one of theirs has been merged into. Kept on the user, as Django keeps permissions."""
    if not hasattr(user, "_organizations"):
        found: Organizations = defaultdict(set)
        new = set(user.memberships.values_list("table", "record_id"))
        while new := {(table, pk) for table, pk in new if pk not in found[table]}:
            for table, pk in new:
                found[table].add(pk)
            merged = Tombstone.objects.filter(Q(*(Q(table=table, record_id=pk) for table, pk in new), _connector="OR"))
            new = set(merged.exclude(merged_into=None).values_list("table", "merged_into"))
        user._organizations = found
    return user._organizations


def _within(user: Any, table: Table) -> Q:
    if rule := _rules.get(table.name):
        # `proposed_ids` are records of their own making, which exist only while a proposal is tried out.
        return rule(organizations_of(user)) | Q(pk__in=getattr(user, "proposed_ids", ()))
    found = NOTHING
    for link in table.owners:
        found |= Q(**{f"{link.column}__in": _ids_within(user, tables()[link.target])})
    if table.model.loose_owner:
        id_column, table_column = table.model.loose_owner
        for owner in tables().values():
            if not owner.model.loose_owner and can_be_owned(owner.name):
                found |= Q(**{table_column: owner.name, f"{id_column}__in": _ids_within(user, owner)})
    return found


def _ids_within(user: Any, table: Table) -> QuerySet[Any]:
    return table.model._default_manager.filter(_within(user, table)).values("pk")
