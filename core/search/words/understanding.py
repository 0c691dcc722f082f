"""What a visitor's text asks for."""

from dataclasses import dataclass

from core.search.text import fold

_DANGER = ("suicid", "kill myself", "overdose", "want to die", "quiero morir", "matarme")


@dataclass(frozen=True)
class Need:
    key: str
    # In the active language.
    label: str


@dataclass(frozen=True)
class Understanding:
    text: str
    # What was searched for instead of a misspelling, or "".
    corrected: str = ""
    is_crisis: bool = False
    needs: tuple[Need, ...] = ()


def understand(text: str, *, correct: bool = True) -> Understanding:
    """With `correct=False` the words are searched for as they were typed."""
    folded = fold(text)
    return Understanding(text, is_crisis=any(phrase in folded for phrase in _DANGER))
