"""What a complete dataset has."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import Q, QuerySet

from catalog.curation import attention
from catalog.models import CatalogSettings, Dataset
from core.curation.completeness.checks import Check, Checklist, listed_in
from directory.publishing.mentions import NAMES_A_STREET


def _ids(narrow: Callable[[QuerySet[Dataset]], QuerySet[Dataset]]) -> Callable[[QuerySet[Any]], Iterable[Any]]:
    return lambda datasets: narrow(datasets).values_list("pk", flat=True)


def _unlicensed(datasets: QuerySet[Dataset]) -> QuerySet[Dataset]:
    return datasets.none() if "license" in CatalogSettings.current().defaults() else datasets.filter(license="")


DATASETS = Checklist(
    Dataset,
    (
        Check("required", "Lacks something that data.json requires", _ids(attention.incomplete), 5, on_dashboard=True),
        Check("download", "Public, with nothing to download", _ids(attention.not_online), 2, on_dashboard=True),
        Check("licence", "No licence", _ids(_unlicensed)),
        Check("frequency", "No update frequency", Q(frequency="")),
        Check("theme", "No theme", Q(themes=[])),
        NAMES_A_STREET,
    ),
    categories=listed_in("themes"),
    settings=(CatalogSettings.table, "site_settings"),
)
