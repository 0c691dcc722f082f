"""An organization's closures, for its locations, whose documents do not hold the organization."""

from collections import defaultdict

from core.publishing.changed_records import ChangedRecords
from core.sql import among
from directory.models import HolidayClosure
from directory.publishing.documents import Document, Documents
from directory.publishing.visits import for_organization


def closures_by_organization() -> dict[str, list[Document]]:
    """As the public may see them."""
    if not (ids := HolidayClosure.objects.exclude(organization=None).values_list("pk", flat=True)):
        return {}
    found = defaultdict(list)
    for closure in for_organization(Documents().build(HolidayClosure.table, map(str, ids))):
        found[closure["organization_id"]].append(closure)
    return found


def organizations_with_changed_closures(touched: ChangedRecords) -> set[str]:
    if not (ids := touched.ids(HolidayClosure.table)):
        return set()
    owners = HolidayClosure.objects.filter(among(ids)).exclude(organization=None).values_list("organization", flat=True)
    return {*map(str, owners), *touched.former(HolidayClosure.table, "organization_id")}
