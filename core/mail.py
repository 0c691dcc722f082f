"""Plain-text mail from a template."""

import logging
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template import Context, engines
from django.utils import translation

from core.site_settings.models import SiteSettings

logger = logging.getLogger(__name__)


def one_line(text: Any, most: int = 150) -> str:
    """Users' text for a header or a list, where a line break could pass for the site's own words."""
    line = " ".join("".join(each if each.isprintable() else " " for each in str(text)).split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def send(to: str, subject: str, template: str, **context: Any) -> None:
    """Raises OSError if the server does not take it, and ValueError if the address is none."""
    site = SiteSettings.current()
    source = engines["django"].engine.get_template(f"mail/{template}.txt")  # type: ignore[attr-defined]
    with translation.override(settings.LANGUAGE_CODE):
        body = source.render(Context({"site": site, "site_url": settings.SITE_URL, **context}, autoescape=False))
    reply_to = [one_line(site.contact_email)] if site.contact_email else []
    EmailMessage(one_line(f"{site.name}: {subject}"), body, to=[to], reply_to=reply_to).send()


def try_to_send(to: str, subject: str, template: str, **context: Any) -> str:
    """Returns why it could not be sent, or "" if it was."""
    try:
        send(to, subject, template, **context)
    except (OSError, ValueError) as error:
        logger.warning("The message “%s” could not be sent: %s", template, error)
        return one_line(error) or type(error).__name__
    return ""


def mail_folder() -> Path | None:
    """Where mail is written while no server is set."""
    return Path(settings.EMAIL_FILE_PATH) if "filebased" in settings.EMAIL_BACKEND else None


def no_server_notice() -> str:
    folder = mail_folder()
    return f"No mail server is set (EMAIL_URL), so nothing is sent: mail is written to {folder}." if folder else ""
