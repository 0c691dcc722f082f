"""The export's columns, by their headers in lower case with nothing between the words."""

from core.reading.tables import normalise_header

# By table, each field with the columns that fill it.
Fields = dict[str, tuple[str, ...]]

NAMES = ("publicname", "officialname", "alternatename")
LINKS = (
    "resourceagencynum", "taxonomylevelname", "parentagency", "parentagencynum", "connectstositenum",
    "connectstoprogramnum",
)  # fmt: skip
_EVERY_LISTING: Fields = {
    "alternate_name": ("alternatename",),
    "description": ("agencydescription",),
    "internal_notes": ("internalnotes", "internalnotesforeditorsandviewers"),
}
ORGANIZATION: Fields = _EVERY_LISTING | {
    "email": ("emailaddressmain",),
    "website": ("websiteaddress",),
    "tax_status": ("irsstatus",),
    "tax_id": ("fein",),
    "year_incorporated": ("yearincorporated",),
    "legal_status": ("legalstatus",),
    "accreditations": ("licenseaccreditation",),
}
SITE: Fields = _EVERY_LISTING
DIRECTIONS = ("physicallocationdescription", "publicaccesstransportation", "busserviceaccess")
SERVICE: Fields = _EVERY_LISTING | {
    "keywords": ("searchhints",),
    "eligibility_description": ("eligibility",),
    "application_process": ("applicationprocess",),
    "fees_description": ("feestructuresource",),
    "method_of_payment": ("paymentmethods",),
    "wait_time": ("normalwaittime",),
    "accreditations": ("licenseaccreditation",),
    "minimum_age": ("customminimumage",),
    "maximum_age": ("custommaximumage",),
    "assured_date": ("lastverifiedon",),
    "assurer_email": ("lastverifiedbyemailaddress",),
}
# A program that leaves these empty has its agency's.
INHERITED: Fields = {"email": ("emailaddressmain",), "url": ("websiteaddress",)}
# What a program may do differently at one site, and how the note on that place introduces it.
DIFFERENCES = {
    "agencydescription": "",
    "eligibility": "Who can get it: ",
    "applicationprocess": "How to get it: ",
    "documentsrequired": "What to bring: ",
    "feestructuresource": "Cost: ",
    "languagesoffered": "Languages: ",
    "emailaddressmain": "Email: ",
    "websiteaddress": "Website: ",
}
AUDIENCES = {
    "eligibilitychild": "Children",
    "eligibilityteen": "Teens",
    "eligibilityadult": "Adults",
    "eligibilityfamily": "Families",
    "eligibilityfemale": "Women",
    "eligibilitymale": "Men",
}
LANGUAGES = ("languagesofferedlist", "languagesoffered")
COVERAGE = ("coverage", "coveragearea", "coverageareatext")
HOURS = ("hours", "hoursofoperation")
TERMS = ("taxonomycodes", "taxonomyterm", "taxonomyterms", "taxonomytermsnotdeactivated", "categories")
# Each follows "physical" or "mailing".
ADDRESS = {
    "address_1": "address1",
    "address_2": "address2",
    "city": "city",
    "region": "county",
    "state_province": "stateprovince",
    "postal_code": "postalcode",
    "country": "country",
}
# By the start that a phone's columns share: the column of its number, and what it is for.
PHONES = {
    **{f"phone{number}": (f"phone{number}number", "") for number in range(1, 10)},
    "phonenumberhotline": ("phonenumberhotline", "Hotline"),
    "phonetollfree": ("phonetollfree", "Toll free"),
    "phonenumberbusinessline": ("phonenumberbusinessline", "Business line"),
    "phonenumberafterhours": ("phonenumberafterhours", "After hours"),
    "phonenumberoutofarea": ("phonenumberoutofarea", "Out of area"),
    "phonetty": ("phonetty", "TTY"),
    "phonefax": ("phonefax", "Fax"),
}
PEOPLE = ("maincontact", "seniorworker")
# Yes/no columns, with the services sheet's words for what they do.
FLAGS = {
    "excludefromwebsite": "hidden",
    "excludefromdirectory": "hidden",
    "customdeletedrecord": "hidden",
    "availablefordirectory": "shown",
    "availableforreferral": "shown",
    "physicaladdressisprivate": "confidential",
}
# Headers that other systems' files seldom have.
TELLING = frozenset(
    {*LINKS, *FLAGS, *DIRECTIONS, "publicname", "agencystatus", "agencydescription", "emailaddressmain"}
    | {"phone1number", "physicalstateprovince", "feestructuresource", "taxonomycodes"}
)


def column_of(header: str) -> str:
    return normalise_header(header).replace("_", "")
