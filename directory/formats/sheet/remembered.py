"""A source's remembered mapping, where its file is now understood in another way."""

from core.exchange.formats import Reading
from core.exchange.mapping import sample_columns
from core.reading.tables import Table
from directory.formats.record_lists.record_tables import RecordTable
from directory.formats.sheet.headers import read_headers
from directory.formats.sheet.respondents import respondents_columns


def update_remembered_columns(reading: Reading, table: Table) -> None:
    memory = reading.memory
    if not (reading.source and reading.source.memory.get("columns")):
        return
    if isinstance(table, RecordTable) and table.was_nested(memory.get("columns", ())):
        # What staff said of each group's first member holds for all members. The rest is guessed afresh.
        chosen = memory.get("corrected", {}).items()
        memory["corrected"] = {header.removeprefix(table.nested_prefix): target for header, target in chosen}
        memory["columns"] = dict(memory["corrected"])
    columns = memory.get("columns", {})
    for header in sorted(respondents_columns(sample_columns(table), read_headers(table.headers))):
        if columns.get(header) in ("phone", "email") and header not in memory.get("corrected", {}):
            del columns[header]
            message = "This column seems to be a person's own, so it is no longer shown. To show it, say what it holds."
            reading.report.warn(message, file=table.name, field=header)
