"""Works out which of the directory's documents a change reaches, and publishes those."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import nullcontext
from itertools import chain, pairwise
from typing import Any

from core.places.name_keys import is_us
from core.publishing.changed_records import ChangedRecords
from core.publishing.publishers import Entry, Publisher
from core.publishing.refresh import now_or_later
from core.publishing.view import BATCH_SIZE, ViewWriter, batches
from core.records import ERASED
from core.schema import links_to, tables
from core.search.filters import version_with_filters
from core.site_settings.models import SITE_ID, SiteSettings
from core.sql import batched, fetch_all, fetch_set, id_array, meanwhile, quote, stream
from directory.confidential.protecting import protect_confidential_places
from directory.pins.moves import follow_moved_addresses
from directory.publishing.alerts import end_expired_alerts
from directory.publishing.closures import organizations_with_changed_closures
from directory.publishing.documents import Documents
from directory.publishing.entries import BY_NEIGHBOURS, Entries
from directory.publishing.fields import FIELDS
from directory.publishing.filters import FILTERS
from directory.publishing.gate import CONFIDENTIAL_FIELDS, Gate
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS
from directory.publishing.notes import forget_values, published_documents, spread_new_streets, write_notes
from directory.publishing.rows import MOST_NESTED_LOCATIONS
from directory.publishing.streets import streets_changed, with_changed_masks

# Each before those whose documents can contain it.
KINDS = ("taxonomy", "taxonomy_term", "unit", "meta_table_description", "location", "organization", "service")
PLACES = "service_at_location"
# When everything is published, so that memory does not grow with the directory.
IDS_AT_ONCE = 100 * BATCH_SIZE


class DirectoryPublisher(Publisher):
    name = "directory"
    version = version_with_filters(13, FILTERS)
    fields = FIELDS

    def prepare(self, change_sets: list[int], *, everything: bool) -> dict[str, set[str]]:
        follow_moved_addresses(change_sets)
        return protect_confidential_places(change_sets, everything=everything)

    def publish(self, touched: ChangedRecords, view: ViewWriter) -> None:
        if touched.everything(self.name) or (_has_moved_country(touched) and self._is_quickly_rebuilt(view)):
            writer = _Writer(view, touched)
            for kind in KINDS:
                for ids in batched(_all_ids(kind), IDS_AT_ONCE):
                    writer.put(kind, set(ids))
                    # Other apps follow changes to organizations.
                    view.forget_changed(self.name, {*KINDS, PLACES} - {"organization"})
        elif streets_changed(touched) or any(
            touched.ids(name) for name, table in tables().items() if table.model._meta.app_label == self.name
        ):
            _publish_touched(touched, view)

    def _is_quickly_rebuilt(self, view: ViewWriter) -> bool:
        """If it is not, a worker will do it."""
        return bool(now_or_later(self.name, view.ids("service") | view.ids("location")))

    def end_expired(self) -> None:
        end_expired_alerts()

    def hidden(self) -> dict[str, set[str]]:
        return Gate().hidden

    def redacted_fields(self, table: str, row: dict[str, Any]) -> set[str]:
        return Gate().redacted_fields(table, row)

    def whole_document(self, table: str, record_id: str) -> dict[str, Any]:
        return next(iter(Documents(everything=True).build(table, [record_id])), {})

    def nested_table(self, table: str, key: str) -> str:
        nested = (LISTS.get(table, {}) | OBJECTS.get(table, {}) | LOOSE_LISTS).get(key)
        return nested.table if nested else ""

    def why_withheld(self, table: str, whole: dict[str, Any], column: str) -> str:
        if table == "contact" and whole.get("private"):
            return "The contact is marked Staff only."
        if table == "phone" and not column and whole.get("contact_id"):
            return "It is the number of a contact who is withheld."
        if column in CONFIDENTIAL_FIELDS.get(table, ()):
            return "The location is confidential, so only its town is given."
        is_extension = table in CONFIDENTIAL_FIELDS and column and column not in tables()[table].fields
        if is_extension and self.redacted_fields(table, {"confidential": False} | whole):
            return "The location is confidential, so none of its extension fields is public."
        return "Its value was erased." if not column and ERASED in whole.values() else ""


class _Writer:
    def __init__(self, view: ViewWriter, touched: ChangedRecords) -> None:
        self._view, self._touched = view, touched
        self._documents = Documents()
        self._entries = Entries(self._documents.gate)
        self.gate = self._documents.gate
        # Of the batch that is built next.
        self._published: Future[list[tuple[str, str]]] | None = None

    def flipped_categories(self, kind: str) -> set[str]:
        """Those that have become public or ceased to be, as any change to the records that use them can cause."""
        if (hidden := self.gate.hidden_categories.get(kind)) is None:
            return set()
        return self._view.ids(kind) ^ (fetch_set(f"SELECT id::text FROM {tables()[kind].sql}") - hidden)

    def put(self, kind: str, ids: set[str]) -> set[str]:
        order = _by_organization(kind, ids)
        following = {batch[0]: after for batch, after in pairwise(batches(ids, order))}
        return self._view.put(kind, ids, lambda batch: self._build(kind, batch, following.get(batch[0])), order)

    def _build(self, kind: str, ids: list[str], next_ids: list[str] | None) -> list[Entry]:
        """It asks for what the next batch needs in advance, since a query here would wait for the last to be stored."""
        documents = self._documents.build(kind, ids)
        if noted := write_notes(kind, documents, self._touched, self._published.result() if self._published else None):
            documents = [each for each in documents if each["id"] not in noted] + self._documents.build(kind, noted)
        forget_values(ids, documents)
        is_compared = next_ids and self._touched.change_sets
        self._published = meanwhile(published_documents, kind, next_ids) if is_compared else None
        with self._documents.fetching(kind, next_ids) if next_ids else nullcontext():
            if kind == "service":
                self._view.put_children(PLACES, ids, chain.from_iterable(map(self._entries.of_places, documents)))
            return [self._entries.of(kind, document) for document in documents]


def _all_ids(kind: str) -> Iterator[str]:
    """Those that are stored or published, with each organization's services together."""
    rows = stream(
        f"""SELECT id::text FROM {tables()[kind].sql} t
            FULL JOIN (SELECT record_id AS id FROM core_published WHERE kind = %s) p USING (id)
            ORDER BY {"organization_id," if kind == "service" else ""} coalesce(t.id, p.id)""",
        [kind],
    )
    return (record_id for (record_id,) in rows)


