"""HSDS 1.x and 2.x packages, and the exports of ORServices."""

from core.exchange.formats import Format, register_format
from directory.formats.hsds_legacy.detection import recognise_legacy
from directory.formats.hsds_legacy.reader import read_legacy
from directory.formats.hsds_legacy.validator import validate_legacy

register_format(
    Format(
        name="hsds-legacy",
        title="HSDS 1.x or 2.x package, or an ORServices export",
        app="directory",
        recognise=recognise_legacy,
        read=read_legacy,
        validate=validate_legacy,
    )
)
