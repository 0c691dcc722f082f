"""The first Open Referral draft, of 2014: eight CSV files."""

from core.exchange.formats import Format
from directory.formats.openreferral_2014.reader import read_2014
from directory.formats.openreferral_2014.standard import recognise_2014
from directory.formats.openreferral_2014.validator import validate_2014
from directory.formats.openreferral_2014.writer import write_2014

FORMAT = Format(
    name="openreferral-2014",
    title="Open Referral 2014 (CSV files)",
    description="Eight plain tables, for systems built on the first draft of Open Referral.",
    app="directory",
    recognise=recognise_2014,
    read=read_2014,
    validate=validate_2014,
    write=write_2014,
    file_name="openreferral-2014.zip",
    media_type="application/zip",
)
