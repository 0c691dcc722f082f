"""Form fields for phones, addresses and hours, made from published documents, and the changes that they stand for."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from core.curation.review.forms import Line, PhoneNumber, ReportForm
from core.curation.review.proposals import Proposal
from core.hours import Period, format_hours, parse_hours
from core.reading.errors import Unreadable
from directory.models import Address, Location, Phone, Schedule
from directory.publishing.visits import Document, Visit

# More would make the form too long. The message can speak of the others.
MOST_PLACES, MOST_PHONES = 5, 8


def hours_field(label: str) -> Line:
    return Line(label, help_text=_("Such as: Mon–Fri 9am–5pm; Sat 10am–noon"))


def propose_hours(proposal: Proposal, label: str, text: str, owner: dict[str, Any], old: list[Document]) -> None:
    """Hours that cannot be read go to staff in words: a visitor is not made to learn a notation."""
    try:
        periods = parse_hours(text) if text else []
    except Unreadable:
        proposal.remarks.append(f"{label}: {text}")
        return
    if text and not periods:
        proposal.remarks.append(f"{label}: {text}")
        return
    timed = {row["id"]: period for row in old if (period := _period(row))}
    for row_id, period in timed.items():
        if period not in periods:
            proposal.delete(Schedule, row_id)
    if any(period.notes and period in timed.values() for period in periods):
        proposal.remarks.append(f"{label}: {text}")
    for period in periods:
        if period not in timed.values():
            proposal.create(Schedule(**owner, **period.as_hsds()))


def _period(schedule: Document) -> Period | None:
    """None for one that is only words, which the field does not show."""
    try:
        period = Period.from_hsds(schedule)
    except Unreadable:
        return None
    return period if format_hours([period]) else None


@dataclass
class ShownHours:
    # Where new hours go, and the rows that they replace.
    owner: dict[str, Any]
    rows: list[Document]


class DirectoryReport(ReportForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # Each by the name of its field.
        self._phones: dict[str, str] = {}
        self._hours: dict[str, ShownHours] = {}
        self._addresses: dict[str, Document] = {}
        super().__init__(*args, **kwargs)

    def add_phones(self, phones: list[Document]) -> None:
        for phone in list({each["id"]: each for each in phones}.values())[:MOST_PHONES]:
            name, kind = f"phone-{phone['id']}", phone.get("type", "voice")
            label = _("Phone") if kind.lower() == "voice" else f"{_('Phone')} ({kind})"
            extension = f" ext. {phone['extension']}" if phone.get("extension") else ""
            self.add_box(name, PhoneNumber(label), phone["number"] + extension)
            self._phones[name] = phone["id"]
        self.add_box("new_phone", PhoneNumber(_("Another phone") if phones else _("Phone")))

    def add_place(self, visit: Visit, hours: ShownHours, *, is_named: bool = False) -> None:
        place, address = visit.location, visit.address
        suffix = f" ({place.get('name') or address.get('address_1') or address.get('city')})" if is_named else ""
        name = f"hours-{visit.link.get('id', 'all')}"
        self.add_box(name, hours_field(_("Opening hours") + suffix), format_hours(visit.periods))
        self._hours[name] = hours
        if address and not place.get("confidential"):
            labels = {"address_1": _("Street address"), "city": _("Town"), "postal_code": _("ZIP or postal code")}
            for column, label in labels.items():
                self.add_box(f"{column}-{address['id']}", Line(label + suffix), address.get(column, ""))
            self._addresses[address["id"]] = place

    def propose(self, proposal: Proposal) -> Any:
        subject, changed = super().propose(proposal), self.corrections()
        for name, value in changed.items():
            if name in self._hours:
                shown = self._hours[name]
                propose_hours(proposal, str(self.fields[name].label), value, shown.owner, shown.rows)
            elif name == "new_phone" and value:
                proposal.create(Phone(**{f"{self.model.table}_id": self.entry.record_id}, **value._asdict()))
            elif name in self._phones and value:
                proposal.update(Phone, self._phones[name], **value._asdict())
            elif name in self._phones:
                proposal.delete(Phone, self._phones[name])
        for address_id, place in self._addresses.items():
            if values := {name.partition("-")[0]: text for name, text in changed.items() if name.endswith(address_id)}:
                proposal.update(Address, address_id, **values)
                # The old map point would lead people to the old door.
                proposal.update(Location, place["id"], latitude=None, longitude=None)
        return subject
