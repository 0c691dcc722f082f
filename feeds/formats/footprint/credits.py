"""How one feed passes on the listings of many providers, when Footprint has room for only one.

Each id names its provider: `urn:waypost:<provider>:<our id>:<the provider's id>`. FeedInfo gives every provider's
credit and terms twice: in `termsOfUse` for people, and in `description` as JSON for reading back.
"""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import orjson
from django.conf import settings

from core.identity import as_uuid
from core.site_settings.models import SiteSettings

Document = dict[str, Any]

OWN = "site"
_INTRODUCTION = "The third part of each id names the listing's provider. Waypost credits: "
_URN = re.compile(r"urn:waypost:([^:]+):([0-9a-f-]{36})(?::(.*))?", re.S)


def site_credit() -> Document:
    site = SiteSettings.current()
    return {
        "provider_id": urlsplit(settings.SITE_URL).hostname,
        "name": site.publisher or site.name,
        "url": f"{settings.SITE_URL}/",
        "terms_of_use": " ".join(filter(None, (site.licence_name, site.licence_url))),
    }


def urn(record_id: Any, provider_id: Any, given_id: str) -> str:
    return f"urn:waypost:{provider_id or OWN}:{record_id}" + (f":{quote(given_id, safe=':/')}" if given_id else "")


def urn_of(document: Document) -> str:
    return urn(document["id"], document.get("provider", {}).get("id"), document.get("given_id", ""))


def split_urn(text: str) -> tuple[str, str, str] | None:
    """The provider, our id and the provider's id."""
    match = _URN.fullmatch(text)
    return (match[1], match[2], unquote(match[3] or "")) if match and as_uuid(match[2]) else None


@dataclass
class Credits:
    site: Document
    providers: list[Document]
    # The publication of each listing that is not public, by id. Only a full export has any.
    withheld: dict[str, str]

    def feed_info(self) -> Document:
        terms = [self.site["terms_of_use"]]
        for provider in self.providers:
            source = provider["name"] + (f" ({provider['url']})" if "url" in provider else "")
            theirs = f" Its terms: {provider['terms_of_use']}" if "terms_of_use" in provider else ""
            terms.append(f"Listings whose ids start with urn:waypost:{provider['id']} come from {source}.{theirs}")
        description = _INTRODUCTION + orjson.dumps(self).decode()
        return self.site | {"terms_of_use": "\n".join(filter(None, terms)), "description": description}

    @classmethod
    def read(cls, description: str) -> "Credits | None":
        """None unless it is the description of a Waypost export."""
        if not description.startswith(_INTRODUCTION):
            return None
        try:
            credits = cls(**orjson.loads(description.removeprefix(_INTRODUCTION)))
            is_sound = all(as_uuid(each["id"]) for each in credits.providers) and credits.site["provider_id"]
        except (ValueError, TypeError, KeyError):
            return None
        return credits if is_sound and isinstance(credits.withheld, dict) else None