def _by_organization(kind: str, ids: set[str]) -> Callable[[str], Any] | None:
    """A service's document holds its organization's, which is built once for each batch that needs it."""
    if kind != "service" or len(ids) <= BATCH_SIZE:
        return None
    query = "SELECT id::text, organization_id::text FROM directory_service WHERE id = ANY(%s::uuid[])"
    organizations = dict(fetch_all(query, [id_array(ids)]))
    return lambda service: (organizations.get(service, ""), service)


def _publish_touched(touched: ChangedRecords, view: ViewWriter) -> None:
    """Changes spread only as far as documents really change, so that saving one service stays cheap."""
    spread_new_streets(touched)
    _spread_classification(touched)
    writer = _Writer(view, touched)
    _spread_visibility(touched, writer.gate.hidden)
    for kind in ("taxonomy", "taxonomy_term", "unit", "meta_table_description"):
        writer.put(kind, touched.ids(kind) | writer.flipped_categories(kind))
    locations = touched.ids("location")
    hosts = linked("location", "organization_id", "id", locations) | touched.former("location", "organization_id")
    towns = _towns_of(locations)
    changed_locations = writer.put("location", locations)
    if changed_locations and (followers := _placed_among(towns | _towns_of(locations))):
        writer.put("location", followers)
        changed_locations |= followers
    changed_organizations = writer.put("organization", touched.ids("organization") | hosts)
    writer.put(
        "service",
        touched.ids("service")
        | linked(PLACES, "service_id", "location_id", changed_locations)
        | linked("service", "id", "organization_id", changed_organizations | _chains(touched)),
    )


def _has_moved_country(touched: ChangedRecords) -> bool:
    """The site's country says whether five digits with no country are a ZIP code."""
    if SiteSettings.table not in touched.tables:
        return False
    is_new = touched.created(SiteSettings.table, [str(SITE_ID)])
    return not is_us(SiteSettings.current().country) if is_new else touched.has_updated(SiteSettings.table, "country")


def _towns_of(locations: set[str]) -> set[str]:
    """As published at present, with their postcodes."""
    facets = fetch_set(
        "SELECT unnest(facets) FROM core_published WHERE kind = 'location' AND record_id = ANY(%s::uuid[])",
        [id_array(locations)],
    )
    return {facet for facet in facets if facet.startswith(("town:", "postcode:"))}


