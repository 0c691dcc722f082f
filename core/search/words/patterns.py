"""Matches patterns of word classes, such as `WISH ~ DIE`, in a time that grows only with the text's length.

A pattern's parts follow one another directly. Each is a class in capitals, or words with `|` between alternatives and
`_` between the words of one. `word*` is any word that starts so. `~` allows up to three other words and `~~` up to ten.
`!PART` must not come next, and `$` is the end of the text.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

_GAPS = {"~": 3, "~~": 10}
_SHORTEST_STEM = 3

# Where each part starts in a text, and where it may then end.
Spans = Mapping[str, Mapping[int, list[int]]]


class Patterns:
    def __init__(self, classes: Mapping[str, str], patterns: Iterable[tuple[str, str]]) -> None:
        """Each pattern comes after the label that is given for its matches."""
        self._patterns = [(label, pattern.split()) for label, pattern in patterns]
        self._by_first_word: dict[str, list[tuple[str, list[str]]]] = defaultdict(list)
        for part in {part.removeprefix("!") for _, parts in self._patterns for part in parts} - {*_GAPS, "$"}:
            for choice in part.split("|"):
                for phrase in classes[choice].split() if choice.isupper() else [choice]:
                    first, *rest = phrase.split("_")
                    self._by_first_word[first].append((part, rest))

    def matches(self, words: Sequence[str]) -> Iterator[tuple[str, range]]:
        spans = self._spans(words)
        for label, parts in self._patterns:
            for start in spans.get(parts[0], ()):
                if ends := _ends(parts, start, spans, len(words)):
                    yield label, range(start, min(ends))

    def _spans(self, words: Sequence[str]) -> Spans:
        spans: dict[str, dict[int, list[int]]] = defaultdict(dict)
        for place, word in enumerate(words):
            for first in (word, *(word[:length] + "*" for length in range(_SHORTEST_STEM, len(word) + 1))):
                for part, rest in self._by_first_word.get(first, ()):
                    end = place + 1 + len(rest)
                    if list(words[place + 1 : end]) == rest:
                        spans[part].setdefault(place, []).append(end)
        return spans


def _ends(parts: Sequence[str], start: int, spans: Spans, length: int) -> set[int]:
    places = {start}
    for part in parts:
        if part in _GAPS:
            places = {place + skipped for place in places for skipped in range(_GAPS[part] + 1)}
        elif part == "$":
            places &= {length}
        elif part.startswith("!"):
            places -= spans.get(part[1:], {}).keys() & places
        else:
            places = {end for place in places for end in spans.get(part, {}).get(place, ())}
        if not places:
            break
    return places
