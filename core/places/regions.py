"""The names and codes of US states and Canadian provinces."""

import re
import unicodedata


def plain_words(text: str) -> list[str]:
    """Lower-case words with no accents or punctuation. "St. Mary's" gives "st" and "marys"."""
    if text.isascii():
        return re.findall("[a-z0-9]+", text.lower().replace("'", ""))
    letters = (c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub("['’ʻ]", "", "".join(letters)))


def _codes_by_spelling(table: str) -> dict[str, str]:
    entries = (entry.split(maxsplit=1) for entry in table.split(","))
    return {"".join(plain_words(spelling)): code for code, names in entries for spelling in (code, *names.split("/"))}


_STATES = _codes_by_spelling(
    """AL Alabama/Ala, AK Alaska, AZ Arizona/Ariz, AR Arkansas/Ark, CA California/Calif, CO Colorado/Colo,
    CT Connecticut/Conn, DE Delaware/Del, DC District of Columbia, FL Florida/Fla, GA Georgia, HI Hawaii,
    ID Idaho, IL Illinois/Ill, IN Indiana/Ind, IA Iowa, KS Kansas/Kan, KY Kentucky, LA Louisiana, ME Maine,
    MD Maryland, MA Massachusetts/Mass, MI Michigan/Mich, MN Minnesota/Minn, MS Mississippi/Miss,
    MO Missouri, MT Montana/Mont, NE Nebraska/Neb, NV Nevada/Nev, NH New Hampshire, NJ New Jersey,
    NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma/Okla,
    OR Oregon/Ore, PA Pennsylvania/Penn/Penna, RI Rhode Island, SC South Carolina, SD South Dakota,
    TN Tennessee/Tenn, TX Texas/Tex, UT Utah, VT Vermont, VA Virginia, WA Washington/Wash,
    WV West Virginia/W Va, WI Wisconsin/Wis, WY Wyoming/Wyo, PR Puerto Rico, GU Guam, AS American Samoa,
    VI Virgin Islands/US Virgin Islands, MP Northern Mariana Islands"""
)
STATE_CODES = sorted(set(_STATES.values()))
_PROVINCES = _codes_by_spelling(
    """AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NS Nova Scotia, NU Nunavut,
    NL Newfoundland and Labrador/Newfoundland, NT Northwest Territories, ON Ontario/Ont,
    PE Prince Edward Island/PEI, QC Quebec, SK Saskatchewan, YT Yukon"""
)


def state_code(text: str) -> str | None:
    """The postal code of a US state or territory: "FL" for "Florida", "fl", "Fla." or "US-FL"."""
    return _STATES.get(text.lower()) or _STATES.get("".join(plain_words(text.upper().removeprefix("US-"))))


def province_code(text: str) -> str | None:
    return _PROVINCES.get("".join(plain_words(text)))
