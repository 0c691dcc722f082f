"""Importing a module registers its pages."""

from catalog.admin import datasets, settings
from catalog.admin.readiness import may_see_readiness
from catalog.models import CatalogSettings, Dataset, PublisherLink
from core.admin.navigation import Item, add_to_sidebar

__all__ = ["datasets", "settings"]

add_to_sidebar(
    "Data catalog",
    Item.for_model(Dataset, "table_chart"),
    Item("Readiness", "checklist", "admin:catalog_dataset_readiness", may_see_readiness),
    Item.for_model(PublisherLink, "link"),
    Item.for_model(CatalogSettings, "tune"),
    order=20,
)
