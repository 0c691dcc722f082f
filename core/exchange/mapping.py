"""Which column of a flat sheet holds what: guessed, corrected by staff, and remembered for the source."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from core.exchange.formats import Reading
from core.exchange.rows import REASON_COLUMN
from core.reading.errors import Unreadable
from core.reading.tables import Table, normalise_header
from core.reading.text import clean_text

# The target of a column that is kept as an extension field.
KEEP = ""

SAMPLED_ROWS = 200
SHOWN_SAMPLES = 3
_SAMPLE_LENGTH = 80
_NUMBERED = re.compile(r"_?\d{1,2}$")

# By header, the values in the first rows that are not empty.
Samples = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Target:
    """Something that a column can hold."""

    name: str
    label: str
    # Headers that mean it, the surest first. Case, spacing and punctuation do not count.
    synonyms: Sequence[str] = ()
    # Whether one value is of the right kind. It says no with a false result or `Unreadable`, so a parser will do
    # unless, like `parse_bool`, it has false results of its own.
    # A column is not guessed if most of its values fail, unless its header is the label or the name.
    test: Callable[[str], object] | None = None
    # For headers too many to list: it must match the whole normalised header, and ranks below any synonym.
    pattern: str = ""
    # Several columns may hold it, such as Phone 1 and Phone 2.
    repeats: bool = False
    # It keeps something from the public. A column that seems to be one is, until staff say of it that it is not.
    withholds: bool = False

    @cached_property
    def spellings(self) -> list[str]:
        return [_squeezed(header) for header in (self.label, self.name, *self.synonyms)]

    def rank(self, header: str, values: Sequence[str]) -> int | None:
        """Lower is surer, and None is no match."""
        for spelling in (_squeezed(header), _NUMBERED.sub("", _squeezed(header)) if self.repeats else None):
            if spelling in self.spellings:
                rank = self.spellings.index(spelling)
                return rank if rank < 2 or self.fits(values) else None
        if self.pattern and re.fullmatch(self.pattern, normalise_header(header)) and self.fits(values):
            return 1000
        return None

    def fits(self, values: Sequence[str]) -> bool:
        return sum(map(self._passes, values)) * 2 >= len(values)

    def _passes(self, value: str) -> bool:
        try:
            return self.test is None or self.test(value) not in (None, False, "", [])
        except Unreadable:
            return False


def known_headers(targets: Sequence[Target]) -> frozenset[str]:
    """For `read_tables`, which finds the header row by them."""
    return frozenset(normalise_header(header) for each in targets for header in (each.label, each.name, *each.synonyms))


def sample_columns(table: Table) -> dict[str, list[str]]:
    rows = [cells for _, cells in table.sample(SAMPLED_ROWS)]
    return {
        header: [text for cells in rows if (text := clean_text(cells[position]))]
        for position, header in enumerate(table.headers)
        if header != REASON_COLUMN
    }


def guess_columns(
    samples: Samples, targets: Sequence[Target], spellings: Callable[[str], list[str]] = lambda header: [header]
) -> dict[str, str]:
    """A target for each header, or KEEP. Columns with values choose first, then the surest matches.

    `spellings` gives a header as written and then its translations, which the values must always bear out.
    """
    matches = sorted(
        (not values and (rank > 1 or tried > 0), rank, tried, position, order, header)
        for position, (header, values) in enumerate(samples.items())
        for tried, spelling in enumerate(spellings(header))
        for order, target in enumerate(targets)
        if (rank := target.rank(spelling, values)) is not None and (not tried or target.fits(values))
    )
    columns, taken = dict.fromkeys(samples, KEEP), set()
    for *_, order, header in matches:
        target = targets[order]
        if columns[header] == KEEP and (target.repeats or target.name not in taken):
            columns[header] = target.name
            taken.add(target.name)
    return columns


def map_columns(
    reading: Reading,
    table: Table,
    targets: Sequence[Target],
    guess: Callable[[Samples, Sequence[Target]], dict[str, str]] = guess_columns,
) -> dict[str, str]:
    """The target of each of the table's headers, or KEEP. The reasons column of rejected rows is left out.

    What the source remembers, with staff's corrections, outranks the guess. The result goes into the report,
    for the correction screen, and into the memory. Call it once for each sheet.
    """
    samples = sample_columns(table)
    by_name = {target.name: target for target in targets}
    shown = reading.report.details.setdefault(
        "mapping", {"targets": [[target.name, target.label] for target in targets], "columns": []}
    )
    listed = {column["header"]: column for column in shown["columns"]}
    memory = reading.memory.setdefault("columns", {})
    # One sheet's guess does not bind the next, where the same header may stand among other columns.
    settled = {
        header: name
        for header, name in recall_columns(memory, samples).items()
        if (name == KEEP or name in by_name) and not listed.get(header, {}).get("guessed")
    }
    guessed = guess(samples, targets)
    for header in guessed.keys() - recall_columns(reading.memory.get("corrected", {}), samples):
        if settled.get(header) == KEEP and guessed[header] != KEEP and by_name[guessed[header]].withholds:
            del settled[header]
    taken = {name for name in settled.values() if name != KEEP and not by_name[name].repeats}
    guessed = {header: KEEP if name in taken else name for header, name in guessed.items()}
    columns = {header: settled.get(header, guessed.get(header, KEEP)) for header in samples}
    _keep_seconds(columns, by_name, reading, table)
    for header, name in columns.items():
        values = [value[:_SAMPLE_LENGTH] for value in dict.fromkeys(samples[header])][:SHOWN_SAMPLES]
        if header not in listed:
            shown["columns"].append(
                {"header": header, "target": name, "samples": values, "guessed": header not in settled}
            )
            # A column that could not be guessed gets another try with the next file's values.
            if name != KEEP:
                memory[header] = name
        elif listed[header]["target"] != name:
            memory.pop(header, None)
    return columns


def recall_columns(memory: Mapping[str, str], headers: Collection[str]) -> dict[str, str]:
    """A header is still known when its case or spacing has changed."""
    loose = {_squeezed(header): name for header, name in memory.items() if header not in headers}
    found = {header: memory.get(header, loose.get(_squeezed(header))) for header in headers}
    return {header: name for header, name in found.items() if isinstance(name, str)}


def _keep_seconds(columns: dict[str, str], targets: Mapping[str, Target], reading: Reading, table: Table) -> None:
    taken, corrected = set(), recall_columns(reading.memory.get("corrected", {}), columns)
    # Staff's choice for a field goes before the column that was guessed for it earlier.
    for header, name in sorted(columns.items(), key=lambda column: column[0] not in corrected):
        if name in taken:
            message = f"Another column holds “{targets[name].label}”, so this one was kept as an extension field."
            reading.report.warn(message, file=table.name, field=header)
            columns[header] = KEEP
        elif name != KEEP and not targets[name].repeats:
            taken.add(name)


def _squeezed(header: str) -> str:
    return normalise_header(header).replace("_", "")
