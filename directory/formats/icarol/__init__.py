"""The resource export of iCarol, a system that many 211s use."""

from core.exchange.formats import Format
from directory.formats.icarol.reader import read
from directory.formats.icarol.resources import recognise

FORMAT = Format(name="icarol", title="iCarol resource export", app="directory", recognise=recognise, read=read)
