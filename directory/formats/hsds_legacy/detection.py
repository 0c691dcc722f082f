"""Telling the older packages from HSDS 3's, and from each other."""

from core.exchange.rows import REASON_COLUMN
from core.reading.bundle import Bundle
from directory.formats.hsds_legacy.sheets import is_orservices_header, open_sheets

_OLD_FILES = {
    "regular_schedule", "holiday_schedule", "postal_address", "service_taxonomy", "service_attribute",
    "other_attribute", "eligibility", "payment_accepted",
}  # fmt: skip
# Headers that HSDS 3 does not have, by file.
_OLD_HEADERS = {
    "organization": {"url", "date_incorporated"},
    "service": {"location_id", "taxonomy_ids", "service_name"},
    "phone": {"language", "number_type"},
    "language": {"language"},
    "schedule": {"weekday"},
    "service_area": {"service_area"},
    "accessibility_for_disabilities": {"accessibility"},
    "taxonomy": {"term", "vocabulary", "parent_name"},
}
_OHANA_HEADERS = {
    "organization": {"funding_sources"},
    "location": {"admin_emails", "virtual"},
    "service": {"accepted_payments", "funding_sources"},
    "phone": {"number_type"},
}
_POSSIBLE = 0.45


def least_score(bundle: Bundle) -> float:
    """Rejected rows could be of any version. This is enough for their source's usual format to win."""
    return 0.75 if any(REASON_COLUMN in member.head(4096) for member in bundle.members) else _POSSIBLE


def recognise_legacy(bundle: Bundle) -> float:
    columns = _columns(bundle)
    if not columns:
        return 0
    is_orservices = any(is_orservices_header(name) for names in columns.values() for name in names)
    if bundle.find("attributes", "attribute", "organization_identifiers", "taxonomies") and not is_orservices:
        return _POSSIBLE
    has_old_file = columns.keys() & _OLD_FILES or bundle.find("physical_addresses", "physical_address")
    return 0.95 if is_orservices or has_old_file or _has(columns, _OLD_HEADERS) else least_score(bundle)


def recognise_ohana(bundle: Bundle) -> float:
    columns = _columns(bundle)
    service = columns.get("service", set())
    hangs_off_location = "location_id" in service and "organization_id" not in service
    if columns and (hangs_off_location or bundle.find("mail_addresses") or _has(columns, _OHANA_HEADERS)):
        return 0.97
    # They are read alike, so a source that is Ohana's may stay so.
    return max(recognise_legacy(bundle) - 0.01, 0)


def _columns(bundle: Bundle) -> dict[str, set[str]]:
    if not bundle.is_package:
        return {}
    found = open_sheets(bundle, only=(*_OLD_HEADERS, *_OHANA_HEADERS)).found
    return {name: set(sheet.table.columns if sheet else ()) for name, sheet in found.items()}


def _has(columns: dict[str, set[str]], signs: dict[str, set[str]]) -> bool:
    return any(headers & columns.get(name, set()) for name, headers in signs.items())
