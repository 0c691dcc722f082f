"""Checks JSON objects as the standard's schemas do."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from core.exchange.formats import Reading
from directory.formats.hsds_json.files import JsonFile
from directory.formats.hsds_json.reader import data_files
from directory.formats.hsds_standard import STANDARD, UNCLASSIFIED, Field, fault_in
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS


def _lists_in(table: str) -> dict[str, str]:
    nested = LISTS.get(table, {}) | ({} if table == "metadata" else LOOSE_LISTS)
    lists = {key: each.table for key, each in nested.items() if each.table in STANDARD}
    return {key: inner for key, inner in lists.items() if inner != "attribute" or table not in UNCLASSIFIED}


# With what the API adds when it nests from another side.
_LISTS = {table: _lists_in(table) for table in STANDARD}
_LISTS["organization"]["services"] = "service"
_OBJECTS = {table: {key: each.table for key, each in OBJECTS.get(table, {}).items()} for table in STANDARD}
_OBJECTS["service_at_location"]["service"] = "service"


class Fault(NamedTuple):
    field: str
    message: str
    value: Any = ""
    level: str = "error"


def validate(reading: Reading) -> None:
    for file in data_files(reading):
        for number, fault in _faults_in_file(file, reading):
            reading.report.add(fault.level, fault.message, file.name, number, fault.field, fault.value)


def _faults_in_file(file: JsonFile, reading: Reading) -> Iterator[tuple[int, Fault]]:
    for item in file.items(reading.report.warn):
        if not item.table:
            yield item.number, Fault("", "The item is not one of the standard's objects.", item.value)
        elif item.table in STANDARD:
            for fault in faults_in(item.table, item.value, is_row=item.is_in_table):
                yield item.number, fault


def faults_in(table: str, value: Any, path: str = "", *, is_row: bool = False) -> Iterator[Fault]:
    """Paths have no positions in them, so that one fault in many places is told once."""
    if not isinstance(value, dict):
        yield Fault(path.rstrip("."), "The value is not an object.", value)
        return
    for name, field in STANDARD[table].fields.items():
        if name in value:
            if fault := _fault_in_value(value[name], field, path + name):
                yield fault
        elif field.required_in_json:
            yield Fault(path + name, f"Every {table} must have this field.", value.get("id"))
    if table == "service_capacity" and "unit" not in value and not is_row:
        yield Fault(f"{path}unit", f"Every {table} must have this field.", value.get("id"))
    for name, inner in _OBJECTS[table].items():
        if name in value:
            yield from faults_in(inner, value[name], f"{path}{name}.")
    for name, inner in _LISTS[table].items():
        if not isinstance(items := value.get(name, []), list):
            yield Fault(path + name, "The value is not an array.", items)
            continue
        for item in items:
            yield from faults_in(inner, item, f"{path}{name}.")


def _fault_in_value(value: Any, field: Field, path: str) -> Fault | None:
    if value is None:
        return Fault(path, "The value is null. HSDS leaves out what is unknown.")
    if field.kind == "number":
        return None if type(value) in (int, float) else Fault(path, "The value is not a JSON number.", value)
    if not isinstance(value, str):
        return Fault(path, "The value is not a JSON string.", value)
    if message := fault_in(value, field):
        # The schemas take any text for these, though the standard describes their form.
        return Fault(path, message, value, "warning" if field.kind in ("date", "time") else "error")
    if field.required_in_json and not value:
        return Fault(path, "The value is required, and is empty.", level="warning")
    return None
