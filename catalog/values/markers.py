"""Text that stands where a value should be."""

import re
from typing import Any

_REDACTION = re.compile(r"\[\[REDACTED.*\]\]")
# What a portal leaves when it fails to fill in its own template.
PLACEHOLDER_PATTERN = r"^(\{\{[^{}]*\}\}|\$\{[^{}]*\})$"
_PLACEHOLDER = re.compile(PLACEHOLDER_PATTERN)


def is_redacted(value: Any) -> bool:
    """US agencies put `[[REDACTED-EX B3]]` for what a Freedom of Information Act exemption covers."""
    return isinstance(value, str) and bool(_REDACTION.fullmatch(value))


def is_placeholder(value: Any) -> bool:
    return isinstance(value, str) and bool(_PLACEHOLDER.match(value))


def real(text: str) -> str:
    """The text, unless it only stands for a value."""
    return "" if is_redacted(text) or is_placeholder(text) else text
