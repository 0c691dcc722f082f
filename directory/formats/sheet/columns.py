"""What a column of a services sheet can hold, and the headers that keepers give it."""

import re
from collections.abc import Callable

from core.exchange.mapping import Target
from core.reading.values import parse_email
from directory.formats.sheet import values
from directory.models.conditions import CONDITION_FIELDS

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# Yes/no columns that withhold something, each with what it does.
FLAGS = {
    "hidden": "The rows that it marks are loaded as drafts",
    "shown": "The rows that it does not approve are loaded as drafts",
    "publication": "The rows that it does not approve are loaded as drafts",
    "confidential": "The addresses that it marks are confidential",
    "address_shown": "The addresses that it does not approve are confidential",
    "cell_hidden": "The cells that it marks are kept for staff",
    "cell_shown": "The cells that it does not approve are kept for staff",
}

TRANSLATION = "translation"
FOR_MAIL = "street_for_mail"

# What keepers call the thing that a row lists, by whether they think of it as a service, a place or a provider.
_SERVICE = r"(?:service|program|programme|resource|project|activity|group|listing)"
_PLACE = r"(?:site|location|facility|center|centre|clinic|shelter|pantry|school|branch|venue|place|market|hospital)"
_PROVIDER = r"(?:organi[sz]ation|org|agency|provider|sponsor|operator|partner|company|business|charity|nonprofit)"
_OF = rf"(?:(?:{_SERVICE}|{_PLACE}|{_PROVIDER}|physical|public|main|primary|general|office|user)_?){{0,2}}"
_OPENS = r"(?:opens?|opening|start|from|begin)(?:_?(?:time|at|hour))?"
_CLOSES = r"(?:closes?|closing|end|to|finish)(?:_?(?:time|at|hour))?"


def _target(
    name: str,
    label: str,
    synonyms: str = "",
    pattern: str = "",
    test: Callable[[str], object] | None = None,
    repeats: bool = False,
) -> Target:
    return Target(name, label, re.split(r",\s+", synonyms) if synonyms else (), test, pattern, repeats, name in FLAGS)


def _named(thing: str) -> str:
    return rf"(?:[a-z]+_){{0,2}}{thing}_?(?:name|nm|title)(?:_s)?|name_of_(?:\w+_)?{thing}(?:_\w+)?"


def _day(day: str) -> list[Target]:
    """Their headers are known by the day that they name, in `guessing`."""
    endings = ("", "_opens", "_closes", "_closed", "_notes")
    return [_target(day + ending, day.title() + ending.replace("_", " "), repeats=True) for ending in endings]


