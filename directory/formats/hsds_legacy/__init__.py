"""HSDS 1.x and 2.x packages, and their dialects: the exports of ORServices and the CSV files of Ohana API."""

from core.exchange.formats import Format
from directory.formats.hsds_legacy.detection import recognise_legacy, recognise_ohana
from directory.formats.hsds_legacy.reader import read_legacy
from directory.formats.hsds_legacy.validator import validate_legacy

FORMAT = Format(
    name="hsds-legacy",
    title="HSDS 1.x or 2.x package, or an ORServices export",
    app="directory",
    recognise=recognise_legacy,
    read=read_legacy,
    validate=validate_legacy,
)
OHANA = Format(name="ohana", title="Ohana API CSV files", app="directory", recognise=recognise_ohana, read=read_legacy)
