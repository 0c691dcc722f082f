"""How a phone is labelled, and what a tap on it does."""

from django.utils.translation import gettext_lazy as _

from core.reading.phones import tel_link
from directory.visits import Document

# The kinds that do not take a voice call.
KINDS = {
    "text": _("Text message"),
    "sms": _("Text message"),
    "fax": _("Fax"),
    "textphone": _("Textphone (TTY)"),
    "tty": _("Textphone (TTY)"),
    "video": _("Video phone"),
    "pager": _("Pager"),
}


def can_be_called(phone: Document) -> bool:
    return _kind(phone) not in KINDS and bool(phone_address(phone))


def can_be_texted(phone: Document) -> bool:
    return _kind(phone) in ("text", "sms")


def phone_address(phone: Document, country: str = "US") -> str:
    """Its `tel:` link, or `sms:` for a text line: someone who cannot safely speak must not start a call."""
    number, code = phone["number"], phone.get("country_code", "").lstrip("+")
    if code.isdecimal() and code != "1" and not number.startswith("+"):
        number = f"+{code} {number}"
    if can_be_texted(phone):
        return tel_link(number, country=country).replace("tel:", "sms:").partition(";")[0]
    return "" if _kind(phone) == "fax" else tel_link(number, str(phone.get("extension", "")), country)


def phone_notes(phone: Document) -> list[str]:
    notes = [
        str(KINDS.get(_kind(phone), "")),
        *(phone.get(key) for key in ("department", "description", "phone_hours")),
    ]
    return list({note.casefold(): note for note in notes if note}.values())


def _kind(phone: Document) -> str:
    return phone.get("type", "").lower()
