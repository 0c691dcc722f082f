"""Words in a header that, with values of the right kind, tell what a column holds."""

import re
from typing import NamedTuple

from django.conf.locale import LANG_INFO

from core.hours import parse_days, weekday_of
from core.places.regions import plain_words, state_code
from core.reading.values import parse_email
from directory.formats.sheet import content, values

LANGUAGES = {
    plain_words(info[key])[-1]
    for info in LANG_INFO.values()
    for key in ("name", "name_local")
    if key in info and len(plain_words(info[key])) == 1
} | set(
    """chinese mandarin cantonese creole kreyol haitian tagalog filipino hmong somali amharic farsi dari pashto karen
    khmer lao yiddish gujarati navajo asl bsl ingles anglais englisch frances franzosisch spanisch espagnol espanhol
    aleman allemand arabe arabisch russisch russe turkisch ukrainisch polnisch""".split()  # noqa: SIM905
)
_KINDS_OF_HELP = (
    r"food|meal|pantr|grocer|breakfast|lunch|dinner|supper|snack|produce|soup|shelter|housing|rent\b|rental|health|"
    r"medical|dental|vision|pharma|prescription|clinic|legal|cloth|employ|jobs|educat|transport|utilit|financ|youth|"
    r"senior|child|famil|veteran|immigra|substance|recovery|detox|crisis|hotline|hygiene|shower|laundry|toilet|"
    r"restroom|diaper|furniture|disabilit|counsel|advice|benefits|pets|deliver|vaccin|testing|case manage|comida|"
    r"aliment|ducha|douche|dusche|repas|essen|kleid|ropa|vestiaire|salud|sante|saude|beratung|hebergement|ubernacht"
)
A_KIND_OF_HELP = re.compile(rf"(?i)\b(?:{_KINDS_OF_HELP})")
_PEOPLE = (
    r"men|males?|women|females?|trans|transgender|lgbt\w*|adults?|youths?|teens?|child(?:ren)?|kids|infants?|seniors?|elderly|"
    r"family|families|couples|veterans?|students?|refugees?|ages?|mujeres|hombres|ninos|familias|femmes|hommes|"
    r"enfants|familles|frauen|manner|kinder|jugendliche|senioren|familien|mulheres|homens|criancas|idosos"
)
# A column with one of these is about the record, and not about the service.
NEVER = r"ids?|v|score|source|verified|updated?|modified|created?|edit(?:ed)?|checked|count|old|match"
ELSEWHERE = r"image|media|img|photo|logo|icon|maps?|facebook|twitter|instagram|youtube|social|google|api|edit|donat\w+"
HOUSE_NUMBER = "house|blk|(?:block|building|bldg|door|premises|street|address)_number|number_(?:street|door)"
_TIME = "hours|times?|schedule|opening|open|operation|operating|availability|when|h?orar[a-z]{0,3}"
_OF_HOURS = re.compile(r"(?i)\b(?:appointment|hours|mornings|afternoons|evenings|varies)\b")
# With the spellings of other languages, and those that are cut short.
_PHONE = "phon[a-z]{0,2}|tele?[fp][a-z]{0,4}|landline|fax|tty|tdd|mobile|hotline|whatsapp|contact"


class Clue(NamedTuple):
    target: str
    # Each is a pattern for whole words of the header, in English.
    words: str
    test: content.Test
    unless: str = ""


def names_days(text: str) -> bool:
    words = re.findall(r"[^\W\d]+", text.lower())
    return any(
        word in ("daily", "weekdays", "weekends", "everyday", "m", "th") or weekday_of(word, words) is not None
        for word in words[:12]
    )


def is_sentence(text: str) -> bool:
    return values.is_words(text) and text.count(" ") >= 2 and not text.startswith(("{", "["))


def is_short_words(text: str) -> bool:
    return values.is_words(text) and len(text) < 60


def is_more_than_a_date(text: str) -> bool:
    return values.is_words(text) and values.is_not_a_figure(text)


def speaks_of_hours(text: str) -> bool:
    return len(text) < 300 and bool(content.has_times(text) or _OF_HOURS.search(text) or names_days(text))


def is_only_days(text: str) -> bool:
    return not re.search(r"\d\d|\d[ :-]", text) and bool(parse_days(text[:200]))


def _may_be_hours(text: str) -> bool:
    return (names_days(text) and not text.startswith(("{", "["))) or content.is_hours(text)


def _is_postcode(text: str) -> bool:
    return len(text) < 12 and values.has_digits(text) and not re.search(r"\A\d\d?(?:\.0)?\Z|[a-z]{3}", text)


