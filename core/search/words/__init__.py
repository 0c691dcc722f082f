"""Search by words: what a visitor's text means, and which entries answer it."""

from core.search.words.thesaurus import Need
from core.search.words.understanding import Understanding, understand

__all__ = ["Need", "Understanding", "understand"]
