"""A seeded HSDS package with about nine rows for each service."""

import csv
import io
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import zipcodes

from benchmarks.speed.words import EVERYDAY, Writer

# Each table after those that it links to: its file and columns.
TABLES = {
    "taxonomy": ("taxonomies.csv", "id name description"),
    "taxonomy_term": ("taxonomy_terms.csv", "id code name description parent_id taxonomy_id"),
    "organization": ("organizations.csv", "id name description email website"),
    "location": ("locations.csv", "id organization_id location_type name latitude longitude"),
    "address": ("addresses.csv", "id location_id address_1 city state_province postal_code country address_type"),
    "service": (
        "services.csv",
        "id organization_id name description url email status application_process fees_description "
        "eligibility_description minimum_age assured_date",
    ),
    "service_at_location": ("service_at_location.csv", "id service_id location_id"),
    "contact": ("contacts.csv", "id service_id name title email"),
    "phone": ("phones.csv", "id service_id organization_id location_id number type"),
    "schedule": ("schedules.csv", "id service_id freq byday opens_at closes_at"),
    "language": ("languages.csv", "id service_id name code"),
    "attribute": ("attributes.csv", "id link_id link_entity taxonomy_term_id"),
}
_DAYS = ["MO,TU,WE,TH,FR", "MO", "TU", "WE", "TH", "FR", "SA", "SU", "MO,WE,FR", "TU,TH", "SA,SU"]
_LANGUAGES = [("Spanish", "es"), ("English", "en"), ("Vietnamese", "vi"), ("Arabic", "ar"), ("Polish", "pl")]
_STATES = ("OH", "IL", "TX", "PA", "GA", "CO", "WA", "MN")
SERVICES_PER_POSTCODE = 20
Rows = Iterator[tuple[Any, ...]]


def columns(table: str) -> list[str]:
    return TABLES[table][1].split()


@cache
def postcodes() -> list[dict[str, Any]]:
    return [row for state in _STATES for row in zipcodes.filter_by(state=state, zip_code_type="STANDARD")]


def write_package(path: Path, services: int) -> None:
    """By way of files, since a million services would not fit in memory."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        with ExitStack() as stack:
            writers = {}
            for table in TABLES:
                file = stack.enter_context(Path(folder, table).open("w", encoding="utf-8", newline=""))
                writers[table] = csv.writer(file)
                writers[table].writerow(columns(table))
            for table, *cells in _Directory(services).rows():
                writers[table].writerow(cells)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for table, (file_name, _) in TABLES.items():
                archive.write(Path(folder, table), file_name)


def read_table(package: Path, table: str) -> Iterator[dict[str, str]]:
    with zipfile.ZipFile(package) as archive, archive.open(TABLES[table][0]) as member:
        yield from csv.DictReader(io.TextIOWrapper(member, "utf-8", newline=""))


class _Directory:
    def __init__(self, services: int) -> None:
        self.left = services
        self.make = Writer("directory")
        self.towns = postcodes()[: services // SERVICES_PER_POSTCODE + 1]
        self.terms: list[str] = []

    def rows(self) -> Rows:
        yield from self._taxonomy()
        while self.left:
            # Most organizations have a few services, and a few have a hundred.
            count = min(self.left, int(self.make.paretovariate(1.5) * 1.7), 100)
            self.left -= count
            yield from self._organization(count)

    def _taxonomy(self) -> Rows:
        make, taxonomy = self.make, self.make.uuid()
        yield "taxonomy", taxonomy, "Kinds of help", make.sentence()
        for top, word in enumerate(EVERYDAY[9 : 9 + min(20, self.left // 10 + 1)]):
            parent = make.uuid()
            yield "taxonomy_term", parent, f"T{top}", word.title(), make.sentence(), "", taxonomy
            for number in range(15):
                self.terms.append(term := make.uuid())
                yield "taxonomy_term", term, f"T{top}-{number}", make.title(1, 3), make.sentence(), parent, taxonomy

    def _organization(self, services: int) -> Rows:
        make, organization, name = self.make, self.make.uuid(), self.make.proper_name()
        host = f"{name.lower()}.example.org"
        yield (
            "organization",
            organization,
            f"{name} {make.title(1, 3)}",
            make.prose(),
            f"info@{host}",
            f"https://{host}",
        )
        yield self._phone(organization=organization)
        locations = [make.uuid() for _ in range(max(1, round(services * 0.55)))]
        for location in locations:
            yield from self._location(location, organization)
        for _ in range(services):
            yield from self._service(organization, locations, host)

    def _location(self, location: str, organization: str) -> Rows:
        make, town = self.make, self.towns[self.make.skewed(len(self.towns))]
        point = [f"{float(town[axis]) + make.uniform(-0.02, 0.02):.6f}" for axis in ("lat", "long")]
        name = f"{make.proper_name()} {make.choice(['Center', 'Office', 'Clinic', 'Hall'])}"
        yield "location", location, organization, "physical", name, *(point if make.random() < 0.9 else ("", ""))
        street = f"{make.randint(1, 9999)} {make.proper_name()} {make.choice(['Street', 'Avenue', 'Road'])}"
        yield "address", make.uuid(), location, street, town["city"], town["state"], town["zip_code"], "US", "physical"
        if make.random() < 0.4:
            yield self._phone(location=location)

    def _service(self, organization: str, locations: list[str], host: str) -> Rows:
        make, service = self.make, self.make.uuid()
        yield (
            "service", service, organization, make.title(), make.prose(),
            make.sometimes(0.6, f"https://{host}/{make.words(1)[0]}"), make.sometimes(0.3, f"intake@{host}"),
            "active" if make.random() < 0.97 else "inactive", make.sometimes(0.6, make.sentence()),
            make.choice(["Free", "Free", "Sliding scale", ""]), make.sometimes(0.6, make.sentence()),
            make.sometimes(0.2, make.choice(["5", "18", "60"])),
            make.sometimes(0.8, f"2025-{make.randint(1, 12):02}-{make.randint(1, 28):02}"),
        )  # fmt: skip
        for location in make.sample(locations, min(len(locations), 1 + (make.random() < 0.15))):
            yield "service_at_location", make.uuid(), service, location
        yield self._phone(service=service)
        if make.random() < 0.3:
            name = make.proper_name()
            yield "contact", make.uuid(), service, f"{name} {make.proper_name()}", make.title(1, 2), f"{name}@{host}"
        for days in make.sample(_DAYS, make.choice([0, 1, 1, 2, 2, 4])):
            opens = f"{make.randint(7, 11):02}:{make.choice(['00', '00', '30'])}"
            yield "schedule", make.uuid(), service, "WEEKLY", days, opens, f"{make.randint(13, 20)}:00"
        for language in _LANGUAGES[: make.choice([0, 0, 0, 0, 0, 1, 2])]:
            yield "language", make.uuid(), service, *language
        for term in dict.fromkeys(self.terms[make.skewed(len(self.terms))] for _ in range(make.choice([1, 1, 2, 2]))):
            yield "attribute", make.uuid(), service, "service", term

    def _phone(self, service: str = "", organization: str = "", location: str = "") -> tuple[str, ...]:
        number = f"({self.make.randint(201, 989)}) 555-01{self.make.randrange(100):02}"
        return "phone", self.make.uuid(), service, organization, location, number, "voice"
