"""A cache for HTML that says what is open now."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from datetime import datetime
from typing import Generic, TypeVar

T = TypeVar("T")


def minute_of(moment: datetime) -> int:
    return int(moment.timestamp() // 60)


class MinuteCache(Generic[T]):
    """Holds one minute's values in this process, since places open and close, and notices end, on the minute.

    Read the clock before making a value, so that one made as the minute turns is never taken for the next minute's.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._values: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._minute = self._size = 0

    def get(self, minute: int, key: Hashable) -> T | None:
        with self._lock:
            if minute != self._minute:
                self._values.clear()
                self._minute, self._size = minute, 0
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key][0]

    def set(self, minute: int, key: Hashable, value: T, *, size: int, room: int) -> None:
        """When the sizes add up to more than `room`, those that were used least lately go."""
        with self._lock:
            if minute != self._minute or key in self._values:
                return
            self._values[key] = value, size
            self._size += size
            while self._size > room:
                self._size -= self._values.popitem(last=False)[1][1]
