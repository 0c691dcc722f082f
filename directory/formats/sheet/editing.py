"""An edited cell of hours or phones, applied to the richer parts that it was written from."""

from dataclasses import replace
from typing import Any, NamedTuple

from core.exchange.rows import Row
from core.hours import Period, format_hours
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.hours import read_hours
from directory.formats.sheet.hours_in_words import (
    BUILDING_NOTE,
    NOTE_FIELDS,
    closure_notes,
    hours_cells,
    note_of,
    period_of,
)
from directory.formats.sheet.parts import replace_parts
from directory.formats.sheet.phones import phone_in_words, read_phones
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.stored import Stored
from directory.publishing.documents import Document
from directory.publishing.visits import Visit

Values = dict[str, Any]


class Holder(NamedTuple):
    """A stored record that has hours and phones, and the row that speaks of it."""

    row: Row
    document: Document


class Holders(NamedTuple):
    service: Holder
    link: Holder | None = None
    location: Holder | None = None

    def of_this_row(self, key: str, shown: list[Document]) -> Holder:
        """Where an edit goes. What the row only inherits is overridden, so that no other row changes."""
        is_only_place = len(self.service.document["service_at_locations"]) == 1
        if self.link and (self.link.document[key] or not is_only_place):
            return self.link
        is_the_services = any(part in self.service.document[key] for part in shown)
        return self.service if is_the_services or not (self.link and shown) else self.link


def edit_hours(entry: SheetRow, holders: Holders, visit: Visit, edited: Cells) -> list[Row]:
    shown = visit.schedules
    written = hours_cells(visit)
    timed = [(schedule, period) for schedule in shown if (period := period_of(schedule))]
    notes = _Notes(edited.get("hours_notes", written["hours_notes"]))
    # Hours that would not read back are written among the notes.
    are_gone = bool(timed and not written["hours"] and not notes.take(format_hours(period for _, period in timed)))
    periods = [] if are_gone else [period for _, period in timed]
    words: list[str] = []
    if edited.keys() - {"hours_notes"}:
        periods, words = read_hours(entry)
    kept, new = _compare(timed, periods, notes)
    kept += [(each, {}) for each in shown if not period_of(each) and (not note_of(each) or notes.take(note_of(each)))]
    for line in closure_notes(visit):
        if not notes.take(line):
            entry.tell("warning", "hours_notes", "A closure was kept, as a sheet cannot change it.", line)
    if visit.has_building_hours:
        notes.take(BUILDING_NOTE)
    if text := "\n".join(filter(None, [*words, notes.rest])):
        new.append({"description": text})

    holder = holders.of_this_row("schedules", shown)
    own = holder.document["schedules"]
    rows = [entry.row("schedule", each["id"], changes, is_patch=True) for each, changes in kept if each in own]
    copies = [_copy(each) | changes for each, changes in kept if each not in own]
    if shown and not (kept or new) and not all(each in own for each in shown):
        entry.tell("warning", "hours", "These hours are shared with other rows, so emptying one cell left them.")
    return rows + replace_parts(
        entry, holder.row, "schedule", [each for each in own if each not in shown], copies + new
    )


def _compare(
    timed: list[tuple[Document, Period]], periods: list[Period], notes: "_Notes"
) -> tuple[list[tuple[Document, Values]], list[Values]]:
    """The schedules that still hold, each with its changes, and the values of new ones."""
    wanted = {words for period in periods for words in _by_day(period)}
    kept: list[tuple[Document, Values]] = []
    covered: set[str] = set()
    notes_by_day: dict[str, Values] = {}
    for schedule, period in timed:
        has_note = not note_of(schedule) or notes.take(note_of(schedule))
        if _by_day(period).keys() <= wanted:
            covered.update(_by_day(period))
            changes = {} if has_note else dict.fromkeys(NOTE_FIELDS, "")
            if remarks := [each.notes for each in periods if each.notes and _by_day(each).keys() & _by_day(period)]:
                old = changes.get("notes", schedule.get("notes"))
                changes["notes"] = "; ".join(dict.fromkeys(filter(None, [old, *remarks])))
            kept.append((schedule, changes))
        elif has_note:
            note = {field: schedule[field] for field in (*NOTE_FIELDS, "schedule_link") if field in schedule}
            notes_by_day |= dict.fromkeys(_by_day(period).values(), note)
    new = []
    for period in periods:
        days_by_note: dict[tuple[Any, ...], list[str]] = {}
        for words, day in _by_day(period).items():
            if words not in covered:
                days_by_note.setdefault(tuple(notes_by_day.get(day, {}).items()), []).append(day)
        new += [dict(note) | replace(period, byday=",".join(days)).as_hsds() for note, days in days_by_note.items()]
    return kept, new


def _by_day(period: Period) -> dict[str, str]:
    """Its days, each by the words for that day's hours, which are the same however days were grouped."""
    days = [period.byday] if period.count else period.byday.split(",")
    return {format_hours([replace(period, byday=day)]): day for day in days}


def _copy(schedule: Document) -> Values:
    period = period_of(schedule)
    words = {field: schedule[field] for field in (*NOTE_FIELDS, "schedule_link") if field in schedule}
    return (period.as_hsds() if period else {}) | words


class _Notes:
    """A cell of notes, from which those that are stored already are taken one by one."""

    def __init__(self, text: str) -> None:
        self._all = self._rest = f"\n{text}\n"

    def take(self, note: str) -> bool:
        self._rest = self._rest.replace(f"\n{note}\n", "\n")
        return f"\n{note}\n" in self._all

    @property
    def rest(self) -> str:
        return self._rest.strip()


def edit_phones(
    entry: SheetRow, holders: Holders, shown: list[Document], wanted: list[Values], stored: Stored
) -> list[Row]:
    """The phones of a service and of its place add up. The organization's show only when there are none."""
    by_words = {phone_in_words(phone): phone for phone in wanted}
    as_read = {phone["id"]: _as_read(phone, entry.country) for phone in shown}
    own = [phone for holder in holders if holder for phone in holder.document["phones"]]
    staying = {as_read[phone["id"]] for phone in shown if phone in own}
    added = [phone for words, phone in by_words.items() if words not in staying]
    rows, gone = [], []
    for phone in shown:
        if as_read[phone["id"]] in by_words:
            continue
        if phone not in own:
            if not wanted:
                entry.tell("warning", "phone", "This phone is the organization's, so it was kept.", phone["number"])
        elif not added:
            gone.append(phone)
        elif not stored.is_stale_phone(entry, phone, (values := added.pop(0))["number"]):
            # A corrected number keeps its languages, and whatever else the cell does not show.
            before = next(iter(read_phones(phone_in_words(phone), entry.country).phones), {})
            changes = {field: text for field, text in values.items() if text != before.get(field)}
            rows.append(entry.row("phone", phone["id"], changes, is_patch=True))
    target = holders.of_this_row("phones", shown)
    for holder in filter(None, holders):
        kept = [phone for phone in holder.document["phones"] if phone not in gone]
        new = added if holder is target else []
        if new or len(kept) < len(holder.document["phones"]):
            rows += replace_parts(entry, holder.row, "phone", kept, new)
    return rows


def _as_read(phone: Document, country: str) -> str:
    words = phone_in_words(phone)
    found = read_phones(words, country).phones
    return phone_in_words(found[0]) if found else words
