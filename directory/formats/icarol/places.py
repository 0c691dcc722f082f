"""An agency's places: its sites, and any other address that it or one of its programs gives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from core.exchange.formats import Reading
from core.exchange.rows import Row
from core.reading.values import split_list
from directory.formats.icarol import columns, parts
from directory.formats.icarol.hierarchy import AgencyRows
from directory.formats.icarol.privacy import SecretAddresses, address_of
from directory.formats.icarol.resources import AGENCY, SITE, Resource, first_of, values_of

_POINT: columns.Fields = {"latitude": ("latitude",), "longitude": ("longitude",)}
_PHYSICAL = [f"physical{end}" for end in columns.ADDRESS.values()]
_GIVES_THE_WAY = ("physicaladdress1", "physicaladdress2", "physicalpostalcode", *_POINT, *columns.DIRECTIONS)
# "Yes" and "2" tell a visitor nothing without their header.
_SAYS_SOMETHING = re.compile(r"[^\W\d]{5}|\w\W+\w")


@dataclass(eq=False)
class AgencyPlace:
    # Those that describe it. The first gives its key and address.
    resources: list[Resource]
    phones: list[parts.Values] = field(default_factory=list)
    has_service: bool = False

    @property
    def key(self) -> str:
        return self.resources[0].key

    @property
    def is_hidden(self) -> bool:
        return self.resources[0].is_hidden

    @property
    def keepers(self) -> list[Resource]:
        """Those whose phones and hours are the building's. A program's are only its own."""
        return [each for each in self.resources if each.level in (SITE, AGENCY)]


class Places:
    def __init__(self, family: AgencyRows, secrets: SecretAddresses, reading: Reading) -> None:
        self._family, self._secrets, self._reading = family, secrets, reading
        self.sites = {site.key: AgencyPlace([site]) for site in family.sites}
        self.all = list(self.sites.values())
        self._by_address = {(address_of(site), site.is_hidden): self.sites[site.key] for site in family.sites[::-1]}
        self.of_agency = self.own(family.agency) if family.agency else None

    def own(self, resource: Resource) -> AgencyPlace | None:
        """The place at the row's own address, if it gives one. A hidden row adds nothing to a public place."""
        if not any(resource[column] for column in ("physicaladdress1", "physicalcity", "mailingaddress1")):
            return None
        address = address_of(resource)
        place = self._by_address.get((address, False)) or self._by_address.get((address, resource.is_hidden))
        if not (place and address):
            place = self._by_address[address, resource.is_hidden] = AgencyPlace([resource])
            self.all.append(place)
        elif place.is_hidden == resource.is_hidden:
            place.resources.append(resource)
        return place

    def rows(self, place: AgencyPlace) -> Iterator[Row]:
        first, resources, keepers = place.resources[0], place.resources, place.keepers
        values = values_of(resources[:1], columns.SITE) if first.level == SITE else {}
        values |= {"organization_id": self._family.key, **publication_of(first), **values_of(resources, _POINT)}
        if keepers:
            values |= {"name": first.name, **values_of(keepers, {"email": ("emailaddressmain",)})}
        if first.has(*columns.DIRECTIONS):
            values["transportation"] = "\n".join(filter(None, (_words(resources, each) for each in columns.DIRECTIONS)))
        if (is_secret := any(map(self._is_secret, resources))) or first.has("physicaladdressisprivate"):
            values["confidential"] = is_secret
        addresses = self._addresses(resources)
        values["location_type"] = addresses[0]["address_type"] if addresses else "physical"
        row = first.row("location", place.key, values, columns.SITE | _POINT)
        features = [{"description": each} for each in split_list(_words(resources, "disabilitiesaccess"))]
        rows = parts.owned(first, row, "address", addresses, _PHYSICAL)
        rows += parts.owned(first, row, "accessibility", features, ["disabilitiesaccess"])
        rows += parts.owned(first, row, "phone", place.phones, parts.PHONE_COLUMNS)
        hours = parts.hours_of(keepers, self._reading.report) if keepers else []
        rows += parts.owned(first, row, "schedule", hours, columns.HOURS)
        if first.level == SITE:
            rows += parts.contact_rows(first, row, self._reading)
        yield from (row, *rows)

    def withhold_unused(self, resource: Resource) -> None:
        """So that staff who publish an extension field do not publish a refuge's address with it."""
        if self._is_secret(resource):
            resource.withhold(column for column in _GIVES_THE_WAY if column not in resource.used)

    def withhold_mailing(self, resource: Resource) -> None:
        if self._secrets.has(resource, self._family.key, "mailing"):
            resource.withhold(f"mailing{end}" for end in columns.ADDRESS.values())

    def _is_secret(self, resource: Resource) -> bool:
        return resource.is_confidential or self._secrets.has(resource, self._family.key)

    def _addresses(self, resources: list[Resource]) -> list[parts.Values]:
        first = resources[0]
        physical, postal = (
            {name: first_of([first], kind + end) for name, end in columns.ADDRESS.items()}
            for kind in ("physical", "mailing")
        )
        has_street, is_apart = address_of(first), address_of(first, "mailing") != address_of(first)
        for other in resources[1:]:
            other.used.update(_PHYSICAL)
            if address_of(other, "mailing") in (address_of(first), address_of(first, "mailing")):
                other.used.update(f"mailing{end}" for end in columns.ADDRESS.values())
        if physical["address_1"] and not has_street:
            # It says "Confidential", which as a street would be masked wherever that word stands.
            physical["address_1"] = ""
        found = [physical | {"address_type": "physical"}] if has_street or physical["city"] else []
        if postal["address_1"] and is_apart and address_of(first, "mailing"):
            found.append(postal | {"address_type": "postal"})
        return found


def publication_of(resource: Resource) -> dict[str, str]:
    """A file with no flags leaves a stored draft as it is."""
    if resource.is_hidden:
        return {"publication": "draft"}
    return {"publication": "published"} if resource.has("agencystatus", "excludefromwebsite") else {}


def _words(resources: list[Resource], column: str) -> str:
    return first_of([each for each in resources if _SAYS_SOMETHING.search(each[column])], column)
