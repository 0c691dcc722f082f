"""The files being written. Rows wait on disk until a file's added columns are known."""

import zipfile
from collections.abc import Iterable
from typing import IO, Any

import orjson

from core.exchange.report import Report
from core.reading.cells import csv_writer
from directory.formats.openreferral_2014.standard import LONGEST_SUMMARY
from directory.formats.openreferral_2014.texts import one_line, summary_of
from directory.formats.tabular import zip_entry


class Output:
    def __init__(
        self, name: str, columns: Iterable[str], required: Iterable[str], spool: IO[bytes], report: Report
    ) -> None:
        self.name, self._spool, self._report = name, spool, report
        self._columns, self._required = list(columns), tuple(required)
        self._added: set[str] = set()
        self._number = 1

    def add(self, values: dict[str, Any], about: str = "") -> None:
        self._number += 1
        where: dict[str, Any] = {"file": self.name, "row": self._number, "value": about}
        texts = {name: text for name, value in values.items() if (text := one_line(value))}
        if self._required and len(texts.get("short_desc", "")) > LONGEST_SUMMARY:
            texts.setdefault("description", texts["short_desc"])
            texts["short_desc"] = summary_of(texts["short_desc"])
            self._report.warn(f"The text was cut to {LONGEST_SUMMARY} characters.", field="short_desc", **where)
        for name in self._required:
            if name not in texts:
                self._report.warn("The value is required but not known, so it was written empty.", field=name, **where)
        self._added.update(texts)
        self._spool.write(orjson.dumps(texts, option=orjson.OPT_APPEND_NEWLINE))

    def write(self, archive: zipfile.ZipFile) -> None:
        columns = self._columns + sorted(self._added.difference(self._columns))
        is_huge = self._spool.tell() + self._number * 3 * len(columns) > zipfile.ZIP64_LIMIT // 2
        self._spool.seek(0)
        with (
            archive.open(zip_entry(self.name), "w", force_zip64=is_huge) as stream,
            csv_writer(stream, map(one_line, columns), quote_all=True) as writer,
        ):
            writer.writerows(map(orjson.loads(line).get, columns) for line in self._spool)
