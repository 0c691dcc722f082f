"""Two providers with a listing of every kind. All that is the second's alone to know is marked SECRET."""

from datetime import time
from types import SimpleNamespace

import lxml.html

from catalog.models import Dataset, Distribution, PublisherLink
from core.publishing.changing import changing
from directory import models
from feeds.models import Affiliation, FeedOrganization, Opportunity
from tests.support import staff
from tests.support.forms import form_data


def make(model, **values):
    return model.objects.create(**values)


def _provider(name, email, notes, **other):
    own = {"internal_notes": notes}
    organization = make(models.Organization, name=name, email=email, **own)
    service = make(models.Service, organization=organization, name=f"{name} pantry", description="Groceries", **own)
    location = make(models.Location, organization=organization, name=f"{name} hall", **own, **other)
    sponsor = make(FeedOrganization, name=f"{name} helpers", directory_organization=organization, **own)
    opportunity = make(Opportunity, title=f"{name} sorting", contact_email=email, **own)
    make(Affiliation, opportunity=opportunity, organization=sponsor)
    dataset = make(
        Dataset,
        identifier=name,
        title=f"{name} visits",
        publisher=name,
        access_level="public",
        contact_email=email,
        **own,
    )
    make(Distribution, dataset=dataset, download_url="https://example.org/visits.csv")
    return SimpleNamespace(
        organization=organization,
        service=service,
        location=location,
        feed_organization=sponsor,
        opportunity=opportunity,
        dataset=dataset,
        publisher_link=make(PublisherLink, name=name, organization=organization),
        program=make(models.Program, organization=organization, name=f"{name} meals"),
        place=make(models.ServiceAtLocation, service=service, location=location),
        phone=make(models.Phone, service=service, number="(212) 555-0101"),
        hours=make(models.Schedule, service=service, freq="WEEKLY", byday="MO", opens_at=time(9), closes_at=time(17)),
    )


def build_town():
    with changing(reason="A test's town"):
        ours = _provider("Alder", "alder@example.org", "SECRET note of staff's about Alder")
        theirs = _provider("Wren", "wren@example.org", "SECRET note", confidential=True, transportation="SECRET bus")
        ours.address = make(models.Address, location=ours.location, address_1="12 Alder Street", city="Larkfield")
        theirs.address = make(models.Address, location=theirs.location, address_1="9 SECRET Lane", city="Larkfield")
        make(models.Contact, service=theirs.service, name="SECRET person", private=True)
        hidden = {"publication": "draft", "extra": {"SECRET column": "SECRET value"}}
        theirs.draft = make(models.Service, organization=theirs.organization, name="SECRET service", **hidden)
        theirs.parent = make(models.Organization, name="SECRET body", **hidden)
        make(Dataset, identifier="draft", title="SECRET dataset", publisher="Wren", **hidden)
        make(Opportunity, title="SECRET opportunity", **hidden)
    return SimpleNamespace(ours=ours, theirs=theirs)


def entangle(town):
    """Links our records to their withheld ones, in each way that a page could follow."""
    ours, theirs = town.ours, town.theirs
    with changing(reason="A test's links"):
        first = make(models.ServiceAtLocation, service=ours.service, location=theirs.location, position=0)
        make(models.Schedule, service_at_location=first, description="By appointment")
        make(models.ServiceAtLocation, service=theirs.draft, location=ours.location)
        make(models.Schedule, service=theirs.draft, location=ours.location, description="Evenings")
        make(models.Phone, service=theirs.draft, location=ours.location, number="(212) 555-0102")
        models.Organization.objects.filter(pk=ours.organization.pk).update(parent_organization=theirs.parent)
        lead = make(FeedOrganization, name="SECRET sponsor", publication="draft")
        make(Affiliation, opportunity=ours.opportunity, organization=lead, position=0)


def signed_in(role, organization=None):
    """A client with its `user`, who is named for the role."""
    return staff.signed_in(role, organization, email=f"{role}@example.org", first_name=f"The {role}")


def public_form(client, url):
    """What a browser would send from the page's form, untouched."""
    response = client.get(url)
    assert response.status_code == 200
    return form_data(lxml.html.fromstring(response.text).xpath("//main//form[@method='post']")[0])
