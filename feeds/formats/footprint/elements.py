"""Footprint's elements and the columns that hold them. Reading, writing and checking all follow this table."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

ROOT = "FootprintFeed"
VERSION = "0.1"
ZONE = "olsonTZ"


class Kind(Enum):
    # Strings: one that is never changed, one line of words, a text that may hold HTML, and a web address.
    EXACT = auto()
    LINE = auto()
    TEXT = auto()
    URL = auto()
    INTEGER = auto()
    DECIMAL = auto()
    YES_NO = auto()
    SEX = auto()
    DATE = auto()
    DURATION = auto()
    CLOCK = auto()
    STAMP = auto()
    # Its children come in any order, once each.
    GROUP = auto()
    # Its one kind of child repeats.
    LIST = auto()


STRINGS = (Kind.EXACT, Kind.LINE, Kind.TEXT, Kind.URL)


@dataclass(frozen=True, eq=False)
class Spec:
    name: str
    column: str
    kind: Kind = Kind.LINE
    required: bool = False
    children: tuple["Spec", ...] = ()
    # The column for its olsonTZ attribute.
    zone_column: str = ""

    @property
    def item(self) -> "Spec":
        return self.children[0]

    @cached_property
    def by_name(self) -> dict[str, "Spec"]:
        """Its children by their names in lower case. A list is also found by the name of its items."""
        lists = {child.item.name.lower(): child for child in self.children if child.kind is Kind.LIST}
        return lists | {child.name.lower(): child for child in self.children}

    @cached_property
    def headers(self) -> dict[str, str]:
        """Element names by column."""
        zones = {child.zone_column: f"{child.name} {ZONE}" for child in self.children if child.zone_column}
        return zones | {child.column: child.name for child in self.children}


def _group(name: str, *children: Spec, column: str = "", required: bool = False) -> Spec:
    return Spec(name, column, Kind.GROUP, required, children)


def _list(name: str, column: str, item: Spec) -> Spec:
    return Spec(name, column, Kind.LIST, item.required, (item,))


def _id(name: str) -> Spec:
    return Spec(name, "id", Kind.EXACT, required=True)


_LAST_UPDATED = Spec("lastUpdated", "last_updated", Kind.STAMP, zone_column="last_updated_zone")
_DESCRIPTION = Spec("description", "description", Kind.TEXT)
_DETAIL_URL = Spec("detailURL", "detail_url", Kind.URL)

FEED_INFO = _group(
    "FeedInfo",
    Spec("providerID", "provider_id", Kind.EXACT, required=True),
    Spec("providerName", "name", required=True),
    Spec("feedID", "feed_key", Kind.EXACT),
    Spec("createdDateTime", "created", Kind.STAMP, required=True),
    Spec("providerURL", "url", Kind.URL),
    Spec("termsOfUse", "terms_of_use", Kind.TEXT),
    _DESCRIPTION,
    column="info",
    required=True,
)
LOCATION = _group(
    "location",
    Spec("virtual", "virtual", Kind.YES_NO),
    Spec("name", "place_name"),
    Spec("streetAddress1", "street_1"),
    Spec("streetAddress2", "street_2"),
    Spec("streetAddress3", "street_3"),
    Spec("city", "city"),
    Spec("region", "region"),
    Spec("postalCode", "postal_code", Kind.EXACT),
    Spec("country", "country"),
    Spec("latitude", "latitude", Kind.DECIMAL),
    Spec("longitude", "longitude", Kind.DECIMAL),
    Spec("directions", "directions", Kind.TEXT),
    column="location",
)
SCHEDULE = _group(
    "dateTimeDuration",
    Spec("openEnded", "open_ended", Kind.YES_NO),
    Spec("startDate", "start_date", Kind.DATE),
    Spec("endDate", "end_date", Kind.DATE),
    Spec("iCalRecurrence", "recurrence", Kind.EXACT),
    Spec("duration", "duration", Kind.DURATION),
    Spec("startTime", "start_time", Kind.CLOCK, zone_column="time_zone"),
    Spec("endTime", "end_time", Kind.CLOCK, zone_column="end_time_zone"),
    Spec("timeFlexible", "time_flexible", Kind.YES_NO),
    Spec("commitmentHoursPerWeek", "hours_per_week", Kind.DECIMAL),
    required=True,
)
ORGANIZATION = _group(
    "Organization",
    _id("organizationID"),
    Spec("nationalEIN", "ein", Kind.EXACT),
    Spec("guidestarID", "guidestar_id", Kind.INTEGER),
    Spec("name", "name", required=True),
    Spec("missionStatement", "mission", Kind.TEXT),
    _DESCRIPTION,
    LOCATION,
    Spec("phone", "phone"),
    Spec("fax", "fax"),
    Spec("email", "email", Kind.EXACT),
    Spec("organizationURL", "website", Kind.URL),
    Spec("donateURL", "donate_url", Kind.URL),
    Spec("logoURL", "logo_url", Kind.URL),
    _DETAIL_URL,
)
OPPORTUNITY = _group(
    "VolunteerOpportunity",
    _id("volunteerOpportunityID"),
    _list("sponsoringOrganizationIDs", "sponsors", Spec("sponsoringOrganizationID", "", Kind.EXACT)),
    _list("volunteerHubOrganizationIDs", "hubs", Spec("volunteerHubOrganizationID", "", Kind.EXACT)),
    Spec("title", "title", required=True),
    Spec("abstract", "abstract", Kind.TEXT),
    Spec("volunteersNeeded", "volunteers_needed", Kind.INTEGER),
    Spec("rsvpCount", "rsvp_count", Kind.INTEGER),
    _list("dateTimeDurations", "schedules", SCHEDULE),
    _list("locations", "locations", LOCATION),
    Spec("paid", "paid", Kind.YES_NO),
    _list("audienceTags", "audiences", Spec("audienceTag", "")),
    _list("categoryTags", "categories", Spec("categoryTag", "")),
    Spec("minimumAge", "minimum_age", Kind.INTEGER),
    Spec("sexRestrictedTo", "sex_restricted_to", Kind.SEX),
    Spec("skills", "skills", Kind.TEXT),
    Spec("contactName", "contact_name"),
    Spec("contactPhone", "contact_phone"),
    Spec("contactEmail", "contact_email", Kind.EXACT),
    _DETAIL_URL,
    Spec("language", "language"),
    _DESCRIPTION,
    _LAST_UPDATED,
    Spec("expires", "expires", Kind.STAMP, zone_column="expires_zone"),
    Spec("self_directed", "self_directed", Kind.YES_NO),
    Spec("micro", "micro", Kind.YES_NO),
)
REVIEW = _group(
    "Review",
    _id("reviewID"),
    Spec("organizationID", "organization_id", Kind.EXACT),
    Spec("volunteerOpportunityID", "opportunity_id", Kind.EXACT),
    Spec("rating", "rating", Kind.DECIMAL),
    Spec("ratingMaximum", "rating_maximum", Kind.DECIMAL),
    Spec("text", "text", Kind.TEXT),
    Spec("reviewerName", "reviewer_name"),
    Spec("reviewerID", "reviewer_id", Kind.EXACT),
    Spec("reviewerRole", "reviewer_role"),
    _LAST_UPDATED,
)
ORGANIZATIONS = _list("Organizations", "organizations", ORGANIZATION)
OPPORTUNITIES = _list("VolunteerOpportunities", "opportunities", OPPORTUNITY)
REVIEWS = _list("Reviews", "reviews", REVIEW)
FEED = _group(ROOT, FEED_INFO, ORGANIZATIONS, OPPORTUNITIES, REVIEWS)
RECORDS = {spec.name.lower(): spec for spec in (FEED_INFO, ORGANIZATION, OPPORTUNITY, REVIEW)}
