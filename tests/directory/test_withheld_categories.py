import pytest

from core.models import Published, Removal
from core.publishing.changing import changing
from core.publishing.refresh import republish
from directory.models import Attribute, Organization, Service, Taxonomy, TaxonomyTerm
from tests.support.exchange import undo
from tests.support.rows import delete, edit, load, pantry, row

pytestmark = pytest.mark.django_db


def shown():
    return set(Published.objects.of("taxonomy", "taxonomy_term").values_list("name", flat=True))


def term(name, parent="", scheme="Needs"):
    return row("taxonomy_term", name, name=name, parent_id=parent, taxonomy_id=scheme)


def label(name, table="service"):
    return row("attribute", name, link_id="1", link_entity=table, taxonomy_term_id=name)


NEEDS = row("taxonomy", "Needs", name="Needs")


def test_a_category_comes_and_goes_with_the_listings_that_have_it():
    load(*pantry(publication="draft"), NEEDS, term("Housing"), term("Safe flats", "Housing"), label("Safe flats"))
    assert (shown(), Removal.objects.count()) == (set(), 0)
    edit(Service.objects.get(), publication="published")
    assert shown() == {"Needs", "Housing", "Safe flats"}
    edit(Organization.objects.get(), publication="withdrawn")
    assert shown() == set()


def test_an_imported_list_is_public_but_for_what_only_drafts_use_and_what_is_below_that():
    terms = [term("Housing"), term("Rent", "Housing"), term("Flats", "Housing"), term("Secret flats", "Flats")]
    undo(load(NEEDS, *terms))
    load(NEEDS, *terms)
    assert shown() == {"Needs", "Housing", "Rent", "Flats", "Secret flats"}
    load(*pantry(publication="draft"), label("Flats"))
    assert shown() == {"Needs", "Housing", "Rent"}


def test_deleting_a_draft_or_its_category_publishes_nothing():
    load(*pantry(publication="draft"), NEEDS, term("Housing"), term("Safe flats", "Housing"), label("Safe flats"))
    for record in (Service.objects.get(), *TaxonomyTerm.objects.order_by("-name")):
        delete(record)
        assert shown() == set()
    republish()
    assert shown() == set()


def test_a_category_that_staff_enter_waits_for_a_public_use(admin_user):
    load(*pantry())
    with changing(user=admin_user, reason="New"):
        made = Taxonomy.objects.create(name="Ours").terms.create(name="Hot meals")
    assert shown() == set()
    with changing(reason="Used"):
        Attribute.objects.create(link_id=Service.objects.get().pk, link_entity="service", taxonomy_term=made)
    assert shown() == {"Ours", "Hot meals"}


def test_a_category_on_a_part_follows_the_parts_listing():
    price = row("cost_option", "1", service_id="1", amount="2")
    load(*pantry(), price, NEEDS, term("Sliding scale"), label("Sliding scale", "cost_option"))
    assert shown() == {"Needs", "Sliding scale"}
    edit(Service.objects.get(), publication="draft")
    assert shown() == set()
