"""Writes a zip of CSV tables and their descriptor."""

import zipfile
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO

import orjson
from django.db import models

from core.exchange.formats import Writing
from core.exchange.report import Report
from core.reading.cells import csv_writer
from core.reading.headers import normalise_header
from core.schema import tables
from directory.formats.hsds_package.descriptor import describe_package, describe_resource
from directory.formats.hsds_standard import RESOURCES, STANDARD, Field, Resource
from directory.formats.tabular import zip_entry
from directory.publishing.documents import Document
from directory.publishing.exports import own_values, records_in, report_empty, to_write
from directory.publishing.nesting import OWN_FIELDS
from directory.publishing.publisher import KINDS


def write(writing: Writing) -> None:
    with ExitStack() as stack:
        sheets = {name: _Sheet(each, stack.enter_context(TemporaryFile())) for name, each in RESOURCES.items()}
        _fill(sheets, writing)
        used = [sheet for name, sheet in sheets.items() if name in STANDARD or sheet.count]
        with zipfile.ZipFile(writing.stream, "w") as archive:
            descriptor = describe_package([describe_resource(sheet.resource, sheet.fields()) for sheet in used])
            archive.writestr(zip_entry("datapackage.json"), orjson.dumps(descriptor, option=orjson.OPT_INDENT_2))
            for done, sheet in enumerate(used):
                writing.progress(0.6 + 0.4 * done / len(used))
                with archive.open(zip_entry(sheet.resource.file_name), "w", force_zip64=sheet.is_huge()) as stream:
                    sheet.write(stream, writing.report)


def _fill(sheets: dict[str, "_Sheet"], writing: Writing) -> None:
    for kind, document in to_write(writing, *KINDS, share=0.6):
        for table, record in records_in(kind, document):
            sheets[table].add(own_values(table, record))


class _Sheet:
    """A table's rows wait on disk until its added columns are known."""

    def __init__(self, resource: Resource, spool: IO[bytes]) -> None:
        self.resource = resource
        self.count = 0
        self._spool = spool
        self._added: set[str] = set()
        self._not_text: set[str] = set()

    def add(self, values: Document) -> None:
        self.count += 1
        for name in values.keys() - self.resource.fields.keys():
            self._added.add(name)
            if not isinstance(values[name], str):
                self._not_text.add(name)
        self._spool.write(orjson.dumps(values, option=orjson.OPT_APPEND_NEWLINE))

    def fields(self) -> list[Field]:
        table = tables()[self.resource.name]
        own = OWN_FIELDS.get(table.name, ())
        # An extension field called "Keywords" would be read as `keywords`, unless that is there too.
        used = {normalise_header(name).replace("_", "") for name in self._added}
        return [
            *self.resource.fields.values(),
            *(
                Field(name, "boolean" if isinstance(table.fields[name], models.BooleanField) else "text")
                for name in own
                if name.replace("_", "") in used
            ),
            *(Field(name, "json" if name in self._not_text else "text") for name in sorted(self._added - set(own))),
        ]

    def is_huge(self) -> bool:
        return self._spool.tell() + self.count * len(self.fields()) > 2**30

    def write(self, stream: IO[bytes], report: Report) -> None:
        fields = self.fields()
        names = [field.name for field in fields]
        required = [field.name for field in fields if field.required_in_table]
        as_json = {field.name for field in fields if field.kind == "json"}
        self._spool.seek(0)
        with csv_writer(stream, names) as writer:
            for number, line in enumerate(self._spool, 2):
                values = orjson.loads(line)
                for name in required:
                    if values.get(name, "") == "":
                        report_empty(report, self.resource.file_name, name, values, number)
                for name in as_json.intersection(values):
                    values[name] = orjson.dumps(values[name]).decode()
                writer.writerow(map(values.get, names))
