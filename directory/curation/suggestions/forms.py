import uuid

from django import forms
from django.utils.translation import gettext_lazy as _

from core.curation.review.forms import EmailAddress, Line, NewListingForm, Paragraph, PhoneNumber, WebAddress
from core.curation.review.proposals import Proposal
from core.publishing.models import Published
from core.site_settings.models import SiteSettings
from directory.curation.suggestions.parts import MOST_PLACES, DirectoryReport, ShownHours, hours_field, propose_hours
from directory.models import Address, Location, Organization, Phone, Service, ServiceAtLocation
from directory.models.services import Status
from directory.publishing.visits import Visit, for_organization, location_visit, visits

STATUSES = [
    (Status.ACTIVE.value, _("Running")),
    (Status.TEMPORARILY_CLOSED.value, _("Temporarily closed")),
    (Status.INACTIVE.value, _("Not running")),
    (Status.DEFUNCT.value, _("Closed for good")),
]


class ServiceReport(DirectoryReport):
    model = Service

    name = Line(_("Name"), required=True)
    status = forms.ChoiceField(label=_("Status"), choices=STATUSES)
    description = Paragraph(_("What it is"))
    eligibility_description = Paragraph(_("Who can get it"))
    application_process = Paragraph(_("How to get it"))
    fees_description = Paragraph(_("Cost"))
    url = WebAddress(_("Website"))
    email = EmailAddress(_("E-mail"))

    def add_parts(self) -> None:
        found = visits(self.entry.data)
        self.add_phones([phone for visit in found[:MOST_PLACES] for phone in visit.phones])
        for visit in found[:MOST_PLACES]:
            self.add_place(visit, self._hours_at(visit, is_only=len(found) == 1), is_named=len(found) > 1)
        self.order_fields([name for name in self.fields if name in ("name", "status") or name not in self.columns])

    def _hours_at(self, visit: Visit, *, is_only: bool) -> ShownHours:
        """A correction for one place leaves alone the building's hours, and those at the service's other places."""
        rows = [] if visit.has_building_hours else visit.schedules
        here = [row for row in rows if row.get("service_at_location_id") or row.get("location_id")]
        if is_only and not here:
            return ShownHours({"service_id": self.entry.record_id}, rows)
        return ShownHours({"service_at_location_id": visit.link["id"]}, here)


class OrganizationReport(DirectoryReport):
    model = Organization

    name = Line(_("Name"), required=True)
    description = Paragraph(_("Description"))
    website = WebAddress(_("Website"))
    email = EmailAddress(_("E-mail"))

    def add_parts(self) -> None:
        self.add_phones(for_organization(self.entry.data["phones"]))


class LocationReport(DirectoryReport):
    model = Location

    name = Line(_("Name"))
    description = Paragraph(_("Description"))

    def add_parts(self) -> None:
        visit = location_visit(self.entry.data)
        self.add_phones(visit.phones)
        self.add_place(visit, ShownHours({"location_id": self.entry.record_id}, visit.schedules))


class NewService(NewListingForm):
    model = Service
    title = _("Suggest a service")

    name = Line(_("Name of the service"), required=True)
    organization = Line(_("Who runs it"), required=True)
    description = Paragraph(_("What it is"), required=True)
    phone = PhoneNumber(_("Phone"))
    url = WebAddress(_("Website"))
    email = EmailAddress(_("E-mail"))
    address_1 = Line(_("Street address"), help_text=_("Leave it out if the place must stay secret, as a refuge must."))
    city = Line(_("Town"))
    state_province = Line(_("State"))
    postal_code = Line(_("ZIP or postal code"))
    eligibility_description = Paragraph(_("Who can get it"))
    fees_description = Line(_("Cost"))

    def __init__(self, data: object = None) -> None:
        super().__init__(data)
        self.fields["hours"] = hours_field(str(_("Opening hours")))

    def propose(self, proposal: Proposal) -> tuple[uuid.UUID, str]:
        data = self.cleaned_data
        own = ("name", "description", "url", "email", "eligibility_description", "fees_description")
        service = Service(organization_id=self._organization(proposal), **{name: data[name] for name in own})
        proposal.create(service)
        if data["phone"]:
            proposal.create(Phone(service=service, **data["phone"]._asdict()))
        address = {name: data[name] for name in ("address_1", "city", "state_province", "postal_code")}
        if any(address.values()):
            place = Location()
            proposal.create(place)
            proposal.create(Address(location=place, country=SiteSettings.current().country, **address))
            proposal.create(ServiceAtLocation(service=service, location=place))
        propose_hours(proposal, "Opening hours", data["hours"], {"service_id": service.pk}, [])
        return service.pk, service.name

    def _organization(self, proposal: Proposal) -> uuid.UUID:
        name = self.cleaned_data["organization"]
        known = list(Published.objects.of(Organization.table).filter(name__iexact=name).values_list("record_id")[:2])
        if len(known) == 1:
            return known[0][0]
        proposal.create(organization := Organization(name=name))
        return organization.pk
