"""Lets a page ask a small question of the database once, however many of its parts want the answer."""

import threading
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar

T = TypeVar("T")


class _Request(threading.local):
    answers: dict[Callable[[], Any], Any] | None = None


_request = _Request()


def once_per_request(read: Callable[[], T]) -> Callable[[], T]:
    """Only in a GET, which changes nothing. Anywhere else, each call reads afresh."""

    @wraps(read)
    def remembering() -> T:
        if (answers := _request.answers) is None:
            return read()
        if read not in answers:
            answers[read] = read()
        return answers[read]

    return remembering


def forget_answers(environ: Mapping[str, Any] | None = None, **kwargs: Any) -> None:
    """For `request_started`, which gives the `environ`, and `request_finished`."""
    _request.answers = {} if environ and environ.get("REQUEST_METHOD") in ("GET", "HEAD") else None
