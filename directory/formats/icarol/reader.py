"""Each agency's rows as an organization with its places and services."""

from collections.abc import Iterator
from functools import cached_property

from core.exchange.formats import Reading
from core.exchange.rows import Row
from core.reading.errors import Refused
from core.reading.values import split_list
from directory.formats.icarol import columns, parts
from directory.formats.icarol.hierarchy import TABLES, AgencyRows, Hierarchy
from directory.formats.icarol.places import AgencyPlace, Places, publication_of
from directory.formats.icarol.privacy import Flags
from directory.formats.icarol.resources import (
    AGENCY,
    PROGRAM_AT_SITE,
    SITE,
    Resource,
    first_of,
    is_export,
    read_resources,
    tables_in,
    values_of,
)
from directory.formats.icarol.terms import Terms
from directory.formats.sheet.values import is_yes
from directory.models import Service
from directory.models.organizations import STAND_IN_NAME


def read(reading: Reading) -> Iterator[Row]:
    tables = list(tables_in(reading.bundle, reading.report.warn))
    # A file that staff say is an export needs only its column of names.
    exports = list(filter(is_export, tables)) or [
        table for table in tables if "publicname" in map(columns.column_of, table.headers)
    ]
    if not exports:
        raise Refused(f"{reading.bundle.name} is not an iCarol resource export: no table has a PublicName column.")
    if reading.source and reading.source.usual_format in ("services-csv", "services-xlsx"):
        reading.report.warn(
            "This source's last file was read as a spreadsheet, which gives its records other ids. "
            "Unless this file is imported as the complete list (--sync), those records stay beside the new ones."
        )
    export = _Export(reading)
    for table in tables:
        if table not in exports:
            reading.report.warn("This table is not an iCarol resource export, and was skipped.", file=table.name)
            continue
        flags = Flags(table, reading)
        for resource in read_resources(table):
            export.hierarchy.give_key(resource)
            flags.apply(resource)
            export.terms.learn(resource)
            yield from export.hierarchy.add(resource)
    for family in export.hierarchy.families():
        yield from _Agency(family, export).rows()


class _Export:
    def __init__(self, reading: Reading) -> None:
        self.reading, self.hierarchy, self.terms = reading, Hierarchy(reading), Terms(reading)

    @cached_property
    def stored_programs(self) -> set[str]:
        source = self.reading.source
        stored = Service.objects.filter(source=source) if source and source.pk else Service.objects.none()
        return set(stored.values_list("source_key", flat=True))


