from datetime import UTC, date, datetime, time
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.db import models as db

from core.models import Source
from core.publishing.changing import changing
from core.schema import tables
from directory import models

ODD_TEXT = " One line\r\nand <b>another</b>\n"
ODD_VALUES = {
    db.BooleanField: False,
    db.DateTimeField: datetime(2025, 11, 2, 5, 30, 0, 1234, UTC),  # Twice on New York's clocks.
    db.DateField: date(1, 12, 25),
    db.TimeField: time(9, 0, 30),
    db.DecimalField: Decimal("12.3450"),
    db.FloatField: 1e-7,
    db.IntegerField: 2,
    db.JSONField: {"count": 1.5, "list": [1, {"a": None}], " odd\nname": True, "none": None},
}


def filled(model, **values):
    """A row with an awkward value in every field."""
    for field in tables()[model.table].fields.values():
        if not field.is_relation and field.name not in ("publication", "is_stand_in"):
            odd = next((value for kind, value in ODD_VALUES.items() if isinstance(field, kind)), ODD_TEXT)
            values.setdefault(field.name, field.choices[-1][0] if field.choices else odd)
    return model.objects.create(source=Source.objects.get_or_create(name="county")[0], **values)


def add_parts(organization, service):
    location = filled(models.Location, organization=organization)
    place = filled(models.ServiceAtLocation, service=service, location=location)
    term = filled(models.TaxonomyTerm, parent=filled(models.TaxonomyTerm), taxonomy=filled(models.Taxonomy))
    everyone = {"organization": organization, "service": service, "location": location}
    contact = filled(models.Contact, **everyone)
    for owners in (everyone, {"contact": contact, **everyone}, {"service_at_location": place}):
        filled(models.Language, phone=filled(models.Phone, **owners), service=service, location=location)
    for owners in ({"service": service, "location": location}, {"service_at_location": place}):
        filled(models.Schedule, **owners)
        filled(models.Schedule, byday="-1FR", bymonthday="", byweekno="7", byyearday="", **owners)
        filled(models.HolidayClosure, closes_at=None, **owners)
    for listing in everyone.values():
        filled(models.Attribute, link_id=listing.pk, link_entity=listing.table, taxonomy_term=term)
    for model in (models.Url, models.Funding):
        filled(model, service=service, organization=organization)
    for model in (models.ServiceArea, models.RequiredDocument, models.CostOption):
        filled(model, service=service)
    filled(models.ServiceCapacity, service=service, unit=filled(models.Unit))
    for model in (models.Program, models.OrganizationIdentifier):
        filled(model, organization=organization)
    for model in (models.Address, models.Accessibility):
        filled(model, location=location)
    return location


@pytest.fixture
def full(db):
    organization = filled(models.Organization, parent_organization=filled(models.Organization))
    service = filled(
        models.Service, organization=organization, program=filled(models.Program, organization=organization)
    )
    location = add_parts(organization, service)
    return SimpleNamespace(
        organization=organization, service=service, location=location, grow=lambda: add_parts(organization, service)
    )


@pytest.fixture
def pantry(db):
    """A service at one place."""
    with changing(reason="A test's listing"):
        organization = models.Organization.objects.create(name="Alder Street Mission")
        service = models.Service.objects.create(name="Food pantry", organization=organization)
        location = models.Location.objects.create(name="Parish hall")
        models.Address.objects.create(location=location, address_1="12 Alder St", city="Fernhill")
        service.place = models.ServiceAtLocation.objects.create(service=service, location=location)
        service.location = location
    return service
