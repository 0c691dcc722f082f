"""The template library `catalog_pages`."""

from django import template

from catalog.pages import wording
from catalog.values.languages import language_name
from catalog.values.licences import licence_address, licence_name
from catalog.values.markers import is_placeholder

register = template.Library()
for each in (
    wording.day,
    wording.frequency,
    wording.period,
    wording.place,
    language_name,
    licence_address,
    licence_name,
):
    register.filter(each.__name__, each)


@register.filter
def filled(text: str) -> str:
    """Nothing for a placeholder."""
    return "" if is_placeholder(text) else text
