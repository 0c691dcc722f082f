"""When and how to reach a row's service: its link to the row's place, its hours and its phones."""

from typing import Any

from core.exchange.rows import Row
from directory.formats.sheet.cells import visit_cells, visits_by_place
from directory.formats.sheet.editing import Holder, Holders, edit_hours, edit_phones
from directory.formats.sheet.first_pass import TARGETS_OF
from directory.formats.sheet.hours import HOURS_TARGETS, schedules_of
from directory.formats.sheet.misplaced import further_phones, phones_elsewhere, warn_of_hidden_details
from directory.formats.sheet.parts import replace_parts
from directory.formats.sheet.phones import read_phones
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.stored import Known, Stored

Phones = list[dict[str, Any]]


def phones_of(entry: SheetRow) -> Phones:
    """An e-mail address among them becomes the service's, if it has none."""
    phones: Phones = []
    unused = set(entry.sheet.positions.get("phone_extension", ()))
    for number, label, extension in entry.sheet.phone_columns:
        header, text = entry.sheet.table.headers[number], entry.texts[number]
        cell = read_phones(text, entry.country, header, "" if label is None else entry.texts[label])
        if extension is not None and cell.phones and not cell.phones[0]["extension"]:
            cell.phones[0]["extension"] = entry.texts[extension]
            unused.remove(extension)
        phones += cell.phones
        for address in cell.emails:
            if entry["email"] in ("", address):
                entry.cells["email"] = address
                entry.tell("warning", "phone", "The value is an e-mail address, and was used as that.", address)
            else:
                cell.unread.append((address, "is an e-mail address, not a phone number"))
        for piece, why in cell.unread:
            entry.tell("warning", "phone", f"The value {why}. It is kept as phone_as_given.", piece)
            entry.keep("phone", piece)
    for text in filter(None, (entry.texts[position] for position in sorted(unused))):
        entry.keep("phone_extension", text)
    if entry.our_id:
        return phones
    phones = phones or phones_elsewhere(entry)
    return phones if entry.sheet.is_ours else [*phones, *further_phones(entry, phones)]


def visit_rows(entry: SheetRow, service: Row, phones: Phones, stored: Stored, *, at_several_places: bool) -> list[Row]:
    known, location = stored.get("service", entry), entry.keys.get("location")
    if known and (not location or location in visits_by_place(known.full)):
        return _edits(entry, service, phones, stored, known)
    rows, holder = [], service
    is_described = "description" in entry.cells and not entry.our_id
    if not known and (is_described or entry.cells.keys() & TARGETS_OF["location"]):
        service.brings += ("service_at_location",)
    if location:
        rows.append(entry.row("service_at_location", "", {"service_id": service, "location_id": location}))
        if known or at_several_places:
            holder = rows[0]
    schedules = schedules_of(entry)
    if not entry.our_id:
        warn_of_hidden_details(entry, has_phone=bool(phones), has_hours=bool(schedules))
    for table, targets, parts in (("phone", {"phone"}, phones), ("schedule", HOURS_TARGETS, schedules)):
        # Where only other cells give them, what the last file gave must go when this one gives nothing.
        if parts or targets & entry.cells.keys() or not (entry.our_id or targets & entry.sheet.ever_mapped):
            rows += replace_parts(entry, holder, table, [], parts)
            # The last file may have had more places, or fewer, and so have put them on the other.
            for other in [] if known else [service, *rows[: bool(location)]]:
                other.brings += () if table in other.brings else (table,)
    return rows


def _edits(entry: SheetRow, service: Row, phones: Phones, stored: Stored, known: Known) -> list[Row]:
    location = entry.keys.get("location", "")
    views = [visits_by_place(view) for view in known.views]
    # A row that names no place may have been any of the service's rows.
    written = [visit_cells(visit) for view in views for key, visit in view.items() if location in ("", key)]
    edited = stored.differing("service", entry, ("phone", "hours", "hours_notes"), written)
    edited |= {target: entry[target] for target in HOURS_TARGETS - {"hours", "hours_notes"} if entry[target]}
    if not edited:
        return []
    if not (visit := views[-1].get(location)):
        for target in edited:
            entry.tell("warning", target, "The row does not say which of the service's places it is for. Not changed.")
        return []
    holders = Holders(Holder(service, known.full))
    if location:
        holders = holders._replace(
            link=Holder(entry.row("service_at_location", visit.link["id"], {}, is_patch=True), visit.link),
            location=Holder(entry.row("location", location, {}, is_patch=True), visit.location),
        )
    rows = [holder.row for holder in holders[1:] if holder]
    if edited.pop("phone", None) is not None:
        # A public sheet never had the private contacts' phones, so it cannot have removed them.
        seen = {phone["id"] for phone in views[-1 if "publication" in entry.cells else 0].get(location, visit).phones}
        rows += edit_phones(entry, holders, [phone for phone in visit.phones if phone["id"] in seen], phones, stored)
    if edited:
        rows += edit_hours(entry, holders, visit, edited)
    return rows
