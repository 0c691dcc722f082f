"""Rules that the versions have in common."""

import re

from catalog.guidance import GUIDES
from catalog.standards.checks import Rule, containing, many, one_of, optional, text
from catalog.values.codes import LONGEST_RIGHTS, NON_PUBLIC, PUBLIC, RESTRICTED, is_uri
from catalog.values.languages import LANGUAGE_TAG
from catalog.values.media import MEDIA_TYPE

ANY_TEXT = text("text")
TEXT = text("text that is not empty", bool)
ADDRESS = text(str(GUIDES["download_url"]), is_uri)
MEDIA = text(str(GUIDES["media_type"]), MEDIA_TYPE.fullmatch)
MAILTO = text(
    "an e-mail address after mailto:, such as mailto:data@example.org",
    re.compile(r"mailto:[\w~!$&'()*+,;=:.-]++@(?=[\w.-]+?\.[\w.-])[\w.-]++").fullmatch,
)
ACCESS_LEVEL = one_of(PUBLIC, RESTRICTED, NON_PUBLIC)
RIGHTS = text(f"text of 1 to {LONGEST_RIGHTS} characters", lambda value: 0 < len(value) <= LONGEST_RIGHTS)
KEYWORDS = many(text("a word or phrase, such as “parks”", bool), may_be_empty=False)
INVESTMENT = containing(str(GUIDES["investment_uii"]), "[0-9]{3}-[0-9]{9}")


def distinct(item: Rule) -> Rule:
    return many(item, may_be_empty=False, is_unique=True)


FEDERAL_CODES = {
    "bureauCode": distinct(containing(str(GUIDES["bureau_codes"]), "[0-9]{3}:[0-9]{2}")),
    "programCode": distinct(containing(str(GUIDES["program_codes"]), "[0-9]{3}:[0-9]{3}")),
}
# The same in 1.0 and 1.1.
EXPANDED = optional(
    dataQuality=Rule("true or false, without quotes", lambda value: isinstance(value, bool)),
    landingPage=ADDRESS,
    language=many(text(str(GUIDES["languages"]), LANGUAGE_TAG.fullmatch)),
    references=distinct(ADDRESS),
    spatial=TEXT,
    systemOfRecords=TEXT,
    theme=distinct(TEXT),
)
