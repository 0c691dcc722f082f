"""What a service's name and description say that it is, and what they only mention."""

import re
from functools import lru_cache
from typing import NamedTuple

from core.publishing.index_text import indexed, words_of
from directory.publishing.visits import Document

# A description says what the service is mainly for in about so many words.
OPENING_WORDS = 16
# After so many, a comma most likely starts a list of what else it does.
_BEFORE_A_LIST = 4
_READ = 600
_LONGEST = 5000
_ASIDE_WORDS = ("not ", "n't ", "n’t ", "donation", "referral")
_ASIDE = re.compile(
    r"(?i)(?:(?:\b(?:does|do|will|can) ?not|\b(?:does|do)n['’]t) (?:provide|offer|assist|help|pay|handle|do)\b"
    r"|\bnot for (?!profit)|\b(?:is|are) not an? )(?P<refused>(?:(?! but | however)[^.;()*\n])+)"
    r"|\baccept(?:s|ing)? donations\b(?P<taken>(?:(?! and (?:provides|offers|gives))[^.;()*\n])+)"
    # After a comma, a list goes on to what the service itself gives.
    r"|\breferrals? (?:services )?(?:to|for) (?P<referred>(?:(?! and (?:provides|offers|gives))[^.,;()*\n])+)"
)
_BUSINESS = re.compile(r"(?i)\b(?:p?llc|llp|p\.a\.|lmft|lmhc|lcsw|psy\.?d|ph\.?d|insurance (?:company|agency))(?!\w)")
_PRIVATE_WORDS = ("practice", "for-profit", "private", "self-pay")
_PRIVATE = re.compile(
    r"\b(?:private|group) (?:therapy )?practices?\b|(?<!not-)(?<!not )(?<!non-)\bfor-profit\b"
    r"|\bis a private (?:(?!no[nt])\w+ ){0,4}(?:treatment|rehab\w*) (?:center|facility)"
    r"|\bprivate[ -](?:duty|pay)\b|\bself-pay patients"
)
_CLOSED_WORDS = ("closed", "not accepting", "not taking", "on hold", "no fund", "must be a")
_CLOSED = re.compile(
    r"\b(?:list|applications?|enrollment|intake|program) (?:is |are )?(?:currently |now |temporarily )?closed\b"
    r"(?! (?:on|for|during|from|in|over|at|when|if)\b(?! the general))"
    r"|\b(?:currently|now),? (?:it is closed|on hold|there is no funding)|\bclosed until further notice"
    r"|\bnot (?:currently )?(?:accepting|taking) (?:any |new )*(?:applications|clients|patients|referrals)\b"
    r"(?! (?:by|over))"
    r"|\bmust be an? (?:(?:current|existing|established) (?:client|patient)|(?:client|patient) of)\b"
)
_CONDITIONAL = re.compile(r"\b(?:if|when|once|may|sometimes)\b[^.]*$")
_INDIRECT = re.compile(
    r"\b(?:distributes|grants|funding)(?: \w+)? to (?:\w+ )?(?:agencies|organizations|non-?profits)"
    r"|\b(?:not an?|no|not (?:provide|offer)) direct (?:client )?services?\b"
    r"|\bfunds (?:[\w-]+ ){0,4}(?:programs|agencies|organizations)\b"
    r"|\btrains (?:[\w-]+ ){0,6}(?:providers|professionals)\b"
)


class Description(NamedTuple):
    offered: str
    # What it says that it does not do.
    refused: str = ""
    # That, with what it only refers people elsewhere for or takes as gifts.
    asides: str = ""

    def opening(self, provider: str) -> str:
        """A `tsvector` of its first words, the provider's name and what is refused, at weights A, B and C."""
        words: list[str] = []
        for part in self.offered[: 12 * OPENING_WORDS].split(","):
            words += words_of(part) if len(words) < _BEFORE_A_LIST else ()
        return indexed([" ".join(words[:OPENING_WORDS]), provider, self.refused[:_READ]]).vector


@lru_cache(maxsize=64)
def read_description(text: str) -> Description:
    if not any(map(text.lower().__contains__, _ASIDE_WORDS)):
        return Description(text)
    offered, refused, asides, end = [], [], [], 0
    for match in _ASIDE.finditer(text):
        start, stop = match.span(match.lastindex or 0)
        offered.append(text[end:start])
        refused.append(match["refused"] or "")
        asides.append(text[start:stop])
        end = stop
    return Description(*map(" ".join, ([*offered, text[end:]], refused, asides)))


def is_a_business(service: Document) -> bool:
    if _BUSINESS.search(f"{service['name']} {service['organization']['name']}"):
        return True
    terms = (each["taxonomy_term"]["name"] for each in service.get("attributes", ()) if "taxonomy_term" in each)
    text = " ".join([service.get("description", "")[:_READ], *terms]).lower()
    return any(map(text.__contains__, _PRIVATE_WORDS)) and bool(_PRIVATE.search(text))


def is_closed_to_newcomers(service: Document) -> bool:
    """Its list is closed, its funds are spent, or it takes only its provider's own clients."""
    text = "\n".join(service.get(key, "")[:_LONGEST] for key in ("alert", "description", "application_process")).lower()
    if not any(map(text.__contains__, _CLOSED_WORDS)):
        return False
    return any(not _CONDITIONAL.search(text[: match.start()][-40:]) for match in _CLOSED.finditer(text))


def serves_agencies(service: Document) -> bool:
    """It funds, supplies or trains others, so that a person who calls is sent on."""
    text = service.get("description", "")[:_READ].lower()
    return any(map(text.__contains__, ("fund", "grants", "distributes", "direct ", "trains"))) and bool(
        _INDIRECT.search(text)
    )
