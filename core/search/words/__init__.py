"""Search by words: what a visitor's text means, and which entries answer it."""

from core.search.words.understanding import Need, Understanding, understand

__all__ = ["Need", "Understanding", "understand"]
