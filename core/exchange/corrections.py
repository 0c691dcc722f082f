"""Staff's word on what a file's columns hold, from the preview or from `import_data --map`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from core.exchange.formats import Format, Reading
from core.exchange.mapping import KEEP
from core.exchange.models import Job
from core.reading.errors import Refused
from core.reading.tables import normalise_header


def corrected_memory(job: Job, changed: Mapping[str, str], shown: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The job's `memory` option after a correction. `corrected` tells staff's choices from remembered guesses."""
    given = job.options.get("memory", {})
    memory = (job.source.memory if job.source else {}) | given
    return given | {
        "columns": memory.get("columns", {}) | dict(shown or {}) | dict(changed),
        "corrected": memory.get("corrected", {}) | dict(changed),
    }


def read_corrections(pairs: Sequence[str], format: Format, reading: Reading) -> dict[str, str]:
    """By header, the target that each "Header=field" names. The reading is used up in finding the choices."""
    if malformed := [pair for pair in pairs if "=" not in pair]:
        raise Refused(f"Write --map as “Header=field”, or “Header=” to keep a column for staff, not “{malformed[0]}”.")
    # A header may have an equals sign, and no field has.
    asked = {header.strip(): field.strip() for header, _, field in (pair.rpartition("=") for pair in pairs)}
    mapping = _mapping_of(format, reading, asked)
    return {_header(header, mapping): _target(field, mapping) for header, field in asked.items()}


def _mapping_of(format: Format, reading: Reading, headers: Iterable[str]) -> dict[str, Any]:
    """Reads only until the headers have turned up, which in a workbook may be on a later sheet."""
    assert format.read
    details, wanted, seen = reading.report.details, set(map(_loosely, headers)), 0
    try:
        for _ in format.read(reading):
            columns = details.get("mapping", {}).get("columns", ())
            if not columns or (len(columns) > seen and wanted <= {_loosely(each["header"]) for each in columns}):
                break
            seen = len(columns)
    except Refused:
        # The very correction may be what the file needs.
        if "mapping" not in details:
            raise
    if "mapping" not in details:
        raise Refused(f"--map is for sheets and lists of records. The fields of a {format.name} file are fixed.")
    return details["mapping"]


def _header(given: str, mapping: dict[str, Any]) -> str:
    headers = [column["header"] for column in mapping["columns"]]
    alike = [given] if given in headers else [header for header in headers if _loosely(header) == _loosely(given)]
    if len(alike) != 1:
        choices = ", ".join(f"“{header}”" for header in alike or headers)
        raise Refused(f"The file has no column headed “{given}”. Choose one of: {choices}.")
    return alike[0]


def _target(given: str, mapping: dict[str, Any]) -> str:
    if not given:
        return KEEP
    targets = dict(mapping["targets"])
    # Names come last, so that one wins over another field's label.
    known = {_loosely(label): name for name, label in targets.items()} | {_loosely(name): name for name in targets}
    exact = {label: name for name, label in targets.items()} | {name: name for name in targets}
    if found := exact.get(given) or known.get(_loosely(given)):
        return found
    choices = ", ".join(f"{name} ({label})" for name, label in targets.items())
    raise Refused(
        f"There is no field called “{given}”. Leave it empty to keep the column for staff, or choose one of: {choices}."
    )


def _loosely(text: str) -> str:
    return normalise_header(text).replace("_", "") or text
