"""The resource export of iCarol, a system that many 211s use."""

from core.exchange.formats import Format, register_format
from directory.formats.icarol.reader import read
from directory.formats.icarol.resources import recognise

register_format(Format(name="icarol", title="iCarol resource export", app="directory", recognise=recognise, read=read))
