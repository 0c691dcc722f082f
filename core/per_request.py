"""Lets a page look something up once, however many of its parts want the answer."""

import threading
from collections.abc import Callable, Hashable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class _Request(threading.local):
    answers: dict[Hashable, Any] | None = None


_request = _Request()


def once_per_request(read: Callable[P, T]) -> Callable[P, T]:
    """For each set of arguments, and only in a GET, which changes nothing. Anywhere else, each call reads afresh."""

    @wraps(read)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
        if (answers := _request.answers) is None:
            return read(*args, **kwargs)
        if (key := (read, args, *kwargs.items())) not in answers:
            answers[key] = read(*args, **kwargs)
        return answers[key]

    return remembering


def forget_answers(environ: Mapping[str, Any] | None = None, **kwargs: Any) -> None:
    """For `request_started`, which gives the `environ`, and `request_finished`."""
    _request.answers = {} if environ and environ.get("REQUEST_METHOD") in ("GET", "HEAD") else None
