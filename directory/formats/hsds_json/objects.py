"""One object's keys, sorted into values, nested objects, lists and extension fields."""

from functools import cache
from typing import Any

from core.reading.values import clean_text
from core.schema import tables
from directory.formats.hsds_json.vocabulary import LINKED_RECORDS, Column, Many, One, meaning_of, meanings

# Nesting usually says these, so an object that is shown elsewhere leaves them out.
_SAID_BY_NESTING = {("location", "organization_id"), ("taxonomy_term", "taxonomy_id")}
_UNSAID_WHEN_ABSENT = ("confidential", "private", "publication", "internal_notes", "is_stand_in")
_IN_A_STUB = {"name", "last_modified"}


class ParsedObject:
    __slots__ = ("extra", "headers", "key", "linked", "lists", "objects", "table", "values")

    def __init__(self, table: str, given: dict[str, Any]) -> None:
        self.table = table
        self.values: dict[str, Any] = {}
        self.headers: dict[str, str] = {}
        self.objects: list[tuple[One, Any]] = []
        self.lists: list[tuple[Many, list[Any]]] = []
        self.extra: dict[str, Any] = {}
        self.linked: dict[str, Any] = {}
        known, names = meanings(table), _names(table)
        for name, value in given.items():
            meaning = known.get(name)
            if type(meaning) is not Column or type(value) is dict:
                meaning = meaning_of(table, name, value)
            if type(meaning) is Column:
                self._take(name, meaning.column, names[meaning.column], value, given)
            elif type(meaning) is Many:
                # Null is what many APIs give for a list that they did not look up.
                if value is not None:
                    self.lists.append((meaning, value if isinstance(value, list) else [value] if value else []))
            elif type(meaning) is One and (not isinstance(value, list) or len(value) < 2):
                if inner := (value[0] if isinstance(value, list) and value else value):
                    self.objects.append((meaning, inner))
            elif name == LINKED_RECORDS and isinstance(value, dict):
                self.linked = value
            else:
                self.extra[name] = value
        self.key = clean_text(self.values.pop("id", None))
        for column in tables()[table].model.when_unreadable:
            # It takes a word to make public what is withheld.
            if self.values.get(column, ...) in (None, ""):
                del self.values[column]

    def _take(self, name: str, column: str, standard: str, value: Any, given: dict[str, Any]) -> None:
        if name == standard:
            self.values[column] = value
        elif standard in given or column in self.values:
            self.extra[name] = value
        else:
            self.values[column] = value
            self.headers[column] = name

    @property
    def is_reference(self) -> bool:
        return bool(self.key) and not (self.values or self.objects or self.lists or self.extra)

    @property
    def is_stub(self) -> bool:
        """Such as `{id, name}`, which says nothing of the rest."""
        table = tables()[self.table]
        if self.is_reference:
            return True
        if self.objects or self.lists or self.extra or (table.is_part and table.name != "program"):
            return False
        return all(column in _IN_A_STUB or column in table.links for column in self.values)


@cache
def cleared_when_absent(name: str) -> dict[str, None]:
    table = tables()[name]
    return dict.fromkeys(
        column
        for column in table.standard_names
        if column not in (*_UNSAID_WHEN_ABSENT, *(table.model.loose_owner or ()), *table.model.essential)
        and (name, column) not in _SAID_BY_NESTING
        and not (column in table.links and table.links[column].required)
    )


@cache
def _names(table: str) -> dict[str, str]:
    return {"id": "id", **tables()[table].standard_names}