class _Agency:
    def __init__(self, family: AgencyRows, export: _Export) -> None:
        self.family, self.export, self.reading, self.report = family, export, export.reading, export.reading.report
        self.places = Places(family, export.hierarchy.secrets, export.reading)
        self._phones: dict[Resource, list[parts.Values]] = {}

    def rows(self) -> list[Row]:
        family, everyone = self.family, [*self.family.above, *self.family.members]
        for resource in everyone:
            self.places.withhold_mailing(resource)
        for place in self.places.all:
            place.phones = [phone for each in place.keepers for phone in self.phones(each)]
        organization = self._organization()
        services = [row for program in family.programs for row in self._program(program)]
        services += self._links_without_program()
        services += self._in_place_of_programs()
        rows = [*organization, *(row for place in self.places.all for row in self.places.rows(place)), *services]
        own = {(row.table, row.key): row for row in rows}
        for resource in everyone:
            self.places.withhold_unused(resource)
            resource.used.update(column for column in columns.NAMES if resource[column] == resource.name)
            row = own.get((TABLES[resource.level], resource.key)) or own[("service", resource.key)]
            row.extra = resource.extension_fields()
        return rows

    def phones(self, resource: Resource) -> list[parts.Values]:
        if resource not in self._phones:
            self._phones[resource] = parts.phones_of(resource, self.reading)
        return self._phones[resource]

    @cached_property
    def name(self) -> str:
        members = self.family.members
        names = [*(each.name for each in self.family.above), *(each["parentagency"] for each in members)]
        return next(filter(None, names), "")

    def _organization(self) -> list[Row]:
        if not (agency := self.family.agency):
            return self._missing_organization()
        values = values_of([agency], columns.ORGANIZATION) | publication_of(agency)
        values["name"] = self.name or STAND_IN_NAME
        row = agency.row("organization", agency.key, values, columns.ORGANIZATION)
        rows = parts.owned(agency, row, "phone", self.phones(agency), parts.PHONE_COLUMNS)
        funders = [{"funder": each} for each in split_list(agency.take("sourceoffunds"))]
        rows += parts.owned(agency, row, "funding", funders, ["sourceoffunds"])
        return [row, *rows, *parts.contact_rows(agency, row, self.reading), *self.export.terms.rows([agency], row)]

    def _missing_organization(self) -> list[Row]:
        """With a number and no name, the loader finds the stored organization or makes a stand-in."""
        first = self.family.members[0]
        if first.link("parentagencynum") and not self.name:
            return []
        if first.link("parentagencynum"):
            message = "The file has no row for this agency, so its phones and its private flags are not known."
            self.report.warn(message, **first.where("parentagencynum"))
        values = {"name": self.name or first.name or STAND_IN_NAME}
        if all(each.is_hidden for each in self.family.members) and not self.export.stored_programs:
            values["publication"] = "draft"
        return [first.row("organization", self.family.key, values)]

    def _program(self, program: Resource) -> list[Row]:
        links = self.family.links.get(program.key, [])
        # A link has no publication of its own, so one that is withheld becomes a draft service.
        withheld = [link for link in links if link.is_hidden and not program.is_hidden]
        shown = [link for link in links if link not in withheld]
        if withheld and not shown:
            program.is_hidden = True
            message = "Every site of this program is kept from the public, so it was loaded as a draft."
            self.report.note(message, **program.where("publicname"))
        service, *rows = self._service([program])
        rows += [row for link in shown for row in self._link(link, service, program)]
        if not links:
            rows += self._at(program, service, self._site_of(program) or self._only_place())
        return [service, *rows, *(row for link in withheld for row in self._link_as_service(link, program))]

    def _only_place(self) -> AgencyPlace | None:
        """For a program that names no place. Of several sites, none is likelier than another."""
        sites = list(self.places.sites.values())
        return self.places.of_agency or (sites[0] if len(sites) == 1 and not sites[0].is_hidden else None)

    def _site_of(self, resource: Resource) -> AgencyPlace | str | None:
        """Another agency's site, or one from an earlier file, is known only by its key."""
        key = resource.link("connectstositenum")
        if key in self.places.sites:
            return self.places.sites[key]
        is_in_file = key and self.export.hierarchy.get(SITE, key)
        return key if is_in_file else self.places.own(resource) or key or None

    def _links_without_program(self) -> Iterator[Row]:
        programs = {program.key for program in self.family.programs}
        for key, links in self.family.links.items():
            for link in () if key in programs else links:
                if key in self.export.stored_programs and not link.is_hidden:
                    yield from self._link(link, key, None)
                else:
                    message = "The file has no row for this program, so this row became a service by itself."
                    self.report.warn(message, **link.where("connectstoprogramnum"))
                    yield from self._link_as_service(link)

    def _link_as_service(self, link: Resource, *program: Resource) -> list[Row]:
        service, *rows = self._service([link, *program])
        return [service, *rows, *self._at(link, service, self._site_of(link))]

    def _in_place_of_programs(self) -> Iterator[Row]:
        """The public searches services, so an agency or site with no program is listed as one."""
        family, used = self.family, self.export.hierarchy.sites_with_programs
        has_programs = bool(family.programs or family.links)
        idle = [place for key, place in self.places.sites.items() if key not in used and not place.has_service]
        listed: list[tuple[Resource, AgencyPlace | None]] = [(place.resources[0], place) for place in idle]
        if family.agency and not has_programs and self.name and self.places.of_agency not in idle:
            listed.insert(0, (family.agency, self.places.of_agency))
        for resource, place in listed:
            self.report.note("It has no program, so it is also listed as a service.", **resource.where("publicname"))
            above = [] if has_programs or resource is family.agency else family.above
            service, *rows = self._service([resource, *above], has_own_place=bool(place))
            yield from (service, *rows, *self._at(resource, service, place))

    def _service(self, resources: list[Resource], *, has_own_place: bool = False) -> list[Row]:
        """The first resource gives the service, and the others what it leaves empty."""
        first, inheriting = resources[0], [*resources, *self.family.above]
        if first["searchhints"] == first.key:
            first.cells.pop("searchhints")
        values = values_of(resources, columns.SERVICE) | values_of(inheriting, columns.INHERITED)
        values |= {"organization_id": self.family.key, **publication_of(first)}
        values["name"] = next(filter(None, (each.name for each in resources)), self.name or STAND_IN_NAME)
        if not first.name and first.level != PROGRAM_AT_SITE:
            self.report.warn("The value is empty, so the agency's name was used.", **first.where("publicname"))
        if first.has("agencystatus"):
            values["status"] = "inactive" if first["agencystatus"].lower().startswith("inacti") else "active"
        if first.has("temporarymessage"):
            values["alert"] = parts.alert_of(first)
        if first.has(*columns.AUDIENCES):
            values["audience"] = ", ".join(who for each, who in columns.AUDIENCES.items() if is_yes(first.take(each)))
        row = first.row("service", first.key, values, columns.SERVICE | columns.INHERITED)
        row.brings += ("service_at_location",) if first.has("physicaladdress1", "connectstositenum") else ()
        languages = [name for line in first_of(inheriting, *columns.LANGUAGES).split("\n") for name in split_list(line)]
        rows = parts.owned(first, row, "language", [{"name": name} for name in languages], columns.LANGUAGES)
        documents = [{"document": text} for text in [first_of(resources, "documentsrequired")] if text]
        rows += parts.owned(first, row, "required_document", documents, ["documentsrequired"])
        rows += parts.owned(first, row, "service_area", parts.areas_of(inheriting), columns.COVERAGE)
        rows += self.export.terms.rows(resources, row)
        # The place has the phones and hours of a site or an agency.
        rows += self._phones_and_hours(first, row, is_empty=has_own_place)
        if first.level not in (SITE, AGENCY):
            rows += parts.contact_rows(first, row, self.reading)
        return [row, *rows]

    def _link(self, link: Resource, service: Row | str, program: Resource | None) -> list[Row]:
        differences = [
            label + link[column]
            for column, label in columns.DIFFERENCES.items()
            if link.take(column) and not (program and program[column] == link[column])
        ]
        place = self._site_of(link)
        row, *rows = self._link_rows(link, link.key, service, place, [link, *([program] if program else [])])
        row.values["description"] = "\n".join(filter(None, [parts.alert_of(link), *differences]))
        rows += self._phones_and_hours(link, row)
        rows += parts.owned(link, row, "service_area", parts.areas_of([link]), columns.COVERAGE)
        if not program or any(link[column] != program[column] for column in columns.TERMS):
            rows += self.export.terms.rows([link], row)
        else:
            link.used.update(columns.TERMS)
        return [row, *rows, *parts.contact_rows(link, row, self.reading)]

    def _at(self, resource: Resource, service: Row, place: AgencyPlace | str | None) -> list[Row]:
        return self._link_rows(resource, "", service, place, [resource]) if place else []

    def _link_rows(
        self, resource: Resource, key: str, service: Row | str, place: AgencyPlace | str | None, givers: list[Resource]
    ) -> list[Row]:
        phones = [phone for each in givers for phone in self.phones(each)]
        if isinstance(place, AgencyPlace):
            place.has_service = True
            phones, place = phones + place.phones, place.key
        row = resource.row("service_at_location", key, {"service_id": service, "location_id": place})
        if not place:
            row.rejection = "The row names no site."
        # Pages fall back on the organization's phones only where there is no number at all, not even a fax.
        needs_more = phones and not parts.can_be_called(phones)
        inherited = [phone for agency in self.family.above if needs_more for phone in self.phones(agency)]
        return [row, *parts.owned(resource, row, "phone", inherited, parts.PHONE_COLUMNS)]

    def _phones_and_hours(self, resource: Resource, owner: Row, *, is_empty: bool = False) -> list[Row]:
        phones, hours = ([], []) if is_empty else (self.phones(resource), parts.hours_of([resource], self.report))
        return [
            *parts.owned(resource, owner, "phone", phones, parts.PHONE_COLUMNS),
            *parts.owned(resource, owner, "schedule", hours, columns.HOURS),
        ]
