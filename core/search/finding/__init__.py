"""The one search behind /search/, the lists and their APIs: words, place, time and filters together."""

from core.search.finding.asking import Search, SearchForm
from core.search.finding.running import Results, find

__all__ = ["Results", "Search", "SearchForm", "find"]
