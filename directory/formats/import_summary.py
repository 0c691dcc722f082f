"""What the public gets from an import of the directory."""

from collections.abc import Mapping, Sequence

from core.exchange.summaries import DRAFTS_REMARK, Summariser, Summary, as_published, render_card
from core.schema import tables
from core.sql import fetch_all, fetch_value, id_array
from directory.formats.sheet.content import looks_like
from directory.pages.wording import ServicePage
from directory.publishing.documents import Documents
from directory.publishing.entries import OFFERED, Entries
from directory.publishing.gate import Gate

FEATURES = {"with_phone": "with a phone", "with_address": "with an address", "with_hours": "with hours"}
REMARKS = {
    "hours_in_words": (
        "1 has its hours only in words: visitors can read them, but “Open now” will not find it.",
        "{} have their hours only in words: visitors can read them, but “Open now” will not find them.",
    ),
    "confidential": (
        "1 is at a confidential location, whose street is not shown.",
        "{} are at confidential locations, whose streets are not shown.",
    ),
    "not_running": (
        "1 is marked as not running, so searches leave it out.",
        "{} are marked as not running, so searches leave them out.",
    ),
    "under_stand_ins": ("1 names no known organization.", "{} name no known organization."),
    "stand_in_organizations": (
        "1 stand-in organization is there for you to replace.",
        "{} stand-in organizations are there for you to replace.",
    ),
    "drafts": DRAFTS_REMARK,
    "withheld": (
        "1 more is not public, because it is withdrawn or its organization is not published.",
        "{} more are not public, because they are withdrawn or their organizations are not published.",
    ),
}
LACKS = {
    "phones": "phone numbers, but is not shown, so the listings will lack these numbers.",
    "addresses": "addresses, but is not shown, so the listings will lack these addresses.",
    "hours": "opening hours, but is not shown, so the listings will lack these hours.",
    "prose": "descriptive text, but is not shown, so the listings will lack what it says.",
}
_OWNERS = ("service", "location", "service_at_location")


def _for_visits(part: str, value: str) -> str:
    """SQL for the `value` of the rows of `part` that hold at each visit, by layer as in `directory.visits`."""
    joins = (
        (1, "p.service_at_location_id = v.id"),
        (1, "p.service_at_location_id IS NULL AND (p.service_id, p.location_id) = (v.service_id, v.location_id)"),
        (2, "p.service_at_location_id IS NULL AND p.location_id IS NULL AND p.service_id = v.service_id"),
        (3, "p.service_at_location_id IS NULL AND p.service_id IS NULL AND p.location_id = v.location_id"),
    )
    return " UNION ALL ".join(
        f"SELECT v.service_id, v.id, {layer} AS layer, {value} FROM visits v JOIN {part} p ON {on}"
        for layer, on in joins
    )


def _shown(column: str, table: str) -> str:
    return f"({column} = ANY(%({table})s::uuid[])) IS NOT TRUE"


def _link_if_shown(table: str) -> str:
    return f"CASE WHEN {_shown(f'{table}_id', table)} THEN {table}_id END AS {table}_id"


