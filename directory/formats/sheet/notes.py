"""The opening hours in a column of notes, whose other words are for staff alone."""

import re

from core.hours import weekday_of
from core.places.regions import plain_words
from directory.formats.sheet.content import has_times

_BREAK = re.compile(r"((?<=[\w)][.!])\s+(?=[A-Z])|(?<=[a-z]{5}[.!])\s+|[;\n|]\s*)")
# Apart from days and figures. A sentence of these alone can disclose nothing else.
_OF_HOURS = re.compile(
    r"[ap]m?|[mtwfhs]|th|noon|midnight|to|till?|until|through|thru|from|at|on|and|or|of|the|an?|every|each|daily|"
    r"week(?:day|end)?s?|month|days?|hours?|hrs?|hs|times?|open|closed|available|by|appointment|appt|only|are|is|we|"
    r"st|nd|rd|first|second|third|fourth|last|operation|"
    r"horarios?|horaires?|offnungszeiten|abierto|aberto|ouvert|geoffnet|"
    r"de|d[aou]s?|las?|les?|as|au|y|e|et|und|von|bis|uhr|feiras?"
)
_LABEL = re.compile(r"(?i)\A.*[,:]\s*(?=(?:days?\W+(?:and )?)?hours\b)")
# Any of these in another sentence may mean that the times are somebody else's, or do not always hold.
_DOUBT = re.compile(
    r"(?i)\b(?:clos\w*|until|except\w*|season\w*|summer|winter|spring|fall|autumn|tempor\w+|suspend\w*|paus\w+|longer|"
    r"not|former\w*|old|was|were|used to|previous\w*|start\w*|begin\w*|end(?:s|ed|ing)?|chang\w+|mov\w+|var(?:y|ies)|"
    r"verif\w+|\w*confirm\w*|wrong|maybe|covid|holidays?|hours|week\w*|month\w*|"
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?|oct(?:ober)?|"
    r"nov(?:ember)?|dec(?:ember)?|staff|volunteer\w*|donat\w+|deliver\w*|drop\w*|office|call\w*|phone\w*|contact\w*|"
    r"reach\w*|private|internal|publi(?:c|sh)\w*|share|confidential|cerrad\w+|ferm\w+|geschlossen|fechad\w+|"
    r"verano|invierno|été|hiver|sommer|verão|inverno|solo|sólo|seulement|nur|apenas)\b|\?|\d/\d|\b20\d\d\b|:\Z"
)


def hours_in_note(text: str) -> str:
    """The sentences that give hours and nothing else, unless the rest of the note casts doubt on them."""
    pieces = [*_BREAK.split(text), ""]
    hours, others = "", []
    for sentence, gap in zip(pieces[::2], pieces[1::2], strict=True):
        label = _LABEL.match(sentence)
        rest = sentence[label.end() if label else 0 :]
        if _is_only_hours(rest):
            hours += rest + gap
            others += [label[0]] if label else []
        else:
            others.append(sentence.strip())
    is_doubtful = any(_DOUBT.search(each) or has_times(each) or any(map(_is_day, _words(each))) for each in others)
    return "" if is_doubtful or not has_times(hours) else hours.strip(" ;|-\n")


def _is_only_hours(text: str) -> bool:
    words = _words(text)
    has_other_figures = re.search(r"\d{5}|\d{3}\W\d{4}|\?", text)
    return (
        bool(words)
        and not has_other_figures
        and all(_OF_HOURS.fullmatch(word) or _is_day(word, words) for word in words)
    )


def _words(text: str) -> list[str]:
    return plain_words(re.sub(r"[\W\d_]+", " ", text))


def _is_day(word: str, among: list[str] | None = None) -> bool:
    """By itself, a word of two letters is more likely "do" or "so"."""
    return (len(word) > 2 or among is not None) and weekday_of(word, among or ()) is not None
