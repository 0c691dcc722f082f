"""The CSV files of Ohana API: a dialect of HSDS 1.0, which the reader of older packages knows."""

from core.exchange.formats import Format, register_format
from directory.formats.hsds_legacy.detection import recognise_ohana
from directory.formats.hsds_legacy.reader import read_legacy

register_format(
    Format(name="ohana", title="Ohana API CSV files", app="directory", recognise=recognise_ohana, read=read_legacy)
)
