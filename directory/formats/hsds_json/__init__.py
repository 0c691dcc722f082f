"""HSDS 3 as JSON."""

from core.exchange.formats import Format
from directory.formats.hsds_json.reader import read, recognise
from directory.formats.hsds_json.validator import validate
from directory.formats.hsds_json.writer import FILE_NAME, write

FORMAT = Format(
    name="hsds-json",
    title="HSDS JSON",
    description="Every service with its organization, places and hours nested in it. For programs.",
    app="directory",
    recognise=recognise,
    read=read,
    validate=validate,
    write=write,
    file_name=FILE_NAME,
    media_type="application/json",
)
