"""Which opportunities are a provider's own, and whom to ask whether one is still right."""

from django.db.models import OuterRef, Q, Subquery

from core.curation.review.forms import register_forms
from core.curation.roles.scope import Organizations, register_scope
from core.curation.verification.due import Verified, register_verified
from directory.models import Organization
from feeds.curation.suggestions import NewOpportunity, OpportunityReport
from feeds.models import Affiliation, FeedOrganization, Opportunity
from feeds.models.opportunities import Role


def _own_organizations(organizations: Organizations) -> Q:
    """Only a link that staff made counts. A feed could claim anyone's EIN or website."""
    linked = Q(directory_organization__in=organizations[Organization.table])
    return linked | Q(pk__in=organizations[FeedOrganization.table])


def _own_opportunities(organizations: Organizations) -> Q:
    sponsors = FeedOrganization.objects.filter(_own_organizations(organizations))
    return Q(pk__in=Affiliation.objects.filter(role=Role.SPONSOR, organization__in=sponsors).values("opportunity"))


def register_curation() -> None:
    register_forms(OpportunityReport, NewOpportunity)
    register_scope(FeedOrganization, _own_organizations, has_members=True)
    register_scope(Opportunity, _own_opportunities)

    sponsors = Affiliation.objects.filter(opportunity=OuterRef("pk"), role=Role.SPONSOR, organization__email__gt="")
    real_sponsors = sponsors.exclude(organization__source__is_demo=True)
    addresses = (Subquery(real_sponsors.values("organization__email")[:1]), "contact_email")
    register_verified(Verified(Opportunity, addresses))
