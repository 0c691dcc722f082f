"""Whether a file has an id, answered without keeping its ids."""

from array import array
from bisect import bisect_left
from collections.abc import Hashable, Iterable


class Fingerprints:
    """A set that takes 8 bytes a member and cannot list them.

    With a million members, another value passes for one of them once in 10¹³ questions.
    """

    def __init__(self, members: Iterable[Hashable] = ()) -> None:
        self._hashes = array("q", sorted(map(hash, members)))

    def __contains__(self, member: object) -> bool:
        position = bisect_left(self._hashes, mark := hash(member))
        return position < len(self._hashes) and self._hashes[position] == mark

    def __bool__(self) -> bool:
        return bool(self._hashes)
