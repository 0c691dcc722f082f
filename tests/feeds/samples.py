"""Small fictional feeds."""

from datetime import datetime
from unittest import mock

from lxml import etree

from tests.support.shared import shared

ONGOING = "<openEnded>Yes</openEnded>"
TRENTON = "<city>Trenton</city><region>NJ</region><postalCode>08608</postalCode>"


def tags(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def organization(key="1", name="Alder Street Mission", **values):
    return f"<Organization>{tags(organizationID=key, name=name, **values)}</Organization>"


def opportunity(key="1", title="Sort cans", when=(ONGOING,), where=(TRENTON,), sponsors=(), hubs=(), **values):
    lists = {
        "dateTimeDurations": "".join(tags(dateTimeDuration=each) for each in when),
        "locations": "".join(tags(location=each) for each in where),
        "sponsoringOrganizationIDs": "".join(tags(sponsoringOrganizationID=each) for each in sponsors),
        "volunteerHubOrganizationIDs": "".join(tags(volunteerHubOrganizationID=each) for each in hubs),
    }
    content = tags(volunteerOpportunityID=key, title=title, **lists, **values)
    return f"<VolunteerOpportunity>{content}</VolunteerOpportunity>\n"


def feed(*opportunities, organizations=(), reviews="", provider="7", name="Valley Exchange"):
    info = tags(providerID=provider, providerName=name, createdDateTime="2030-01-01T00:00:00")
    content = tags(
        FeedInfo=info,
        Organizations="".join(organizations),
        VolunteerOpportunities="".join(opportunities),
        Reviews=reviews,
    )
    return f'<?xml version="1.0"?>\n<FootprintFeed schemaVersion="0.1">\n{content}</FootprintFeed>\n'


def at(moment):
    """A context in which it is that moment."""
    return mock.patch("django.utils.timezone.now", return_value=datetime.fromisoformat(moment))


def schema():
    return etree.XMLSchema(etree.parse(shared("specs/footprint-0.1.xsd")))


PLACE = """<virtual>No</virtual><name>Mill Hall</name><streetAddress1>1 Mill Row</streetAddress1>
<streetAddress2>Floor 2</streetAddress2><streetAddress3>Room 3</streetAddress3><city>Trenton</city><region>NJ</region>
<postalCode>08608</postalCode><country>US</country><latitude>40.22</latitude><longitude>-74.76</longitude>
<directions>Side door</directions>"""
FULL = f"""<?xml version="1.0" encoding="UTF-8"?>
<FootprintFeed schemaVersion="0.1">
<FeedInfo><providerID>valley.example.org</providerID><providerName>Valley Exchange</providerName><feedID>east</feedID>
<createdDateTime olsonTZ="America/Denver">2030-01-02T03:04:05</createdDateTime>
<providerURL>https://valley.example.org/</providerURL><termsOfUse>Link back &amp; share.</termsOfUse>
<description>Eastern listings</description></FeedInfo>
<Organizations>
<Organization><organizationID>a</organizationID><nationalEIN>00-1234567</nationalEIN><guidestarID>91</guidestarID>
<name>Café Compañeros</name><missionStatement>Feed people.</missionStatement><description>Since 1990.</description>
<location>{PLACE}</location><phone>609-555-0101</phone><fax>609-555-0102</fax><email>cafe@example.org</email>
<organizationURL>https://cafe.example.org/</organizationURL><donateURL>https://cafe.example.org/give?a=1&amp;b=2</donateURL>
<logoURL>https://cafe.example.org/logo.png</logoURL><detailURL>https://valley.example.org/a</detailURL></Organization>
{organization("b", "Second Sponsor")}{organization("h", "River Hub")}
</Organizations>
<VolunteerOpportunities><VolunteerOpportunity><volunteerOpportunityID>urn:x:1 2</volunteerOpportunityID>
<sponsoringOrganizationIDs><sponsoringOrganizationID>b</sponsoringOrganizationID>
<sponsoringOrganizationID>a</sponsoringOrganizationID></sponsoringOrganizationIDs>
<volunteerHubOrganizationIDs><volunteerHubOrganizationID>h</volunteerHubOrganizationID></volunteerHubOrganizationIDs>
<title>=Serve supper</title><abstract>Cook for sixty.</abstract><volunteersNeeded>-999</volunteersNeeded>
<rsvpCount>0</rsvpCount><dateTimeDurations><dateTimeDuration><openEnded>No</openEnded><startDate>2090-01-03</startDate>
<endDate>2090-06-30</endDate><iCalRecurrence>FREQ=WEEKLY;BYDAY=TU</iCalRecurrence><duration>P6M</duration>
<startTime olsonTZ="America/New_York">17:00:00</startTime><endTime olsonTZ="America/Chicago">18:30:00</endTime>
<timeFlexible>Yes</timeFlexible><commitmentHoursPerWeek>2.5</commitmentHoursPerWeek></dateTimeDuration>
</dateTimeDurations><locations><location>{PLACE}</location><location><virtual>Yes</virtual></location></locations>
<paid>Yes</paid><audienceTags><audienceTag>Teens</audienceTag><audienceTag>Groups, large</audienceTag></audienceTags>
<categoryTags><categoryTag>Hunger</categoryTag></categoryTags><minimumAge>16</minimumAge>
<sexRestrictedTo>Female</sexRestrictedTo><skills>Chopping</skills><contactName>Volunteer desk</contactName>
<contactPhone>609-555-0103 x4</contactPhone><contactEmail>desk@example.org</contactEmail>
<detailURL>https://valley.example.org/1</detailURL><language>Spanish</language>
<description>Ages &lt; 18 need a form.
Bring an apron.</description><lastUpdated olsonTZ="America/Denver">2030-01-01T08:00:00</lastUpdated>
<expires olsonTZ="Etc/UTC">2090-06-01T00:00:00</expires><self_directed>Yes</self_directed><micro>Yes</micro>
</VolunteerOpportunity></VolunteerOpportunities>
<Reviews><Review><reviewID>r</reviewID><organizationID>a</organizationID>
<volunteerOpportunityID>urn:x:1 2</volunteerOpportunityID><rating>4.5</rating><ratingMaximum>5</ratingMaximum>
<text>Well run.</text><reviewerName>A regular</reviewerName><reviewerID>u9</reviewerID>
<reviewerRole>volunteer</reviewerRole>
<lastUpdated olsonTZ="America/Chicago">2029-12-01T12:00:00</lastUpdated></Review></Reviews>
</FootprintFeed>
"""
