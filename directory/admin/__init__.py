"""The directory as a curator sees it: services, organizations, locations and categories."""

from core.admin.navigation import Item, add_to_sidebar
from directory.admin import (  # noqa: F401 - importing registers them
    categories,
    locations,
    masked_addresses,
    organizations,
    services,
)
from directory.models import Location, MaskedAddress, Organization, Service, TaxonomyTerm

add_to_sidebar(
    "Directory",
    Item.for_model(Service, "volunteer_activism"),
    Item.for_model(Organization, "corporate_fare"),
    Item.for_model(Location, "location_on"),
    Item.for_model(TaxonomyTerm, "sell"),
    Item.for_model(MaskedAddress, "visibility_off"),
    order=10,
)
