"""The columns about the person who filled in a form, whose phone and e-mail address are not the listing's."""

import re
from collections.abc import Mapping
from itertools import takewhile

from core.exchange.mapping import Samples
from directory.formats.sheet.content import mostly
from directory.formats.sheet.headers import Header

RESPONDENT = (
    r"respondents?|informant|interviewee|request[eo]r|(?:completed|filled(?:_in|_out)?|prepared)_by|"
    r"(?:person|who_is)_(?:completing|filling|submitting)"
)
_JOB = "title|position|role|job"
_REACH = "phone|mobile|email|extension"
_LISTING = (
    "organization|agency|service|program|site|location|facility|pantry|shelter|clinic|center|business|company|"
    "public|main|hotline"
)
_JOBS = re.compile(
    r"(?i)\b(?:director|manager|coordinator|president|ceo|officer|founder|owner|pastor|assistant|secretary|chair\w*|"
    r"administrator|supervisor|specialist|volunteer|directora|coordinadora?|gerente|responsable|leiter(?:in)?)\b"
)


def respondents_columns(samples: Samples, headers: Mapping[str, Header]) -> set[str]:
    """A person's name, with the job, phone and e-mail columns that directly follow it."""
    order, found = list(headers), set[str]()

    def is_personal(header: str) -> bool:
        read = headers[header]
        return not read.has(_LISTING) and read.has(f"{_JOB}|{_REACH}|(?:first|last)_name")

    for position, (header, read) in enumerate(headers.items()):
        is_respondent = read.has(rf"{RESPONDENT}|submitter|submitted_by|your_(?:full_|first_|last_)?name")
        if not (is_respondent or read.has("name$")) or read.has(_LISTING):
            continue
        run = list(takewhile(is_personal, order[position + 1 : position + 7]))
        has_job = any(headers[each].has(_JOB) and mostly(samples[each], _JOBS.search, 0.3) for each in run)
        others = (each for each in order if each not in run and samples[each])
        # A contact's number is the one to call in a list that has no other.
        if is_respondent or (has_job and any(headers[each].has("phone") for each in others)):
            found.update([header, *run] if run else [])
    return found
