"""The ways in which input can be bad."""

from typing import Protocol


class Refused(Exception):
    """A whole file cannot be used. The message names the cause, for a person who is not a programmer."""


class Unreadable(ValueError):
    """One value cannot be used. The message completes a sentence that starts with the value."""


class Warn(Protocol):
    """Takes a problem that reading got past. Detail goes in `value`, so that repeats can be grouped."""

    def __call__(
        self, message: str, *, file: str = "", row: int | None = None, field: str = "", value: str = ""
    ) -> None: ...


def ignore(message: str, *, file: str = "", row: int | None = None, field: str = "", value: str = "") -> None:
    """The `Warn` for looking at a file without reporting on it."""
