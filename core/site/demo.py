"""A fictional community to try the site with. Each app adds its share."""

from collections.abc import Callable

from django.db import transaction

from core.curation.models import Change
from core.exchange.models import Source
from core.schema import tables

DEMO_SOURCE = "Demo"
_loaders: list[Callable[[Source], None]] = []


def register_demo(loader: Callable[[Source], None]) -> None:
    _loaders.append(loader)


def has_demo() -> bool:
    return Source.objects.filter(is_demo=True).exists()


@transaction.atomic
def load_demo() -> bool:
    """Fill a site that has never had a listing, so that a removed demo stays away. Returns whether it did."""
    if Change.objects.filter(table__in=list(tables())).exists():
        return False
    source = Source.named(DEMO_SOURCE)
    source.is_demo = True
    source.save()
    for loader in _loaders:
        loader(source)
    return True
