"""What the public may suggest about volunteering."""

import uuid

from django.utils.translation import gettext_lazy as _

from core.curation.review.forms import EmailAddress, Line, NewListingForm, Paragraph, ReportForm, WebAddress
from core.curation.review.proposals import Proposal
from core.publishing.models import Published
from feeds.models import Affiliation, FeedOrganization, Opportunity, Venue
from feeds.pages.wording import OpportunityPage


class OpportunityReport(ReportForm):
    model = Opportunity

    title = Line(_("Title"), required=True)
    abstract = Paragraph(_("Summary"))
    description = Paragraph(_("Description"))
    detail_url = WebAddress(_("Page for signing up"))
    contact_name = Line(_("Contact name"))
    contact_phone = Line(_("Phone"))
    contact_email = EmailAddress(_("E-mail"))

    def add_parts(self) -> None:
        shown = OpportunityPage(self.entry)
        self.add_box("when", Line(_("When")), str(shown.when))
        self.add_box("where", Line(_("Where")), str(shown.where))

    def propose(self, proposal: Proposal) -> tuple[uuid.UUID, str]:
        """Dates and places are shown in summary, so a correction of them goes to staff in words."""
        changed = self.corrections()
        proposal.remarks += [f"{name.title()}: {changed[name]}" for name in ("when", "where") if name in changed]
        return super().propose(proposal)


class NewOpportunity(NewListingForm):
    model = Opportunity
    title = _("Suggest a volunteer opportunity")

    name = Line(_("Title"), required=True)
    sponsor = Line(_("Who runs it"), required=True)
    description = Paragraph(_("What volunteers do"), required=True)
    when = Line(_("When"))
    street_1 = Line(_("Street address"))
    city = Line(_("Town"))
    region = Line(_("State"))
    postal_code = Line(_("ZIP or postal code"))
    detail_url = WebAddress(_("Page for signing up"))
    contact_phone = Line(_("Phone"))
    contact_email = EmailAddress(_("E-mail"))

    def propose(self, proposal: Proposal) -> tuple[uuid.UUID, str]:
        data = self.cleaned_data
        own = {name: data[name] for name in ("description", "detail_url", "contact_phone", "contact_email")}
        proposal.create(opportunity := Opportunity(title=data["name"], **own))
        known = Published.objects.of(FeedOrganization.table).filter(name__iexact=data["sponsor"])
        ids = list(known.values_list("record_id", flat=True)[:2])
        if len(ids) != 1:
            proposal.create(sponsor := FeedOrganization(name=data["sponsor"]))
            ids = [sponsor.pk]
        proposal.create(Affiliation(opportunity=opportunity, organization_id=ids[0]))
        place = {name: data[name] for name in ("street_1", "city", "region", "postal_code")}
        if any(place.values()):
            proposal.create(Venue(opportunity=opportunity, **place))
        if data["when"]:
            proposal.remarks.append(f"When: {data['when']}")
        return opportunity.pk, opportunity.title
