"""The template library `directory_pages`."""

from django import template

from directory.pages import phones
from directory.pages.places import Place
from directory.pages.services import ServicePage, language_name
from directory.visits import Document, location_visit

register = template.Library()
register.filter(phones.phone_address)
register.filter(phones.phone_notes)
register.filter(language_name)
register.filter("service_page", lambda entry: ServicePage(entry))


@register.filter
def as_place(location: Document) -> Place:
    return Place(location_visit(location))
