"""The template library `pages`."""

import json
import re
from collections.abc import Hashable
from datetime import date
from typing import Any
from urllib.parse import quote

from django import template
from django.template.defaulttags import querystring
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext

from core.hours.recurrence import words
from core.languages import ENGLISH, Language, active_language
from core.publishing.kinds import all_kinds
from core.publishing.models import Published
from core.reading.phone_labels import NO_VOICE_TYPES
from core.reading.phones import stored_type, tel_link
from core.site import capitals, distances, going_back, icons, list_pages, registry, text, wording
from core.site.fragments import render_fragment, template_named
from core.site_settings import crisis
from core.translations.showing import has_machine_draft, in_language_of

_SCRIPT_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}

register = template.Library()
register.filter(text.rich_text)
register.filter(text.excerpt)
register.filter(text.safe_link)
register.filter(text.link_label)
register.filter(capitals.title_case_if_capitals)
register.filter(distances.distance_in_words)
register.filter(wording.as_written)
register.filter(wording.block_as_written)
register.filter(crisis.fitting_first)
register.simple_tag(icons.icon)


@register.filter
def translated(words: str) -> str:
    """For wording that staff can edit. Unlike the `translate` tag, it leaves a percent sign alone."""
    text = gettext(words)
    return wording.as_written(text) if text == words and active_language() is not ENGLISH else text


@register.filter
def breakable(name: Any) -> SafeString:
    """Lets a narrow column wrap "Health/Safety" at the slash."""
    return in_language_of(name, mark_safe(escape(name).replace("/", "/<wbr>")))


@register.filter
def web_link(address: Any, label: Any = "") -> SafeString:
    """A link if the address is safe, and otherwise only its words."""
    if safe := text.safe_link(address):
        return format_html('<a href="{}" rel="nofollow noreferrer">{}</a>', safe, label or text.link_label(safe))
    return format_html("{}", label or address or "")


@register.filter
def mail_link(address: Any) -> SafeString:
    return web_link(f"mailto:{quote(str(address), safe='@+')}" if "@" in str(address) else "", address)


@register.filter
def phone_link(number: Any, country: str = "US") -> SafeString:
    """A number that can be tapped, if it can be dialled."""
    text = str(number or "")
    if stored_type(text) not in NO_VOICE_TYPES and (address := tel_link(text, country=country)):
        return format_html('<a class="tel" href="{}">{}</a>', address, number)
    return format_html("{}", number or "")


@register.simple_tag(takes_context=True)
def result_card(context: template.Context, entry: Published) -> str:
    """The card that the entry's kind registered."""
    kind = all_kinds()[entry.kind]
    with context.push(entry=entry, url=kind.url(entry)):
        card = rendered(context, kind.card_template)
        # A card shows nothing that a machine drafts of its categories, organization or places.
        if not (entry.has_machine_draft and has_machine_draft(entry.data, under=("", "holiday_closures"))):
            return card
        # Added here, so that no kind's card can lack it.
        start, end, rest = card.rpartition("</li>")
        return mark_safe(start + rendered(context, "site/machine_draft.html") + end + rest)


@register.simple_tag(takes_context=True)
def rendered(context: template.Context, template_name: str) -> str:
    """As `include`, but it can be kept with `as` and shown twice."""
    return template_named(template_name).render(context)


@register.simple_tag
def json_ld(thing: dict[str, Any]) -> SafeString:
    """schema.org markup. No text in it can end its element."""
    markup = json.dumps({"@context": "https://schema.org/"} | thing).translate(_SCRIPT_ESCAPES)
    return format_html('<script type="application/ld+json">{}</script>', mark_safe(markup))


@register.simple_tag(takes_context=True)
def address_with(context: template.Context, **changes: Any) -> str:
    return list_pages.address_with(context["request"], **changes)


@register.simple_tag(takes_context=True)
def results_address(context: template.Context) -> str | None:
    """Only on a listing's page. None leaves the parameter out of a `querystring`."""
    return going_back.way_back(context["request"]) or None


@register.simple_tag(takes_context=True)
def language_addresses(context: template.Context) -> list[tuple[Language, SafeString]]:
    """This page in each language that the site offers. The rest of the address is worked out only once."""
    query = querystring(context, lang="", back=context.get("back"))
    before, after = map(escape, re.split(r"(?<=[?&]lang=)", query, maxsplit=1))
    return [(each, mark_safe(before + each.code + after)) for each in context["site_settings"].offered_languages]


@register.simple_tag
def fragment(template_name: str, **values: Hashable) -> SafeString:
    """As `include` with `only`, but cached as `render_fragment` is."""
    return render_fragment(template_name, **values)


@register.simple_tag(takes_context=True)
def results_sections(context: template.Context) -> list[tuple[str, registry.Context]]:
    return registry.sections("results", context["request"], context["search"])


@register.filter(expects_localtime=True)
def date_in_words(day: date) -> str:
    """With the month in full, and in the order of the visitor's language."""
    return words.date_in_words(day)