def _placed_among(towns: set[str]) -> set[str]:
    """The locations whose points are worked out from the others in these towns."""
    return fetch_set(
        "SELECT record_id::text FROM core_published WHERE facets @> %s::text[] AND facets && %s::text[]",
        [[BY_NEIGHBOURS], list(towns)],
    )


def _spread_classification(touched: ChangedRecords) -> None:
    terms = touched.ids("taxonomy_term") | linked("taxonomy_term", "id", "taxonomy_id", touched.ids("taxonomy"))
    below = terms
    while below := linked("taxonomy_term", "id", "parent_id", below) - terms:
        terms |= below
    touched.add("taxonomy_term", terms)
    touched.add("attribute", linked("attribute", "id", "taxonomy_term_id", terms))
    touched.add("service_capacity", linked("service_capacity", "id", "unit_id", touched.ids("unit")))
    touched.add("service", linked("service", "id", "program_id", touched.ids("program")))


def _spread_visibility(touched: ChangedRecords, hidden: dict[str, set[str]]) -> None:
    """Hiding or showing a record alters every document that holds or links to it."""

    def flipped(kind: str, ids: set[str]) -> set[str]:
        shown = ids and fetch_set(
            "SELECT record_id::text FROM core_published WHERE kind = %s AND record_id = ANY(%s::uuid[])",
            [kind, id_array(ids)],
        )
        return shown ^ (ids - hidden[kind])

    organizations = flipped("organization", touched.ids("organization"))
    touched.add("organization", linked("organization", "id", "parent_organization_id", organizations))
    remasked = with_changed_masks(touched)
    for kind in ("service", "location"):
        touched.add(kind, linked(kind, "id", "id", remasked))
    organizations |= _near_confidential_places(touched) | linked("organization", "id", "id", remasked)
    touched.add("organization", organizations)
    touched.add("service", linked("service", "id", "organization_id", organizations))
    hosts = organizations | organizations_with_changed_closures(touched)
    touched.add("location", linked("location", "id", "organization_id", hosts))
    touched.add("location", _places_of(touched.ids("service")) | touched.former(PLACES, "location_id"))
    services, locations = (flipped(kind, touched.ids(kind)) for kind in ("service", "location"))
    owners = {
        "organization": organizations,
        "service": services,
        "location": locations,
        PLACES: touched.ids(PLACES)
        | linked(PLACES, "id", "service_id", services)
        | linked(PLACES, "id", "location_id", locations),
    }
    # A part with several owners names each of them.
    for owner in (*owners, "contact", "phone"):
        for link in links_to(owner):
            if link.is_owner and len(tables()[link.table].owners) > 1:
                ids = owners[owner] if owner in owners else touched.ids(owner)
                touched.add(link.table, linked(link.table, "id", link.column, ids))


def _near_confidential_places(touched: ChangedRecords) -> set[str]:
    """The organizations from whose texts a touched place's street is, or was, taken out."""
    secret = fetch_set(
        """SELECT id::text FROM directory_location WHERE id = ANY(%(ids)s::uuid[]) AND confidential
           UNION SELECT record_id::text FROM core_published
           WHERE kind = 'location' AND record_id = ANY(%(ids)s::uuid[]) AND facets @> '{confidential:yes}'""",
        {"ids": id_array(touched.ids("location") | _places_of(touched.ids("service")))},
    )
    services = linked(PLACES, "service_id", "location_id", secret)
    return linked("location", "organization_id", "id", secret) | linked("service", "organization_id", "id", services)


def _chains(touched: ChangedRecords) -> set[str]:
    """Large organizations, whose nested places depend on which of them have services."""
    places = linked(PLACES, "location_id", "id", touched.ids(PLACES)) | touched.former(PLACES, "location_id")
    return (
        fetch_set(
            """SELECT organization_id::text FROM directory_location WHERE organization_id = ANY(%s::uuid[])
           GROUP BY 1 HAVING count(*) > %s""",
            [id_array(linked("location", "organization_id", "id", places)), MOST_NESTED_LOCATIONS],
        )
        if PLACES in touched.tables
        else set()
    )


def _places_of(services: Iterable[str]) -> set[str]:
    return linked(PLACES, "location_id", "service_id", set(services))


def linked(table: str, wanted: str, by: str, ids: set[str]) -> set[str]:
    """The `wanted` column of the rows whose `by` column is among the ids."""
    if not ids:
        return set()
    query = f"SELECT {quote(wanted)}::text FROM {tables()[table].sql} WHERE {quote(by)} = ANY(%s::uuid[])"
    return fetch_set(query, [id_array(ids)]) - {None}
