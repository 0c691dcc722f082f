"""What a service's card says about place and time, for the search that found it."""

from functools import cached_property

from core.places.gazetteer import distance_km
from core.publishing.models import Published
from core.search.forms import Search
from directory.pages.badges import Badge, opening_badge
from directory.pages.phones import can_be_called, can_be_texted
from directory.pages.places import VisitDetails
from directory.pages.wording import ServicePage
from directory.publishing.visits import Document

_SAME_KM = 0.001


class ServiceCard(ServicePage):
    def __init__(self, entry: Published, search: Search | None = None, location_id: str = "") -> None:
        """On a location's page, a card speaks of that place alone."""
        super().__init__(entry)
        self._search, self._location_id = search, location_id
        self.distance_km = getattr(entry, "distance_km", None)

    @cached_property
    def _candidates(self) -> list[VisitDetails]:
        """The places that the result stands for."""
        where = self._search and self._search.where
        if self._location_id:
            found = [each for each in self.places if each.location.get("id") == self._location_id]
        elif where and where.point and self.distance_km is not None:
            placed = (each for each in self.places if each.point)
            found = [e for e in placed if abs(distance_km(e.point, where.point) - self.distance_km) < _SAME_KM]
        else:
            found = [each for each in self.places if not each.point] if where else []
        return found or self.places

    @cached_property
    def badge(self) -> Badge | None:
        at = self._search.open_at if self._search else None
        return opening_badge((each.visit for each in self._candidates), at) if self.is_running else None

    @cached_property
    def place(self) -> VisitDetails | None:
        """The one to name: the nearest, the only one, or the one that the badge is for."""
        if self.badge and (self.badge.is_open or self.distance_km is not None):
            return next(each for each in self._candidates if each.visit is self.badge.visit)
        return self._candidates[0] if len(self._candidates) == 1 or self.distance_km is not None else None

    @property
    def other_places(self) -> int:
        return len(self.places) - 1

    @property
    def serves_from_afar(self) -> bool:
        """A local search found it by its service area, and not by a place within reach."""
        is_local_search = self._search and self._search.where and self._search.where.point
        return bool(is_local_search and self.distance_km is None and all(each.point for each in self.places))

    @property
    def phone(self) -> Document | None:
        phones = self.place.visit.phones if self.place else self.phones
        return next(filter(can_be_called, phones), None) or self.main_phone or next(filter(can_be_texted, phones), None)
