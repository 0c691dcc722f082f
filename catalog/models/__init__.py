from catalog.models.datasets import AccessLevel, Dataset, Distribution, PublisherLink
from catalog.models.settings import CatalogSettings

__all__ = ["AccessLevel", "CatalogSettings", "Dataset", "Distribution", "PublisherLink"]
