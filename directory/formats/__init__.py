"""The directory's formats, each declared by its own module or folder."""

from directory.formats import hsds_json, hsds_legacy, hsds_package, icarol, openreferral_2014, records, sheet, taxonomy

# Of two that are equally sure of a file, the earlier reads it.
FORMATS = [
    *sheet.FORMATS,
    hsds_json.FORMAT,
    hsds_legacy.FORMAT,
    hsds_package.FORMAT,
    icarol.FORMAT,
    hsds_legacy.OHANA,
    openreferral_2014.FORMAT,
    *records.FORMATS,
    taxonomy.FORMAT,
]