# fmt: off
# The columns of our own sheet, in its order.
WRITTEN = [
    _target("name", "Service name", """program name, programme name, resource name, title, service, program, programme,
        resource, listing, nombre, nom""", _named(f"{_SERVICE}s?"), values.is_name),
    _target("organization", "Organization", """organization name, organisation name, organisation, agency name,
        agency, org name, org, provider name, provider, sponsor name, sponsor, operator, operated by, run by,
        provided by, organizer, lead agency, company, business, charity, organización, organisme""",
        rf"{_named(_PROVIDER)}|(?:sponsoring|operating|service|host|partner)_{_PROVIDER}", values.is_words),
    _target("description", "Description", """service description, program description, description of services, desc,
        about, details, public notes, overview, descripción""",
        rf"{_OF}(?:full_|long_)?descriptio?n?(?:_of_\w+)?", values.is_words, repeats=True),
    _target("categories", "Categories", """category, service type, type, type of service, taxonomy, services,
        services offered, services provided, subcategory, subtype, need, needs, topic, categoría""",
        rf"(?:{_OF}|sub_|secondary_|service_sub_)(?:type|categor(?:y|ies))(?:_s)?"
        rf"|types?_of_(?:{_SERVICE}|{_PLACE}|help)\w*",
        values.is_categories, repeats=True),
    _target("status", "Status", "active, is active, open closed, operating status, operational status",
        rf"{_OF}status", values.is_status),
    _target("alert", "Alert", "public notice, service alert"),
    _target("location", "Place name", """location name, site name, facility name, site, facility, venue, clinic,
        shelter, pantry, food pantry, food bank, center, centre, health center, school, branch""",
        _named(rf"(?:{_PLACE}|bank|kitchen|church|library|park|store|building)"), values.is_name),
    _target("street", "Address", """street address, address 1, address line 1, physical address, street, street name,
        street 1, full address, addr, addr 1, addrln1, address fu, dirección, adresse""",
        rf"(?:distribution_)?{_OF}(?:street_?)?(?:address|addr|street)(?:_?(?:line_?)?1)?"),
    _target("street_2", "Address line 2", "address 2, street 2, addr 2, addrln2, suite, unit, floor, room",
        rf"{_OF}(?:street_?)?(?:address|addr|street)_?(?:line_?)?[2-4]|additional_address\w*", repeats=True),
    _target("city", "City", "town, city town, town city, town or city, municipality, locality, borough, ciudad, ville",
        rf"{_OF}(?:address_)?(?:city|town)", values.is_words),
    _target("county", "County", "county name", rf"{_OF}county", values.is_words),
    _target("state", "State", "province, state province, state or province, st, prov",
        rf"{_OF}(?:address_)?(?:state|province)(?:_abbreviation|_code)?", values.is_words),
    _target("postcode", "Postal code", "zip, zip code, zip5, postal, postal cod, zip postal code, código postal",
        rf"{_OF}(?:address_)?(?:zip|post|postal)(?:_?code)?"),
    _target("country", "Country", "country code"),
    _target("phone", "Phone", """phone number, telephone, telephone number, phones, phone numbers, tel, phone no,
        contact number, contact phone, contact phone number, hotline, helpline, toll free, fax, fax number, tty,
        teléfono, téléphone""",
        rf"{_OF}(?:intake_|hotline_|alternate_|alt_|secondary_)?"
        r"(?:tele)?phone(?:_?(?:number|num|no))?(?:_s|_?\d)?",
        values.may_be_phone, repeats=True),
    _target("email", "Email", "email address, contact email, correo, courriel", rf"{_OF}e_?mail(?:_address)?",
        parse_email),
    _target("website", "Website", "url, web, web address, web page, website url, link, homepage, sitio web",
        rf"{_OF}(?:web_?site|url|web_address|web_?link)(?:_?url|_address)?", values.is_website),
    _target("hours", "Hours", """opening hours, hours of operation, operating hours, open hours, opening times,
        schedule, days and hours, days hours, days and times, days times, day time, day and time, business hours,
        hours open, time, times, when, horario, horaires""",
        rf"(?:{_OF}|distribution_|meal_|regular_|operation_)(?:hours|times?|schedule)"
        r"|(?:days?_(?:and_)?)?(?:hours|times?)_of_(?:operations?|service|distribution)",
        values.is_not_a_figure, repeats=True),
    _target("hours_notes", "Hours notes", """hours note, notes on hours, schedule notes, hours comments, season,
        months of operation, months, dates""", repeats=True),
    _target("eligibility", "Who can get it", """eligibility description, eligibility requirements,
        eligibility criteria, who is eligible, requirements, restrictions, qualifications""", test=values.is_words,
        repeats=True),
    _target("audience", "Meant for", "population served, populations served, population, target population, serves",
        r"(?:target_)?(?:populations?|clients|who)_(?:served|they_serve|we_serve|m_f\w*)", values.is_words),
    _target("minimum_age", "Youngest age", "min age, age min, age from"),
    _target("maximum_age", "Oldest age", "max age, age max, age to"),
    _target("application_process", "How to get it", """how to apply, how to access, how to enroll, intake,
        intake process, intake procedure, referral process""", test=values.is_words, repeats=True),
    _target("is_referral_needed", "Referral is needed"),
    _target("is_appointment_needed", "Appointment is needed"),
    _target("is_id_needed", "ID is needed"),
    _target("is_faith_based", "Is faith-based"),
    _target("only_for", "Is only for"),
    _target("documents", "What to bring", "required documents, documents required, documents needed"),
    _target("cost", "Cost", "fees, fee, costs, price, fees description, fee structure, program fees"),
    _target("payment", "Ways to pay", "method of payment, payment options, payment methods, insurance accepted",
        test=values.is_words),
    _target("languages", "Languages", "language, languages spoken, languages offered, language s, language s spoken"),
    _target("interpretation", "Interpreters", "interpretation services"),
    _target("wait_time", "Wait"),
    _target("areas", "Area served",
        "service area, service areas, areas served, coverage area, counties served, zip codes served"),
    _target("accessibility", "Accessibility", "accessibility features, disabled access", test=values.is_words),
    _target("directions", "Getting there",
        "transportation, public transportation, transit, cross street, cross streets", test=values.is_words,
        repeats=True),
    _target("summary", "Summary", "short description, short desc"),
    _target("alternate_name", "Other name", "aka, also known as, alternative name"),
    _target("keywords", "Search words", "tags, keyword, search terms"),
    _target("checked", "Last checked", "last verified, date verified, verified on, last confirmed, assured date"),
    _target("organization_description", "Organization description", "agency description, organisation description"),
    _target("organization_website", "Organization website"),
    _target("latitude", "Latitude", "lat, y, point y, y coord, y coordinate, latitud",
        r"\w+_lat(?:itude)?|latitude_\w+", values.is_degrees),
    _target("longitude", "Longitude", "lon, lng, long, x, point x, x coord, x coordinate, longitud",
        r"\w+_(?:lon|lng|longitude)|longitude_\w+", values.is_degrees),
    _target("confidential", "Confidential", "confidenti, hide address, safe house, undisclosed location",
        r"(?:\w+_)?confidential(?:_(?:address|location|site|y_n|yes_no))*"
        r"|(?:address|location)_(?:is_)?(?:private|hidden|withheld|secret)|(?:private|hidden|secret|hide)_location",
        repeats=True),
]
# Only in a sheet of everything.
WITHHELD = [
    _target("publication", "Publication", """published, publish, public, is public, is published, visible, show on map,
        show on website, ok to publish, approved""", test=values.is_publication),
    _target("organization_publication", "Organization publication"),
    _target("location_publication", "Place publication"),
    _target("internal_notes", "Internal notes", "staff notes, private notes, admin notes, internal comments"),
    _target("checked_by", "Checked by (email)", "assurer email", test=parse_email),
]
IDS = [
    _target("id", "Service ID",
        "global id, guid, uuid, unique id, record id, uid, program id, resource id, listing id"),
    _target("organization_id", "Organization ID", "org id, agency id, organisation id"),
    _target("location_id", "Location ID"),
]
# Other ways of saying the same things, which are read but never written.
_READ_ONLY = [
    _target("street_number", "House number",
        "street number, street no, street num, address number, building number", test=values.has_digits),
    _target(FOR_MAIL, "Mailing address, in a list with no other"),
    _target("city_line", "City, state and postal code", "city state zip, city state, city st zip, city state zip code"),
    _target("point", "Map point",
        "coordinates, lat long, lat lng, lat lon, geom, the geom, geometry, wkt, georeference", test=values.read_point),
    _target("street_type", "Kind of street, such as Avenue or Calle"),
    _target("phone_extension", "Phone extension", "ext, extension, phone ext", repeats=True),
    _target("phone_label", "What a phone is for", repeats=True),
    _target("ages", "Ages served", "age, age range, age group, age groups, age requirements"),
    _target("days", "Days open", "day, day s, open days, day of week, days of week, day of the week, weekday, date",
        r"days?_of_(?:operations?|service|distribution)|(?:distribution|service|operating|meal)_days?",
        values.is_not_a_figure, repeats=True),
    _target("frequency", "How often", "week of month, week of the month, weeks, week, recurrence", repeats=True),
    _target("opens", "Opens at", "time open, time from", rf"{_OF}{_OPENS}", values.is_time, repeats=True),
    _target("closes", "Closes at", "time close, time closed, time to", rf"{_OF}{_CLOSES}", values.is_time,
        repeats=True),
    _target("group_open", "Yes or no: open on those days", repeats=True),
    _target("group_closed", "Yes or no: closed on those days", repeats=True),
    _target("valid_from", "First date", "start date, date from, season start, open date, opening date"),
    _target("valid_to", "Last date", "end date, date to, season end, close date, closing date"),
    *(target for day in DAYS for target in _day(day)),
    _target("referral", "Yes or no: a referral is needed"),
    _target("appointment", "Yes or no: an appointment is needed"),
    _target("closed_for_now", "Yes or no: temporarily closed"),
    _target("closed", "Yes or no: no longer running"),
    _target("ticked_category", "Yes or no: the category in the header", repeats=True),
    _target("ticked_language", "Yes or no: the language in the header", repeats=True),
    _target("ticked_audience", "Yes or no: for the people or ages in the header", repeats=True),
    _target("ticked_accessibility", "Yes or no: the accessibility feature in the header", repeats=True),
    _target(TRANSLATION, "Translation of the column that the header names", repeats=True),
    _target("hidden", "Hide from the public", repeats=True),
    _target("shown", "Show to the public only if yes", repeats=True),
    _target("address_shown", "Show the address only if yes", repeats=True),
    _target("cell_hidden", "Hide the phone or other cell that the header names", repeats=True),
    _target("cell_shown", "Show the phone or other cell that the header names only if yes", repeats=True),
]
# fmt: on

