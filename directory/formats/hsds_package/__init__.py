"""HSDS 3 as a Tabular Data Package."""

from core.exchange.formats import Format
from directory.formats.hsds_package.detection import recognise
from directory.formats.hsds_package.reader import read
from directory.formats.hsds_package.validator import validate
from directory.formats.hsds_package.writer import write

FORMAT = Format(
    name="hsds-package",
    title="HSDS data package",
    description="The whole directory as linked CSV tables in a zip. For databases and other directories.",
    app="directory",
    recognise=recognise,
    read=read,
    validate=validate,
    write=write,
    file_name="hsds-package.zip",
    media_type="application/zip",
)
