"""The two ways in which input can be bad."""


class Refused(Exception):
    """A whole file cannot be used. The message names the cause, for a person who is not a programmer."""


class Unreadable(ValueError):
    """One value cannot be used. The message completes a sentence that starts with the value."""
