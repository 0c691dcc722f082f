"""Who may move which records in and out. A job with no user is an operator's command or a schedule."""

from collections.abc import Iterable, Mapping
from typing import Any

from core.reading.errors import Refused
from core.schema import tables
from core.users import is_scoped, needs_review

Counts = Mapping[str, Mapping[str, int]]


def may_write(user: Any, table: str) -> bool:
    """By a job, which cannot wait for review."""
    return not needs_review(user) and _holds(user, table, "add") and _holds(user, table, "change")


def may_change(user: Any, table: str) -> bool:
    return _holds(user, table, "change")


def may_view(user: Any, table: str) -> bool:
    return _holds(user, table, "view") or _holds(user, table, "change")


def may_import(user: Any) -> bool:
    """Whether there is any file that they could apply."""
    return any(may_write(user, table) for table in tables())


def may_view_withheld(user: Any, app: str) -> bool:
    return not is_scoped(user) and all(may_view(user, table) for table in _listings_of(app))


def may_remove_demo(user: Any) -> bool:
    listings = [table.model._meta for table in tables().values() if table.is_listing]
    needed = [f"{meta.app_label}.delete_{meta.model_name}" for meta in listings]
    return not needs_review(user) and bool(user.has_perms(needed))


def check_may_write(user: Any, counts: Counts) -> None:
    """Refuse unless the user may add and change every kind of record that these counts say is written."""
    written = _tables_with(counts, "created", "updated", "withdrawn", "conflicts")
    _refuse("add and change", [table for table in written if not may_write(user, table)])


def check_may_preview(user: Any, counts: Counts) -> None:
    """A preview shows stored values, the withheld ones among them."""
    compared = _tables_with(counts, "updated", "withdrawn", "conflicts")
    _refuse("view", [table for table in compared if is_scoped(user) or not may_view(user, table)])


def check_may_change(user: Any, table: str) -> None:
    _refuse("change", [] if may_change(user, table) else [table])


def check_may_accept(user: Any, table: str, action: str) -> None:
    """Accepting a suggestion takes the permission that making the change would. Parts go by their listing's change."""
    if table in tables():
        needed = "change" if tables()[table].is_part else action
        _refuse(needed, [] if _holds(user, table, needed) else [table])


def check_may_view(user: Any, table: str) -> None:
    _refuse("view", [] if may_view(user, table) else [table])


def check_may_view_withheld(user: Any, app: str) -> None:
    _refuse("view", [table for table in _listings_of(app) if is_scoped(user) or not may_view(user, table)])


def _tables_with(counts: Counts, *outcomes: str) -> list[str]:
    return [table for table, found in counts.items() if table in tables() and any(map(found.get, outcomes))]


def _refuse(verbs: str, denied: Iterable[str]) -> None:
    if names := [str(tables()[table].plural_label) for table in denied]:
        raise Refused(
            f"This needs permission to {verbs} {', '.join(sorted(names))}. Ask whoever manages the site's users."
        )


def _holds(user: Any, table: str, action: str) -> bool:
    """The permission on a part, such as a phone, follows from that on all listings that can have one."""

    def has(name: str) -> bool:
        meta = tables()[name].model._meta
        return bool(user.has_perm(f"{meta.app_label}.{action}_{meta.model_name}"))

    if user is None or has(table):
        return True
    above = _listings_above(table)
    return bool(above) and all(map(has, above))


def _listings_above(name: str) -> frozenset[str]:
    table = tables()[name]
    if table.is_listing:
        return frozenset([name])
    owned = frozenset().union(*(_listings_above(link.target) for link in table.owners if link.target != name))
    return owned or frozenset(_listings_of(table.app))


def _listings_of(app: str) -> list[str]:
    return [name for name, table in tables().items() if table.is_listing and table.app == app]
