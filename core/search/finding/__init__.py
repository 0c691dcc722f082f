"""The one search behind /search/, the lists and /api/v1/search/: words, place, time and filters together."""

from core.search.finding.asking import Search, SearchForm
from core.search.finding.running import Results, find

__all__ = ["Results", "Search", "SearchForm", "find"]