# Building 100,000 documents would double an import's time, so this follows `directory.visits` in SQL, over the
# rows that the gate lets through. A test holds the two together.
_SERVICES = f"""
    WITH services AS (
        SELECT s.id, place, organization_id, status, publication, {_shown("s.id", "service")} AS is_public
        FROM ({{in_file}}) f JOIN directory_service s USING (id)),
    visits AS (
        SELECT s.id AS service_id, at.id, at.location_id FROM services s LEFT JOIN directory_serviceatlocation at
        ON at.service_id = s.id AND {_shown("at.id", "service_at_location")} WHERE is_public),
    phones AS NOT MATERIALIZED (
        SELECT organization_id, type <> 'fax' AS is_usable, {", ".join(map(_link_if_shown, _OWNERS))}
        FROM directory_phone WHERE {_shown("id", "phone")}),
    schedules AS NOT MATERIALIZED (
        SELECT *, opens_at IS NOT NULL AND closes_at IS NOT NULL AND (
            byday || bymonthday || byyearday <> '' OR freq = 'DAILY' OR (freq <> '' AND dtstart IS NOT NULL)) AS is_read
        FROM directory_schedule WHERE {" AND ".join(_shown(f"{each}_id", each) for each in _OWNERS)}
        AND (num_nonnulls(opens_at, closes_at, dtstart) > 0
             OR byday || bymonthday || byyearday || description || schedule_link <> '')),
    visit_phones AS (
        SELECT service_id, bool_or(is_usable) AS has_phone
        FROM ({_for_visits("phones", "is_usable")}) p GROUP BY 1),
    switchboards AS (
        SELECT DISTINCT organization_id FROM phones WHERE is_usable AND organization_id IS NOT NULL
        AND num_nonnulls(service_id, location_id, service_at_location_id) = 0),
    hours AS (
        SELECT service_id, bool_or(is_read) AS is_read FROM (
            SELECT service_id, min(layer) = min(layer) FILTER (WHERE is_read) AS is_read
            FROM ({_for_visits("schedules", "is_read")}) h GROUP BY service_id, id) h GROUP BY 1),
    places AS (
        SELECT service_id, count(DISTINCT v.id) AS visits, bool_or(confidential) AS is_confidential,
               bool_or(NOT confidential AND address_1 <> '') AS has_address
        FROM visits v LEFT JOIN directory_location l ON l.id = v.location_id
        LEFT JOIN directory_address a ON a.location_id = v.location_id GROUP BY 1),
    listed AS (
        SELECT array_agg(id ORDER BY place) AS ids FROM services WHERE is_public AND status = ANY(%(offered)s))
    SELECT count(*) FILTER (WHERE is_public),
           count(*) FILTER (WHERE has_phone OR (
               is_public AND w.organization_id IS NOT NULL AND (has_phone IS NULL OR p.visits > 1))),
           count(*) FILTER (WHERE has_address),
           count(h.service_id),
           count(h.service_id) FILTER (WHERE is_read IS NOT TRUE),
           count(*) FILTER (WHERE is_confidential),
           count(*) FILTER (WHERE is_public AND status <> ALL(%(offered)s)),
           count(*) FILTER (WHERE is_public AND is_stand_in),
           count(DISTINCT o.id) FILTER (WHERE is_stand_in),
           count(*) FILTER (WHERE s.publication = 'draft'),
           count(*) FILTER (WHERE NOT is_public AND s.publication <> 'draft'),
           (SELECT ARRAY[ids[1], ids[cardinality(ids) / 2 + 1], ids[cardinality(ids)]]::text[] FROM listed
            WHERE ids IS NOT NULL)
    FROM services s LEFT JOIN directory_organization o ON o.id = s.organization_id
    LEFT JOIN places p ON p.service_id = s.id LEFT JOIN hours h ON h.service_id = s.id
    LEFT JOIN visit_phones vp ON vp.service_id = s.id
    LEFT JOIN switchboards w ON w.organization_id = s.organization_id"""


class DirectorySummariser(Summariser):
    app = "directory"

    def summarise(self, in_file: Mapping[str, str]) -> Summary | None:
        hidden = Gate().hidden
        if "service" in in_file:
            *figures, listed = fetch_all(
                _SERVICES.replace("{in_file}", in_file["service"]),
                {name: id_array(ids) for name, ids in hidden.items()} | {"offered": list(map(str, OFFERED))},
            )[0]
            counts = dict(zip(["public", *FEATURES, *REMARKS], figures, strict=True))
            return Summary("service", counts, FEATURES, REMARKS, listed or ())
        for table in ("organization", "location", "taxonomy_term"):
            if table in in_file:
                return _without_services(table, in_file[table], hidden.get(table, set()))
        return None

    def show(self, ids: list[str]) -> list[str]:
        documents = Documents()
        entries = Entries(documents.gate)
        built = {document["id"]: entries.of("service", document) for document in documents.build("service", ids)}
        pages = [ServicePage(as_published("service", built[each])) for each in ids if each in built]
        return [
            render_card("directory/handout_item.html", page.entry, about=page, service=page.service, is_sent=True)
            for page in pages
        ]

    def warning_for(self, values: Sequence[str]) -> str:
        kind = looks_like(values)
        return kind and f"This column or key seems to hold {LACKS[kind]}"


def _without_services(table: str, in_file: str, hidden: set[str]) -> Summary:
    stored = f"SELECT count(*) FROM ({in_file}) f JOIN {tables()[table].sql} USING (id)"
    withheld = fetch_value(f"{stored} WHERE id = ANY(%s::uuid[])", [id_array(hidden)])
    counts = {"public": fetch_value(stored) - withheld, "withheld": withheld}
    remarks = {"withheld": ("1 more is not public.", "{} more are not public.")}
    if tables()[table].is_listing:
        alone = "The file has no services, and a search for help finds only services."
        remarks["public"] = (alone, alone)
    return Summary(table, counts, remarks=remarks)
