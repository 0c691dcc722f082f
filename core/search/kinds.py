"""What the apps say that their kinds of published entry are, so that the search need not know any by name."""

from typing import Literal

_kinds_of_help: set[str] = set()
_lookup_kinds = {"address": "", "category": ""}


def register_kinds_of_help(*kinds: str) -> None:
    """Entries of these kinds are searched by need. Others are searched by the words as typed."""
    _kinds_of_help.update(kinds)


def is_help(kind: str) -> bool:
    return kind in _kinds_of_help


def register_lookup_kinds(*, address: str, category: str) -> None:
    """`near` is looked up among the entries of the first kind, and `category` among those of the second.

    An address has its `address_keys` as facets, and its town, county and postcode as details.
    """
    _lookup_kinds.update(address=address, category=category)


def lookup_kind(name: Literal["address", "category"]) -> str:
    return _lookup_kinds[name]
