"""The directory's file formats. Importing a module registers its formats."""

from directory.formats import (  # noqa: F401
    hsds_json,
    hsds_legacy,
    hsds_package,
    icarol,
    ohana,
    openreferral_2014,
    phones,
    records,
    sheet,
    taxonomy,
)
