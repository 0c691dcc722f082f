"""An address cell that also holds phones, an e-mail address or a website."""

import re
from typing import NamedTuple

_FIGURE = r"(?:[ ()./-]{0,2}\d)"
# A house number may come straight after it.
_NUMBER = rf"[(+]?\d(?:{_FIGURE}{{9,11}}?(?= \d{{1,5}}[A-Za-z]? [A-Z][a-z])|{_FIGURE}{{6,14}}(?!\d))"
_DETAIL = re.compile(
    r"(?:\b(?i:e|e-?mail|correo) ?: ?)?(?<![\w.+-])(?P<email>[\w.+-]+@[\w-]+(?:\.[\w-]+)+)"
    r"|(?:\b(?i:w|web|website) ?: ?)?(?P<website>(?:https?://|\bwww\.)[^\s,;]+)"
    rf"|(?:\b(?i:[tpmf] ?:|(?:t[eé]l|tele(?:ph|f|éf)on[eo]?|ph|phone|fone|fax|mobile|call)\b\.? ?:?) ?{_NUMBER}"
    r"|(?<![\w-])(?:1-)?(?:\(\d{3}\) ?|\d{3}[.-])\d{3}[.-]\d{4}\b)"
    rf"(?: ?(?:or|/) ?{_NUMBER})*(?i:,? ?(?:ext\.?|x) ?\d{{1,6}})?"
)
_MAY_HAVE_DETAIL = re.compile(r"[@:]|www\.|\d{3}[ .-]?\d{4}")
_LONGEST = 1000


class MixedAddress(NamedTuple):
    address: str
    email: str
    website: str


def take_apart(text: str) -> MixedAddress | None:
    """None for a cell that is only an address, or only a link, which may lead to a map."""
    if len(text) > _LONGEST or not _MAY_HAVE_DETAIL.search(text) or not (found := list(_DETAIL.finditer(text))):
        return None
    if found[0]["website"] == text:
        return None
    email, website = (next(filter(None, (each[name] for each in found)), "") for name in ("email", "website"))
    website = "" if re.search(r"\bmaps?\b", website) else website
    rest = re.sub(r"(?i)(?:\A|(?<=\n))[ ,;.]*address ?:", "", _DETAIL.sub("\n", text))
    return MixedAddress(", ".join(filter(None, (line.strip(" ,;.|/-()") for line in rest.split("\n")))), email, website)