TARGETS = [*WRITTEN, *WITHHELD, *IDS, *_READ_ONLY]
DAY_TARGETS = frozenset(target.name for day in DAYS for target in _day(day))
LABELS = {target.name: target.label for target in TARGETS}

# By table, the targets that are simply one field each.
FIELDS = {
    "service": {
        "name": "name",
        "description": "description",
        "summary": "short_desc",
        "alternate_name": "alternate_name",
        "status": "status",
        "alert": "alert",
        "email": "email",
        "website": "url",
        "eligibility": "eligibility_description",
        "audience": "audience",
        "minimum_age": "minimum_age",
        "maximum_age": "maximum_age",
        "application_process": "application_process",
        **{name: name for name in (*CONDITION_FIELDS.values(), "only_for")},
        "cost": "fees_description",
        "payment": "method_of_payment",
        "interpretation": "interpretation_services",
        "wait_time": "wait_time",
        "keywords": "keywords",
        "checked": "assured_date",
        "checked_by": "assurer_email",
        "publication": "publication",
        "internal_notes": "internal_notes",
    },
    "organization": {
        "organization": "name",
        "organization_description": "description",
        "organization_website": "website",
        "organization_publication": "publication",
    },
    "location": {
        "location": "name",
        "directions": "transportation",
        "latitude": "latitude",
        "longitude": "longitude",
        "confidential": "confidential",
        "location_publication": "publication",
    },
    "address": {
        "street": "address_1",
        "street_2": "address_2",
        "city": "city",
        "county": "region",
        "state": "state_province",
        "postcode": "postal_code",
        "country": "country",
    },
}
# By table, the targets that list one field of its parts: the key in its document, and that field.
LISTED = {
    "service": {
        "languages": ("languages", "name"),
        "documents": ("required_documents", "document"),
        "areas": ("service_areas", "name"),
    },
    "location": {"accessibility": ("accessibility", "description")},
}
# Starts the header of a record's extension field. A service's has it only where its name alone would mislead.
EXTENSION_PREFIXES = {"service": "Service: ", "organization": "Organization: ", "location": "Place: "}
