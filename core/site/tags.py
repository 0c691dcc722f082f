"""The template library `pages`."""

from typing import Any
from urllib.parse import quote

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from core.publishing.models import Published
from core.reading.phones import tel_link
from core.site import capitals, icons, text
from core.site.registry import kinds

register = template.Library()
register.filter(text.rich_text)
register.filter(text.excerpt)
register.filter(text.safe_link)
register.filter(text.link_label)
register.filter(capitals.calm)
register.simple_tag(icons.icon)


@register.filter
def breakable(name: Any) -> SafeString:
    """Lets a narrow box wrap "Health/Safety" at the slash."""
    return mark_safe(escape(name).replace("/", "/<wbr>"))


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
    if address := tel_link(str(number or ""), country=country):
        return format_html('<a class="tel" href="{}">{}</a>', address, number)
    return format_html("{}", number or "")


@register.simple_tag(takes_context=True)
def result_card(context: template.Context, entry: Published) -> str:
    """The card that the entry's kind registered."""
    kind = kinds()[entry.kind]
    assert context.template
    with context.push(entry=entry, url=kind.url(entry)):
        return context.template.engine.get_template(kind.card_template).render(context)
