"""Taking a written number apart. Whether 1,234 is over a thousand is for `column_formats` to say."""

import re
from decimal import Decimal

from core.reading.errors import Unreadable

_CURRENCY = r"(?:(?:US|CA|AU|NZ|[ACR])?[$€£¥₹₩₪₱]|USD|EUR|GBP|CAD|AUD|NZD|MXN|CHF|JPY)"
_NUMBER = re.compile(
    rf"""(?P<bracket>\()?(?P<before>[+-])?\ ?(?:{_CURRENCY}\ ?(?P<between>-)?)?
    (?P<figures>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?)\.?(?P<exponent>e[+-]?[0-9]{{1,3}})?
    \ ?(?:{_CURRENCY}|°)?(?P<after>-)?(?(bracket)\))""",
    re.X | re.I,
)
# Threes, or twos and then a three as in India.
_BY_DECIMAL_MARK = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other}'’ ])"
        r"(?:(?:[0-9]{3}(?P=group))*|(?:[0-9]{2}(?P=group))+)[0-9]{3})"
        rf"(?:[{mark}](?P<decimals>[0-9]+))?"
    )
    for mark, other in (".,", ",.")
}
_LARGEST_EXPONENT = 100


def read_number(text: str) -> dict[str, Decimal]:
    """The number's value for each decimal mark with which it makes sense."""
    match = _NUMBER.fullmatch(text)
    signs = [match[part] for part in ("bracket", "before", "between", "after") if match[part]] if match else []
    if not match or len(signs) > 1:
        raise Unreadable("is not a number")
    sign = "-" if signs and signs != ["+"] else ""
    readings = {}
    for mark, form in _BY_DECIMAL_MARK.items():
        if (parts := form.fullmatch(match["figures"])) and not (match["exponent"] and parts["group"]):
            whole = re.sub(r"\D", "", parts[1]) or "0"
            readings[mark] = in_range(Decimal(f"{sign}{whole}.{parts['decimals'] or ''}{match['exponent'] or ''}"))
    if not readings:
        raise Unreadable("is not a number")
    return readings


def in_range(number: Decimal) -> Decimal:
    if not number.is_finite():
        raise Unreadable("is not a number")
    if abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise Unreadable("is too large or too small a number")
    return number
