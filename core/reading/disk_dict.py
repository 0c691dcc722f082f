"""What a reader must put by for later rows, kept on disk so that a national file fits in memory."""

import os
import pickle
from collections.abc import Hashable, Iterator
from functools import cached_property
from tempfile import TemporaryFile
from typing import IO, Generic, TypeVar
from weakref import finalize

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

_NOWHERE = -1
_SIZE_BYTES = 4


class DiskDict(Generic[Key, Value]):
    """Lists of values by key. What comes back is a copy, and a key costs about 100 bytes of memory."""

    def __init__(self) -> None:
        # By a key's hash, the place of its latest record. Each record has the place of the one before.
        self._latest: dict[int, int] = {}
        self._end = 0
        self._is_at_end = True

    def add(self, key: Key, value: Value) -> None:
        mark = hash(key)
        record = pickle.dumps((self._latest.get(mark, _NOWHERE), key, value), pickle.HIGHEST_PROTOCOL)
        if not self._is_at_end:
            self._file.seek(0, os.SEEK_END)
            self._is_at_end = True
        self._latest[mark] = self._end
        self._end += self._file.write(len(record).to_bytes(_SIZE_BYTES) + record)

    def get(self, key: Key) -> list[Value]:
        """In the order in which they were added."""
        return [value for each, value in self._chain(self._latest.get(hash(key), _NOWHERE)) if each == key][::-1]

    def last(self, key: Key) -> Value | None:
        return next((value for each, value in self._chain(self._latest.get(hash(key), _NOWHERE)) if each == key), None)

    def items(self) -> Iterator[tuple[Key, list[Value]]]:
        """In the order in which the keys first came."""
        for place in self._latest.values():
            found: dict[Key, list[Value]] = {}
            for key, value in reversed(list(self._chain(place))):
                found.setdefault(key, []).append(value)
            yield from found.items()

    def _chain(self, place: int) -> Iterator[tuple[Key, Value]]:
        while place != _NOWHERE:
            self._is_at_end = False
            self._file.seek(place)
            place, key, value = pickle.loads(self._file.read(int.from_bytes(self._file.read(_SIZE_BYTES))))
            yield key, value

    @cached_property
    def _file(self) -> IO[bytes]:
        """It has no name, so nobody else can write what is unpickled."""
        file = TemporaryFile(prefix="waypost-")  # noqa: SIM115 - closed with the dictionary
        finalize(self, file.close)
        return file
