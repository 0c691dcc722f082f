"""The directory's formats, each declared by its own module or folder."""

from directory.formats import (
    hsds_json,
    hsds_legacy,
    hsds_package,
    icarol,
    json_and_kml,
    openreferral_2014,
    sheet,
    taxonomy,
)

# Of two that are equally sure of a file, the earlier reads it.
FORMATS = [
    *sheet.FORMATS,
    hsds_json.FORMAT,
    hsds_legacy.FORMAT,
    hsds_package.FORMAT,
    icarol.FORMAT,
    hsds_legacy.OHANA,
    openreferral_2014.FORMAT,
    *json_and_kml.FORMATS,
    taxonomy.FORMAT,
]
