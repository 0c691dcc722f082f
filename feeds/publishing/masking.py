"""Keeps a refuge's address out of its own organization's volunteer opportunities."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from core.publishing.index_text import fold
from core.sql import among, fetch_all, fetch_set, fetch_value, id_array
from directory.confidential.inheritance import CHANGES, REFUGES
from directory.confidential.masked_addresses import mask_beside
from directory.publishing.streets import ConfidentialStreets, Mask
from feeds.models import Affiliation, FeedOrganization
from feeds.models.opportunities import Role
from feeds.publishing.documents import Document
from feeds.publishing.matching import directory_keys, keys_of

_EXACT = ("street_1", "street_2", "street_3", "postal_code", "latitude", "longitude", "directions")


def follow_organizations(change_sets: list[int], *, everything: bool) -> None:
    """Once a volunteer organization is known to be a refuge's, a change of its name or website does not unmask it."""
    if not fetch_value("SELECT EXISTS (SELECT FROM directory_maskedaddress)"):
        return
    parameters = {"sets": change_sets}
    if everything or fetch_value(
        f"""SELECT EXISTS ({CHANGES}
            AND table_name IN ('masked_address', 'organization', 'organization_identifier', 'feed_organization'))""",
        parameters,
    ):
        mask_beside(_same_organizations())
    # Nor does an opportunity lose its mask with its sponsor.
    mask_beside(
        fetch_all(
            f"""SELECT before ->> 'organization_id', coalesce(before ->> 'opportunity_id', a.opportunity_id::text)
                FROM ({CHANGES}) c LEFT JOIN feeds_affiliation a ON a.id = c.record_id
                WHERE table_name = 'opportunity_organization' AND coalesce(before ->> 'role', a.role) = 'sponsor'
                AND (before ->> 'organization_id')::uuid IN ({REFUGES})""",
            parameters,
        )
    )


def _same_organizations() -> Iterator[tuple[str, Any]]:
    """Wider than the match that the public sees: a namesake counts, and so does a draft."""
    names = dict(fetch_all(f"SELECT id::text, name FROM directory_organization WHERE id IN ({REFUGES})"))
    by_key = defaultdict(set)
    for record_id, key in (*directory_keys(names, with_hidden=True), *((pk, fold(name)) for pk, name in names.items())):
        by_key[key].add(record_id)
    columns = ("id", "name", "ein", "website", "directory_organization_id", "never_match")
    for row in FeedOrganization.objects.values(*columns).iterator():
        keys = [] if row["never_match"] else [*keys_of(row), fold(row["name"])]
        same = {str(row["directory_organization_id"])}.union(*(by_key.get(key, ()) for key in keys if key))
        yield from ((record_id, row["id"]) for record_id in same & names.keys())


def reached_by_masks(ids: set[str]) -> dict[str, set[str]]:
    """By table, what has to be published again when the masks of these records have changed."""
    organizations, opportunities = (
        fetch_set(f"SELECT id::text FROM {table} WHERE id = ANY(%s::uuid[])", [id_array(ids)])
        for table in ("feeds_feedorganization", "feeds_opportunity")
    )
    sponsored = Affiliation.objects.filter(among(organizations, "organization")).values_list("opportunity", flat=True)
    reviews = fetch_set(
        "SELECT id::text FROM feeds_review WHERE organization_id = ANY(%s::uuid[])", [id_array(organizations)]
    )
    return {
        "feed_organization": organizations,
        "opportunity": {*opportunities, *map(str, sponsored)},
        "review": reviews,
    }


class Masks:
    """Make a new one after any write."""

    def __init__(self) -> None:
        self._streets = ConfidentialStreets()

    def organizations(self, documents: Iterable[Document]) -> list[Document]:
        return [_masked(document, self._streets.mask_of([document["id"]])) for document in documents]

    def opportunities(self, documents: list[Document]) -> list[Document]:
        if not self._streets:
            return documents
        sponsors = self._sponsors(document["id"] for document in documents)
        for document in documents:
            for role in document.keys() & {"sponsors", "hubs"}:
                document[role] = self.organizations(document[role])
        return [_masked(each, self._streets.mask_of([each["id"], *sponsors[each["id"]]])) for each in documents]

    def reviews(self, documents: list[Document]) -> list[Document]:
        if not self._streets:
            return documents
        sponsors = self._sponsors(each["opportunity_id"] for each in documents if "opportunity_id" in each)
        about = [(each.get("organization_id", ""), each.get("opportunity_id", "")) for each in documents]
        return [
            _masked(document, self._streets.mask_of([*subjects, *sponsors[subjects[1]]]))
            for document, subjects in zip(documents, about, strict=True)
        ]

    def _sponsors(self, opportunities: Iterable[str]) -> dict[str, list[str]]:
        """From the tables, as a document leaves out a sponsor that is not published."""
        found = defaultdict(list)
        links = Affiliation.objects.filter(among(opportunities, "opportunity"), role=Role.SPONSOR)
        for opportunity, organization in links.values_list("opportunity", "organization"):
            found[str(opportunity)].append(str(organization))
        return found


def _masked(document: Document, mask: Mask | None) -> Document:
    if not mask:
        return document
    if "location" in document:
        document = document | {"location": _place(document["location"], mask)}
    if "locations" in document:
        document = document | {"locations": [_place(place, mask) for place in document["locations"]]}
    return mask.apply(document)


def _place(place: Document, mask: Mask) -> Document:
    """One at the refuge keeps only its town."""
    lines = "\n".join(place.get(line, "") for line in ("place_name", "street_1", "street_2", "street_3"))
    if mask.is_in(lines) or mask.is_at(place.get("latitude"), place.get("longitude")):
        return {key: value for key, value in place.items() if key not in _EXACT}
    return place
