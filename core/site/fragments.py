"""Small templates that a page renders many times, such as a result's card."""

from collections.abc import Hashable
from functools import lru_cache

from django.template import Context, Engine, Template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from core.per_request import once_per_request
from core.site.wording import Wording, active_wording


def render_fragment(template_name: str, **values: Hashable) -> SafeString:
    """The template is given these values and nothing else, and what it renders is cached by them and the wording.

    So nothing needs to expire: a record that is edited or withheld, a later hour or another visitor gives other values,
    and another language or a corrected translation is other wording.
    Pass text, numbers and flags, never a record, which would stay equal to itself after an edit.
    """
    return _render(template_named(template_name), get_language(), active_wording(), **values)


@once_per_request
def template_named(name: str) -> Template:
    return Engine.get_default().get_template(name)


# `typed` tells text from HTML of the same spelling.
@lru_cache(maxsize=4096, typed=True)
def _render(template: Template, language: str, wording: Wording, /, **values: Hashable) -> SafeString:
    return mark_safe(template.render(Context(values)).strip())
