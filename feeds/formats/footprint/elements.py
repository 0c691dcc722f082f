"""Footprint's elements and the columns that hold them. Reading, writing and checking all follow this table."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

ROOT = "FootprintFeed"
VERSION = "0.1"
ZONE = "olsonTZ"


class ElementType(Enum):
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


STRINGS = (ElementType.EXACT, ElementType.LINE, ElementType.TEXT, ElementType.URL)


@dataclass(frozen=True, eq=False)
class ElementSpec:
    name: str
    column: str
    kind: ElementType = ElementType.LINE
    required: bool = False
    children: tuple["ElementSpec", ...] = ()
    # The column for its olsonTZ attribute.
    zone_column: str = ""

    @property
    def item(self) -> "ElementSpec":
        return self.children[0]

    @cached_property
    def by_name(self) -> dict[str, "ElementSpec"]:
        """Its children by their names in lower case. A list is also found by the name of its items."""
        lists = {child.item.name.lower(): child for child in self.children if child.kind is ElementType.LIST}
        return lists | {child.name.lower(): child for child in self.children}

    @cached_property
    def headers(self) -> dict[str, str]:
        """Element names by column."""
        zones = {child.zone_column: f"{child.name} {ZONE}" for child in self.children if child.zone_column}
        return zones | {child.column: child.name for child in self.children}


def _group(name: str, *children: ElementSpec, column: str = "", required: bool = False) -> ElementSpec:
    return ElementSpec(name, column, ElementType.GROUP, required, children)


def _list(name: str, column: str, item: ElementSpec) -> ElementSpec:
    return ElementSpec(name, column, ElementType.LIST, item.required, (item,))


def _id(name: str) -> ElementSpec:
    return ElementSpec(name, "id", ElementType.EXACT, required=True)


_LAST_UPDATED = ElementSpec("lastUpdated", "last_updated", ElementType.STAMP, zone_column="last_updated_zone")
_DESCRIPTION = ElementSpec("description", "description", ElementType.TEXT)
_DETAIL_URL = ElementSpec("detailURL", "detail_url", ElementType.URL)

FEED_INFO = _group(
    "FeedInfo",
    ElementSpec("providerID", "provider_id", ElementType.EXACT, required=True),
    ElementSpec("providerName", "name", required=True),
    ElementSpec("feedID", "feed_key", ElementType.EXACT),
    ElementSpec("createdDateTime", "created", ElementType.STAMP, required=True),
    ElementSpec("providerURL", "url", ElementType.URL),
    ElementSpec("termsOfUse", "terms_of_use", ElementType.TEXT),
    _DESCRIPTION,
    column="info",
    required=True,
)
LOCATION = _group(
    "location",
    ElementSpec("virtual", "virtual", ElementType.YES_NO),
    ElementSpec("name", "place_name"),
    ElementSpec("streetAddress1", "street_1"),
    ElementSpec("streetAddress2", "street_2"),
    ElementSpec("streetAddress3", "street_3"),
    ElementSpec("city", "city"),
    ElementSpec("region", "region"),
    ElementSpec("postalCode", "postal_code", ElementType.EXACT),
    ElementSpec("country", "country"),
    ElementSpec("latitude", "latitude", ElementType.DECIMAL),
    ElementSpec("longitude", "longitude", ElementType.DECIMAL),
    ElementSpec("directions", "directions", ElementType.TEXT),
    column="location",
)
SCHEDULE = _group(
    "dateTimeDuration",
    ElementSpec("openEnded", "open_ended", ElementType.YES_NO),
    ElementSpec("startDate", "start_date", ElementType.DATE),
    ElementSpec("endDate", "end_date", ElementType.DATE),
    ElementSpec("iCalRecurrence", "recurrence", ElementType.EXACT),
    ElementSpec("duration", "duration", ElementType.DURATION),
    ElementSpec("startTime", "start_time", ElementType.CLOCK, zone_column="time_zone"),
    ElementSpec("endTime", "end_time", ElementType.CLOCK, zone_column="end_time_zone"),
    ElementSpec("timeFlexible", "time_flexible", ElementType.YES_NO),
    ElementSpec("commitmentHoursPerWeek", "hours_per_week", ElementType.DECIMAL),
    required=True,
)
ORGANIZATION = _group(
    "Organization",
    _id("organizationID"),
    ElementSpec("nationalEIN", "ein", ElementType.EXACT),
    ElementSpec("guidestarID", "guidestar_id", ElementType.INTEGER),
    ElementSpec("name", "name", required=True),
    ElementSpec("missionStatement", "mission", ElementType.TEXT),
    _DESCRIPTION,
    LOCATION,
    ElementSpec("phone", "phone"),
    ElementSpec("fax", "fax"),
    ElementSpec("email", "email", ElementType.EXACT),
    ElementSpec("organizationURL", "website", ElementType.URL),
    ElementSpec("donateURL", "donate_url", ElementType.URL),
    ElementSpec("logoURL", "logo_url", ElementType.URL),
    _DETAIL_URL,
)
OPPORTUNITY = _group(
    "VolunteerOpportunity",
    _id("volunteerOpportunityID"),
    _list("sponsoringOrganizationIDs", "sponsors", ElementSpec("sponsoringOrganizationID", "", ElementType.EXACT)),
    _list("volunteerHubOrganizationIDs", "hubs", ElementSpec("volunteerHubOrganizationID", "", ElementType.EXACT)),
    ElementSpec("title", "title", required=True),
    ElementSpec("abstract", "abstract", ElementType.TEXT),
    ElementSpec("volunteersNeeded", "volunteers_needed", ElementType.INTEGER),
    ElementSpec("rsvpCount", "rsvp_count", ElementType.INTEGER),
    _list("dateTimeDurations", "schedules", SCHEDULE),
    _list("locations", "locations", LOCATION),
    ElementSpec("paid", "paid", ElementType.YES_NO),
    _list("audienceTags", "audiences", ElementSpec("audienceTag", "")),
    _list("categoryTags", "categories", ElementSpec("categoryTag", "")),
    ElementSpec("minimumAge", "minimum_age", ElementType.INTEGER),
    ElementSpec("sexRestrictedTo", "sex_restricted_to", ElementType.SEX),
    ElementSpec("skills", "skills", ElementType.TEXT),
    ElementSpec("contactName", "contact_name"),
    ElementSpec("contactPhone", "contact_phone"),
    ElementSpec("contactEmail", "contact_email", ElementType.EXACT),
    _DETAIL_URL,
    ElementSpec("language", "language"),
    _DESCRIPTION,
    _LAST_UPDATED,
    ElementSpec("expires", "expires", ElementType.STAMP, zone_column="expires_zone"),
    ElementSpec("self_directed", "self_directed", ElementType.YES_NO),
    ElementSpec("micro", "micro", ElementType.YES_NO),
)
REVIEW = _group(
    "Review",
    _id("reviewID"),
    ElementSpec("organizationID", "organization_id", ElementType.EXACT),
    ElementSpec("volunteerOpportunityID", "opportunity_id", ElementType.EXACT),
    ElementSpec("rating", "rating", ElementType.DECIMAL),
    ElementSpec("ratingMaximum", "rating_maximum", ElementType.DECIMAL),
    ElementSpec("text", "text", ElementType.TEXT),
    ElementSpec("reviewerName", "reviewer_name"),
    ElementSpec("reviewerID", "reviewer_id", ElementType.EXACT),
    ElementSpec("reviewerRole", "reviewer_role"),
    _LAST_UPDATED,
)
ORGANIZATIONS = _list("Organizations", "organizations", ORGANIZATION)
OPPORTUNITIES = _list("VolunteerOpportunities", "opportunities", OPPORTUNITY)
REVIEWS = _list("Reviews", "reviews", REVIEW)
FEED = _group(ROOT, FEED_INFO, ORGANIZATIONS, OPPORTUNITIES, REVIEWS)
RECORDS = {spec.name.lower(): spec for spec in (FEED_INFO, ORGANIZATION, OPPORTUNITY, REVIEW)}
