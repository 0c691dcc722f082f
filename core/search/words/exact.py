"""Queries for code that combines words in its own way, with no corrections and no thesaurus."""

from collections.abc import Sequence

from django.contrib.postgres.search import SearchQuery

from core.search.words.terms import any_of
from core.search.words.vocabulary import forms_of


class WrittenQuery(SearchQuery):
    """A `tsquery` as written. `to_tsquery` would split and stem its words again."""

    template = "%(expressions)s::tsquery"


def phrase_queries(phrases: Sequence[Sequence[str]]) -> list[SearchQuery]:
    """For each list from `words_of`, a query for those words side by side, each in any of its forms."""
    words = {word for phrase in phrases for word in phrase}
    forms = forms_of(words, with_kin=words)
    spelt = {word: any_of([word, *(form.word for form in forms.get(word, ()))]) for word in words}
    return [WrittenQuery("<->".join(spelt[word] for word in phrase)) for phrase in phrases]