# The first that fits a column holds.
CLUES = [
    Clue("phone_extension", "extension", re.compile(r"\D{0,5}\d{1,6}").fullmatch, "zip|postcode"),
    Clue("phone", f"{_PHONE}|sms|call|line|number", content.is_written_phone),
    Clue("phone", _PHONE, content.is_phone),
    Clue("phone_label", "phone_(?:number_)?(?:label|name|type|description|notes|purpose|kind)", values.is_words),
    Clue("email", "email|contact", parse_email),
    Clue("website", "website|web|url|link|page|site", values.is_website, ELSEWHERE),
    Clue("latitude", "latitude|y", values.is_precise_degrees),
    Clue("longitude", "longitude|long|x", values.is_precise_degrees),
    Clue("postcode", "postcode|zip|postal|post_code", _is_postcode, "served?|area|plus"),
    Clue("city", "city|town|locality|municipality", is_short_words, "code|served?|district|council|ward"),
    Clue("state", "state|province|address_region", is_short_words, "code|district|house|senate|funded"),
    Clue("county", "county", is_short_words, "code|served?|district"),
    Clue("country", "country", is_short_words, "origin"),
    Clue("street_type", "street_(?:type|suffix|class)|(?:type|clase|class)_street", is_short_words),
    Clue("street_number", "house|street_number|number_street|(?:address|dom)_number|civic", values.is_house_number),
    Clue("street_2", "address_(?:extra|additional|supplement)", lambda text: len(text) < 100),
    Clue("street", "address|street|location|where", content.is_street, "cross"),
    Clue("street", "address|street", values.is_words, "email|web|ip|cross|type|notes|information|description|suite"),
    Clue("street_2", "suite|address_line|address(?:_physical)?$", is_short_words, "email|web"),
    Clue("directions", "directions?|landmark|transit|location_(?:description|notes|information|details)", is_sentence),
    Clue("directions", "bus|tram|train|subway|metro|parking", values.is_words, "category"),
    Clue("frequency", "frequency|weeks?_of_month", is_short_words, "visits?"),
    Clue("opens", "open|opening|start|from|begin", values.is_time, "date|year"),
    Clue("closes", "close|closed|end|to|until|finish", values.is_time, "date|year"),
    Clue("hours_notes", "(?:hours|days?|schedule)_(?:notes|exceptions?)|notes_(?:[a-z]+_)?hours",
         values.is_words),
    Clue("hours_notes", "holidays?|season|months?_(?:open|closed)|dates_of|closures?", is_more_than_a_date),
    Clue("hours", f"{_TIME}|dates", content.is_hours, "wait|close|closed|closures?|holidays?"),
    Clue("days", "days?", names_days, "close|closed|closures?|holidays?"),
    Clue("hours", _TIME, _may_be_hours, "wait|close|closed|closures?|holidays?"),
    Clue("eligibility", "eligibility|eligible|requirements?|restrictions?|criteria|who", values.is_words, "documents"),
    Clue("audience", "population|audience|clientele|gender|public$|target_group|(?:people|pop|ages?)_served|"
         "recommended_for", values.is_words, "speaker"),
    Clue("application_process", "intake|instructions|referral|apply|next_steps?|application|appointment|"
         "registration|how_to", is_sentence),
    Clue("documents", "documents?|documentation|bring", is_sentence),
    Clue("cost", "costs?|fees?", values.is_words),
    Clue("languages", "languages?", values.is_words, "code"),
    Clue("areas", "coverage|catchment|areas?_served|service_area", values.is_words),
    Clue("accessibility", "accessibility|wheelchair|ada", values.is_words),
    Clue("description", "description|about|summary|overview|what", is_sentence, "type|status|category|code|name|fees?"),
    Clue("description", "(?:information|details?|services|offers?|offered|provides?|provided|mission)(?:_en)?$",
         is_sentence, "contact|type|category|name|area|page|address"),
    Clue("location", "(?:facility|site|shelter|center|clinic|pantry|church)$", values.is_name, "type|web|parent|on"),
    Clue("categories", "category|categories|services$|(?:service|resource|help|specialty)_type",
         values.is_categories, "code"),
]  # fmt: skip

# For yes/no columns, whose header is what the row has.
TICKS = [
    ("group_open", "(?:schedules?|hours|days?)_(?:\\w+_)?(?:open|active|enabled)$"),
    ("group_closed", "(?:schedules?|hours|days?)_(?:\\w+_)?closed?$"),
    ("referral", "(?:referral|voucher)(?:_(?:required|only))?$|(?:requires?|required|needs?|by)_referral"),
    ("appointment", "appointment(?:_(?:required|only))?$|(?:requires?|required|needs?|by)_appointment"),
    ("closed_for_now", "temp(?:orar(?:il)?y)?_(?:closed|inactive)|(?:closed|inactive)_temp(?:orar(?:il)?y)?"),
    ("closed", "\\A(?:is_|permanently_)?(?:closed|inactive)(?:_permanently)?$"),
    ("ticked_language", "|".join(sorted(LANGUAGES))),
    ("ticked_accessibility", "wheelchair|accessible|accessibility|ada|step_free|handicap\\w*"),
    (
        "ticked_audience",
        rf"\A(?:(?:serves?|accepts?|for|single|young|older)_)*(?:{_PEOPLE})(?:_(?:only|served|under|over|plus|with_children))?$",
    ),
    ("ticked_category", f"(?:{_KINDS_OF_HELP})[a-z]*|category|services?_[a-z]+|offers|provides"),
]

# For columns with no header: the targets that each may follow, and the test of its values.
UNHEADED: dict[str, tuple[tuple[str, ...], content.Test]] = {
    "city": (("street", "postcode"), lambda text: is_short_words(text) and not values.has_digits(text)),
    "state": (("city",), state_code),
    "postcode": (("street", "city", "state"), re.compile(r"\d{5}(?:-\d{4})?").fullmatch),
    "description": ((), content.is_prose),
}
