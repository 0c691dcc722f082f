"""Well-known licences by name and by address, since 1.0 takes a name and 1.1 only an address."""

import re

_COMMONS = "https://creativecommons.org/"
# A name, its address, and other names for it.
_KNOWN = (
    ("CC0 1.0", _COMMONS + "publicdomain/zero/1.0/", "cc0 cco cczero"),
    ("Public domain", _COMMONS + "publicdomain/mark/1.0/", "publicdomainmark otherpd"),
    ("US public domain", "https://www.usa.gov/publicdomain/label/1.0/", "uspd"),
    ("US government work", "https://www.usa.gov/government-works", "usgovernmentworks"),
    ("ODbL 1.0", "https://opendatacommons.org/licenses/odbl/1-0/", "odbl odcodbl opendatabaselicense"),
    ("ODC-By 1.0", "https://opendatacommons.org/licenses/by/1-0/", "odcby"),
    ("PDDL 1.0", "https://opendatacommons.org/licenses/pddl/1-0/", "pddl odcpddl"),
    *(
        (f"CC {terms.upper()} {version}", f"{_COMMONS}licenses/{terms}/{version}/", "")
        for terms in ("by", "by-sa", "by-nd", "by-nc", "by-nc-sa", "by-nc-nd")
        for version in ("3.0", "4.0")
    ),
)


def _key(text: str) -> str:
    text = re.sub(r"^https?://(www\.)?|/(legalcode|deed)[.\w]*$", "", text.lower())
    return re.sub(r"[\W_]+", "", re.sub(r"^creative commons( cc)?", "cc", text))


_BY_KEY = {_key(word): (name, address) for name, address, others in _KNOWN for word in (name, address, *others.split())}


def licence_address(text: str) -> str:
    """The text if it is an address, that of the licence that it names, or ""."""
    return text if re.fullmatch(r"[A-Za-z][\w+.-]+:\S+", text) else _BY_KEY.get(_key(text), ("", ""))[1]


def licence_name(text: str) -> str:
    """A short name for lists: the licence's own, its publisher's host, or else the start of what was given."""
    if known := _BY_KEY.get(_key(text)):
        return known[0]
    if match := re.match(r"https?://(?:www\.)?([^/?#\s]+)\S*$", text):
        return f"Terms at {match[1]}"
    plain = " ".join(re.sub(r"<[^<>]*>", "", text).split())
    return plain if len(plain) <= 80 else plain[:79] + "…"
