"""The field guidance: how each kind of value is read, with the rule and an example. Imports and the admin share it."""

from collections.abc import Callable
from dataclasses import dataclass

from catalog.values import codes, dates
from catalog.values.frequencies import parse_frequency
from catalog.values.languages import parse_language
from catalog.values.markers import is_placeholder, is_redacted
from catalog.values.media import parse_media_type
from catalog.values.places import check_spatial
from core.reading.errors import Unreadable
from core.reading.values import parse_email

PLACEHOLDER = "is a placeholder that the publishing system did not fill in"


@dataclass(frozen=True)
class Guide:
    parse: Callable[..., str]
    rule: str
    example: str
    reads_dates: bool = False
    # The schemas take any text here, so an import keeps a value that breaks the guidance.
    is_advice: bool = False

    def read(self, text: str, read_day: dates.ReadDay) -> str:
        """The stored form. The error continues "The value …" and gives the rule."""
        if is_redacted(text):
            return text
        if is_placeholder(text):
            raise Unreadable(PLACEHOLDER)
        try:
            return self.parse(text, read_day) if self.reads_dates else self.parse(text)
        except Unreadable as error:
            raise Unreadable(f"{error}. It must be {self}") from None

    def __str__(self) -> str:
        return f"{self.rule}, such as {self.example}"


def _short(text: str) -> str:
    if len(text) > codes.LONGEST_RIGHTS:
        raise Unreadable("is too long")
    return text


ADDRESS = Guide(codes.parse_address, "a full address", "https://example.org/data/trees.csv")
MEDIA_TYPE = Guide(parse_media_type, "a media (MIME) type", "text/csv")

# By column, for datasets and distributions alike. For a list, it holds for each item.
GUIDES = {
    "modified": Guide(dates.parse_modified, "an ISO 8601 date", "2013, 2013-05 or 2013-05-09", reads_dates=True),
    "issued": Guide(dates.parse_date, "an ISO 8601 date", "2013, 2013-05 or 2013-05-09", reads_dates=True),
    "temporal": Guide(
        dates.parse_interval, "an ISO 8601 start and end", "2010/2015 or 2010-01-15/2015-06-30", reads_dates=True
    ),
    "frequency": Guide(parse_frequency, "a named frequency or a repeating ISO 8601 duration", "Monthly or R/P1M"),
    "contact_email": Guide(parse_email, "one e-mail address", "data@example.org"),
    "rights": Guide(_short, "at most 255 characters", "“Holds patients' names; ask the clinic”", is_advice=True),
    "spatial": Guide(
        check_spatial,
        "a place name, a point, a bounding box or GML",
        "“Lincoln, Nebraska”, “40.81,-96.70” or “-96.8,40.7,-96.6,40.9”",
        is_advice=True,
    ),
    "bureau_codes": Guide(codes.parse_bureau_code, "an agency's code, a colon and a bureau's code", "010:86"),
    "program_codes": Guide(codes.parse_program_code, "an agency's code, a colon and a program's code", "015:001"),
    "investment_uii": Guide(codes.parse_investment, "three digits, a hyphen and nine digits", "023-000000001"),
    "languages": Guide(parse_language, "an RFC 5646 language tag", "en or es-MX"),
    "media_type": MEDIA_TYPE,
    "described_by_type": MEDIA_TYPE,
    "described_by": ADDRESS,
    "conforms_to": ADDRESS,
    "landing_page": ADDRESS,
    "references": ADDRESS,
    "download_url": ADDRESS,
    "access_url": ADDRESS,
}

# What a complete description has, with an example of each.
REQUIRED = {
    "description": "“Every street tree, with its species and height”",
    "keywords": "trees, parks",
    "modified": "2013-05-09",
    "publisher": "Parks Department",
    "contact_name": "Open Data Team",
    "contact_email": "data@example.org",
    "access_level": "public",
}
REQUIRED_OF_AGENCIES = {"bureau_codes": "010:86", "program_codes": "015:001"}
RIGHTS_RULE = (
    "Restricted and non-public data needs a comment that says why, or how to get access, "
    f"such as {GUIDES['rights'].example}."
)
