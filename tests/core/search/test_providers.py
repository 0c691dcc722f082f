"""A listing that gives the help, and that the visitor can use, leads one that only has its words."""

import pytest

from core.search.words import understand
from core.search.words.providers import TABLES
from core.search.words.thesaurus import shipped_needs
from directory.publishing.audiences import _described
from directory.publishing.descriptions import is_a_business, is_closed_to_newcomers
from directory.publishing.hotlines import town_served
from tests.core.search.test_first_results import HERE, away, by
from tests.support.finding import directory, names, service
from tests.support.rows import row


def listing(name, km, description, *categories, targets=()):
    terms = [(term, "") for term in categories] + [(term, "target population") for term in targets]
    rows = service(name, away(km), description=description)
    for term, link_type in terms:
        key = f"{name}: {term}"
        rows.append(row("taxonomy_term", key, name=term))
        rows.append(row("attribute", link_entity="service", link_id=name, taxonomy_term_id=key, link_type=link_type))
    return rows


def test_the_lists_are_of_needs_that_the_thesaurus_has():
    assert {key for table in TABLES for key in table} <= shipped_needs().keys()


@pytest.mark.django_db
def test_a_category_says_who_gives_the_help(client):
    directory(
        listing("Tri-County Dental Society", 0, "Dental news for dentists.", "Dental Care"),
        listing("Rowan Health", 5, "Doctors, vaccines, a pharmacy and dental visits.", "General Dentistry"),
        listing("Childbirth Evenings", 0, "Prenatal talks on pregnancy and childbirth.", "Prepared Childbirth"),
        listing("Sorrel Health", 5, "Check-ups, with prenatal visits.", "Prenatal Care", "Childbirth Education"),
        listing("Food Boxes", 0, "Food baskets in November.", "Thanksgiving Baskets"),
        listing("Aspen Hall", 4, "Gives food.", "Emergency Food Assistance", "Thanksgiving Baskets"),
        listing("Still Waters", 0, "Supplies medical equipment.", "Medical Equipment", "Hospice Care"),
        listing("Maple Lenders", 6, "Lends medical equipment.", "Medical Equipment"),
        listing("Lawyer Referral Line", 1, "Finds a lawyer for legal advice.", "Lawyer Referral"),
        listing("Osier Works", 0, "Job placement.", "Disability Related Employment Programs"),
        listing("Cedar Works", 3, "Job placement.", "Job Search"),
        by("2-1-1 Northland", service("Lakes Region", description="A crisis line and crisis intervention.")),
        listing("Night Desk", 20, "A crisis line."),
        listing("Larch Project", 6, "Legal advice at no cost.", "Legal Advice"),
    )
    for text, first in {
        "dentist": "Rowan Health",
        "dental society": "Tri-County Dental Society",
        "prenatal care": "Sorrel Health",
        "childbirth classes": "Childbirth Evenings",
        "groceries": "Aspen Hall",
        "medical equipment": "Maple Lenders",
        "job placement": "Cedar Works",
        "crisis intervention": "Night Desk",
        "lawyer": "Lawyer Referral Line",
        "free lawyer": "Larch Project",
    }.items():
        assert names(client, q=text, near=HERE)[0] == first, text


@pytest.mark.django_db
def test_the_first_result_would_take_the_visitor(client):
    club, flats = "An after school program.", "Affordable housing."
    directory(
        listing("Men's Lodge", 1, "Emergency shelter for homeless men."),
        listing("Youth Lodge", 0, "Emergency shelter for children.", "Youth Shelters"),
        listing("Plover Lodge", 2, "Emergency shelter for homeless families."),
        listing("Avocet Lodge", 6, "Emergency shelter for homeless families and individuals."),
        listing("Cub Club", 0, club, targets=["Elementary School Students"]),
        listing("Teal Club", 2, club, targets=["High School Students"]),
        listing("Reed Elementary", 0.5, f"{club} Open to youth."),
        listing("Fern Club", 1, club, targets=["Elementary School Students", "Developmental Disabilities"]),
        listing("Elder Court", 3, "Affordable housing for elderly people.", targets=["Older Adults", "Disabilities"]),
        listing("Poplar Court", 0, f"{flats} The waiting list is closed."),
        listing("Willow Court", 7, flats),
        by("Grace Chapel", listing("Tuesday Table", 0, "A food pantry.")),
        listing("Civic Table", 5, "A food pantry."),
    )
    for text, first in {
        "single dad, shelter for me and my two kids": "Plover Lodge",
        "shelter for a 12 year old": "Youth Lodge",
        "plover lodge emergency shelter": "Plover Lodge",
        "shelter for a woman": "Avocet Lodge",
        "after school for my 16 year old": "Teal Club",
        "after school for my 7 year old": "Cub Club",
        "after school for my 7 year old with autism": "Fern Club",
        "affordable housing": "Willow Court",
        "affordable housing for my grandmother who is 80": "Elder Court",
        "food pantry": "Tuesday Table",
        "food pantry, not religious": "Civic Table",
    }.items():
        assert names(client, q=text, near=HERE)[0] == first, text
    assert "children" in understand("im 17 and need daycare").seeker.possible


def test_what_a_description_says_of_who_can_get_in():
    for text, is_closed in {
        "The wait list is currently closed.": True,
        "We are not accepting new clients.": True,
        "You must be a current patient.": True,
        "The program is closed on holidays.": False,
        "When the list is closed, we post a notice.": False,
        "We are not accepting applications by fax.": False,
    }.items():
        assert is_closed_to_newcomers({"description": text}) == is_closed, text
    provider = {"name": "Wren", "organization": {"name": "Wren"}, "service_areas": []}
    for text, charges in {
        "A group practice.": True,
        "A for-profit home.": True,
        "A not-for-profit home.": False,
    }.items():
        assert is_a_business(provider | {"description": text}) == charges, text
    for text, key in {
        "Rides for older residents of Hialeah.": "town:hialeah",
        "You must live in the City of Miami Beach": "town:miamibeach",
        "Surfside residents only.": "town:surfside",
        "Rides for residents of Miami-Dade County.": "",
        "Rides for residents of Hialeah and Doral.": "",
        "Run by residents of Hialeah.": "",
    }.items():
        assert town_served(provider | {"description": text}) == key, text
    assert _described("Improves the lives of elderly people with goods such as fans.") == {"seniors"}
    assert _described("Pays bills for households with at least one elderly member.") == {"seniors"}
