"""Whose feed a file is, and how one feed passes on many providers' listings when Footprint has room for one.

Each id names its provider: `urn:waypost:<provider>:<our id>:<the provider's id>`. FeedInfo gives every provider's
credit and terms twice: in `termsOfUse` for people, and in `description` as JSON for reading back.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import orjson
from django.conf import settings

from core.exchange.formats import Reading
from core.exchange.rows import Row
from core.identity import as_uuid
from core.reading.errors import Refused
from core.reading.member import Member
from core.reading.xml_stream import local_name, read_xml
from core.site_settings.models import SiteSettings
from feeds.formats.footprint.elements import FEED_INFO, RECORDS
from feeds.formats.footprint.parsing import ParsedElement, Parser
from feeds.models import Feed
from feeds.publishing.documents import content_columns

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


class Sender:
    def __init__(self, reading: Reading, member: Member, parser: Parser) -> None:
        self._reading, self._file = reading, member.name
        # Set if the feed is an export of this or another Waypost site.
        self.credits: Credits | None = None
        self._info = self._read_info(member, parser)
        reading.bundle.restart_progress()
        provider, feed = self._info.values["provider_id"] or "", self._info.values["feed_key"] or "0"
        self._prefix = "/".join(quote(str(part), safe="") for part in (provider, feed))
        # None when the sender is this very site.
        self.feed_key = None if self.credits and provider == site_credit()["provider_id"] else self._prefix

    def key(self, given: str) -> str:
        """Ids belong to their feed, even those that look like ours, unless the feed is one of our exports."""
        ours = split_urn(given) if self.credits else None
        return ours[1] if ours else f"{self._prefix}/{given}"

    def rows(self) -> Iterator[Row]:
        for provider in self.credits.providers if self.credits else ():
            yield Row(
                Feed.table, provider["id"], {name: provider.get(name) for name in content_columns(Feed)}, self._file
            )
        if not self.feed_key:
            return
        info, source = self._info, self._reading.source
        if not info.values["name"]:
            info.values["name"] = (
                info.values["url"] or info.values["provider_id"] or (source.name if source else self._file)
            )
            message = f"The feed does not name its provider, so “{info.values['name']}” is credited."
            self._reading.report.warn(message, file=self._file, row=info.line, field="providerName")
        row = Row(Feed.table, self.feed_key, info.values, self._file, info.line, info.extra, headers=FEED_INFO.headers)
        yield row
        # The loader gives a row its id. A pass that only collects rejected rows does not.
        if row.id and not self.credits:
            self._reading.complete_for = {"feed_id": row.id}
            self._mention_other_source(row)

    def _read_info(self, member: Member, parser: Parser) -> ParsedElement:
        """In a pass of its own, since it may come last."""
        has_records = False
        for element in read_xml(member, RECORDS):
            has_records = True
            if local_name(element) == FEED_INFO.name.lower():
                self.credits = Credits.read(element.findtext("description") or "")
                if not self.credits:
                    return parser.record(element, FEED_INFO)
                return ParsedElement(
                    element.sourceline, {name: self.credits.site.get(name) for name in content_columns(Feed)}
                )
        if not has_records:
            raise Refused(f"{member.name} has no FeedInfo and no listings, so it is not a Footprint feed.")
        self._reading.report.warn("The feed has no FeedInfo.", file=member.name, field=FEED_INFO.name)
        return ParsedElement(1, dict.fromkeys(FEED_INFO.headers))

    def _mention_other_source(self, row: Row) -> None:
        same = Feed.objects.filter(source_key=row.key).exclude(provider_id="").exclude(pk=row.id)
        if other := same.exclude(source=None).values_list("source__name", flat=True).first():
            message = f"The source “{other}” already gives this provider's feed. To update that, import under its name."
            self._reading.report.note(message, file=row.file, row=row.number, field="providerID")
