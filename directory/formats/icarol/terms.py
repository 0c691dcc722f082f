"""Taxonomy codes with their terms, and a 211's own categories."""

import re
from collections.abc import Iterator, Sequence

from core.exchange.formats import Reading
from core.exchange.rows import Row
from directory.formats.hsds_legacy.terms import ancestor_codes
from directory.formats.icarol.columns import TERMS
from directory.formats.icarol.resources import Resource
from directory.formats.sheet.parts import Categories

_TAXONOMY = "211 taxonomy"
# The branch of target populations, which say whom a service is for.
_OF_PEOPLE = re.compile(r"Y[A-Z]?(?:-|\Z)")


class Terms:
    def __init__(self, reading: Reading) -> None:
        self._names: dict[str, str] = {}
        self._codes: dict[str, str] = {}
        self._categories = Categories(reading)
        self._made: set[str] = set()

    def learn(self, resource: Resource) -> None:
        """The three columns list the same terms in one order, but a long cell may be cut short."""
        codes, names = _items(resource["taxonomycodes"]), _items(resource["taxonomyterm"])
        paths = [path.split(" - ") for path in _items(resource["taxonomyterms"], distinct=False)]
        if len(codes) == len(names) and all(path[-1] in names for path in paths[:-1]):
            self._add(codes, names)
        listed = _items(resource["taxonomycodes"], distinct=False)
        for code, path in zip(listed, paths, strict=True) if len(listed) == len(paths) else ():
            if not names or path[-1] in names:
                line = [code, *ancestor_codes(code)]
                self._add(line if len(line) == len(path) else [code], path[::-1])

    def _add(self, codes: list[str], names: list[str]) -> None:
        for code, name in zip(codes, names, strict=False):
            self._names.setdefault(code, name)
            self._codes.setdefault(name, code)

    def rows(self, resources: Sequence[Resource], owner: Row) -> Iterator[Row]:
        """Those of the first resource that has any."""
        resource = next((each for each in resources if any(each[column] for column in TERMS)), resources[0])
        owner.brings += ("attribute",) if resource.has(*TERMS) else ()
        given = _items(resource["taxonomycodes"])
        paths = _items(resource["taxonomyterms"] or resource["taxonomytermsnotdeactivated"])
        names = _items(resource["taxonomyterm"]) or [path.split(" - ")[-1] for path in paths]
        names += _items(resource["categories"])
        codes = [code for code in (*given, *map(self._codes.get, names)) if code and code in self._names]
        resource.used.update(TERMS if set(given) <= set(codes) else set(TERMS) - {"taxonomycodes"})
        link = {"link_id": owner, "link_entity": owner.table}
        for code in dict.fromkeys(codes):
            yield from self._term(resource, code)
            kind = "eligibility" if _OF_PEOPLE.match(code) else ""
            yield resource.row("attribute", "", link | {"taxonomy_term_id": code, "link_type": kind})
        plain = [name for name in names if name not in self._codes]
        for name in {name.casefold(): name for name in plain}.values():
            key = self._categories.stored_id(name) or f"category:{name.casefold()}"
            if key.startswith("category:") and self._is_new(key):
                yield resource.row("taxonomy_term", key, {"name": name})
            yield resource.row("attribute", "", link | {"taxonomy_term_id": key})

    def _term(self, resource: Resource, code: str) -> Iterator[Row]:
        if not self._is_new(code):
            return
        if self._is_new(_TAXONOMY):
            yield resource.row("taxonomy", _TAXONOMY, {"name": _TAXONOMY})
        values = {"name": self._names[code], "code": code, "taxonomy_id": _TAXONOMY}
        if parent := next((each for each in ancestor_codes(code) if each in self._names), ""):
            yield from self._term(resource, parent)
            values["parent_id"] = parent
        yield resource.row("taxonomy_term", code, values)

    def _is_new(self, key: str) -> bool:
        is_new = key not in self._made
        self._made.add(key)
        return is_new


def _items(cell: str, *, distinct: bool = True) -> list[str]:
    """A star joins a service's term to that of the people it is for."""
    items = [item.strip() for item in re.split(r"[;*\n]", cell) if item.strip()]
    return list(dict.fromkeys(items)) if distinct else items
