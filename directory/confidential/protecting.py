"""The writes that must go with any change of the directory, before it is published."""

from collections import defaultdict

from core.exchange.loading.plan import Plan
from core.exchange.loading.successors import successors
from core.schema import tables
from core.sql import fetch_all, fetch_value, id_array, stream_json
from directory.confidential import masked_addresses
from directory.confidential.inheritance import CHANGES, INHERITED, REFUGES, Places, inherit, inheriting, places_of
from directory.confidential.public_ids import replace_guessable_ids
from directory.models import MaskedAddress


def protect_confidential_places(change_sets: list[int], *, everything: bool) -> dict[str, set[str]]:
    """Returns, by table, the records that have to be published although history shows no change of them."""
    if not fetch_value(
        """SELECT EXISTS (SELECT FROM directory_maskedaddress)
               OR EXISTS (SELECT FROM directory_location WHERE confidential)"""
    ):
        return {}
    has_changes = fetch_value(
        f"""SELECT EXISTS ({CHANGES}
            AND table_name IN ('organization', 'service', 'service_at_location', 'location', 'address'))""",
        {"sets": change_sets},
    )
    marked: set[str] = set()
    if has_changes:
        masked_addresses.release_unticked(change_sets)
        masked_addresses.forget_demo(change_sets)
        marked = inherit(change_sets) | masked_addresses.changed_confidential_places(change_sets)
    # An upgrade publishes everything, and must leave stored ids as they are.
    masked_addresses.remember(masked_addresses.changed_confidential_places(None) if everything else marked, change_sets)
    if has_changes:
        masked_addresses.follow_listings(change_sets)
    return replace_guessable_ids(marked, change_sets)


def keep_new_places_confidential(plan: Plan) -> None:
    """A file's new places for a service that had confidential ones. Part of the plan, so the preview shows it."""
    if not MaskedAddress.objects.exists():
        return
    location = tables()["location"]
    ids = {*successors(plan, location, "c.confidential"), *_of_refuges(plan)}
    query = "SELECT to_jsonb(t)::text FROM directory_location t WHERE id = ANY(%s::uuid[])"
    rows = {row["id"]: row for (row,) in stream_json(query, [id_array(ids)])}
    if location.name in plan.stage:
        for row in plan.stage.rows(location, "WHERE _state = 'live' AND id = ANY(%s::uuid[])", [id_array(ids)]):
            rows[row["id"]] = row | {"confidential": row["confidential"] or rows.get(row["id"], row)["confidential"]}
    public = [row for _, row in sorted(rows.items()) if not row["confidential"]]
    plan.withhold(location, public, {"confidential": True}, INHERITED)


def _of_refuges(plan: Plan) -> set[str]:
    links = tables()["service_at_location"]
    if links.name not in plan.stage:
        return set()
    # A service with no id is known by its address, so it becomes another service when that changes.
    renamed = successors(plan, tables()["service"], f"c.id IN ({REFUGES})")
    offered: dict[str, set[str]] = defaultdict(set)
    for service, location in fetch_all(
        f"""SELECT service_id::text, location_id::text FROM stage_{links.name} s
            WHERE _state = 'live' AND location_id IS NOT NULL
            AND (service_id IN ({REFUGES}) OR service_id = ANY(%s::uuid[]))""",
        [id_array(renamed)],
    ):
        offered[service].add(location)
    stored = places_of({*offered, *(old.id for olds in renamed.values() for old in olds)})
    found = set()
    for service, locations in offered.items():
        before: Places = {}
        for each in [old.id for old in renamed.get(service, ())] or [service]:
            before |= stored[each]
        # A new service has no places to go by.
        if before or service in renamed:
            found |= inheriting(before, locations)
    return found
