"""Larkhaven County: a made-up community, imported like any other file."""

import csv
import tomllib
from collections import defaultdict
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone
from django.utils.text import slugify

from core.exchange.demo import demo_file
from core.exchange.models import Source
from core.hours import parse_hours
from directory.formats.hsds_standard import RESOURCES

Values = dict[str, Any]

LANGUAGES = {"en": "English", "es": "Spanish", "ne": "Nepali", "so": "Somali"}
HOLIDAYS = {"01-01": "New Year's Day", "07-04": "Independence Day", "12-25": "Christmas Day"}
COUNTY = {"region": "Larkhaven County", "state_province": "OH", "country": "US"}
PHONE_TYPES = {"phone": "voice", "text": "text", "tty": "textphone"}


class Community:
    """Each step takes its shorthands out of a record, and what is left are plain fields."""

    def __init__(self) -> None:
        self.tables: dict[str, list[Values]] = defaultdict(list)
        self._today = timezone.localdate()
        places = _read("places.toml")
        self._postcodes = places["towns"]
        self._categories(places["categories"])
        for key, values in places["organizations"].items():
            self._organization(key, values)
        for key, values in places["locations"].items():
            self._location(key, values)
        self._add("unit", id="beds", name="beds")
        for values in _read("services.toml")["services"]:
            self._service(slugify(values["name"]), values)

    def _add(self, table: str, **values: Any) -> str:
        row = {"id": str(len(self.tables[table]) + 1)} | values
        self.tables[table].append(row)
        return row["id"]

    def _categories(self, tree: dict[str, list[str]]) -> None:
        taxonomy = self._add("taxonomy", name="Everyday needs", description="The demo's categories.")
        for top, children in tree.items():
            for name, parent in [(top, ""), *((child, top) for child in children)]:
                key = slugify(name)
                self._add(
                    "taxonomy_term",
                    id=key,
                    code=key,
                    name=name,
                    description=f"Services listed under {name}.",
                    parent_id=slugify(parent),
                    taxonomy_id=taxonomy,
                )

    def _organization(self, key: str, values: Values) -> None:
        self._phones(values, organization_id=key)
        self._add("organization", id=key, website=f"https://{key}.example.org", email=f"{key}@example.org", **values)

    def _location(self, key: str, values: Values) -> None:
        self._phones(values, location_id=key)
        self._hours(values.pop("hours", ""), location_id=key)
        if "address" in values:
            street, town = values.pop("address")
            area = {"city": town, "postal_code": self._postcodes[town], **COUNTY}
            self._add("address", location_id=key, address_1=street, address_type="physical", **area)
            values["latitude"], values["longitude"] = values.pop("point")
        for feature in values.pop("accessibility", ()):
            self._add("accessibility", location_id=key, description=feature)
        for day, occasion in HOLIDAYS.items() if values.pop("holidays", False) else ():
            start = f"{self._today.year}-{day}"
            self._add("holiday_closure", location_id=key, start_date=start, every_year=True, description=occasion)
        values = {"location_type": "physical", "confidential": False} | values
        self._add("location", id=key, organization_id=values.pop("organization"), **values)

    def _service(self, key: str, values: Values) -> None:
        self._phones(values, service_id=key)
        self._when_and_where(key, values)
        self._details(key, values)
        self._add(
            "service",
            id=key,
            organization_id=values.pop("organization"),
            assured_date=self._today - timedelta(days=values.pop("checked")),
            **{"status": "active", "description": values["short_desc"]} | values,
        )

    def _when_and_where(self, key: str, values: Values) -> None:
        self._hours(values.pop("hours", ""), service_id=key)
        if words := values.pop("hours_in_words", ""):
            self._add("schedule", service_id=key, description=words)
        places = values.pop("at", ())
        for place in places:
            link = self._add("service_at_location", service_id=key, location_id=place)
            self._hours(places[place] if isinstance(places, dict) else "", service_at_location_id=link)
        for area in values.pop("areas", ()):
            self._add("service_area", service_id=key, name=area)

    def _details(self, key: str, values: Values) -> None:
        for category in values.pop("categories"):
            self._add("attribute", link_id=key, link_entity="service", taxonomy_term_id=slugify(category))
        for code in values.pop("languages", ()):
            self._add("language", service_id=key, code=code, name=LANGUAGES[code])
        for document in values.pop("documents", ()):
            self._add("required_document", service_id=key, document=document)
        for option, amount, per in values.pop("prices", ()):
            self._add(
                "cost_option", service_id=key, option=option, amount=amount, currency="USD", amount_description=per
            )
        if label := values.pop("link", ""):
            self._add("url", service_id=key, label=label, url=f"https://apply.example.org/{key}")
        if "capacity" in values:
            available, most = values.pop("capacity")
            counted = timezone.now().isoformat(timespec="seconds")
            self._add(
                "service_capacity", service_id=key, unit_id="beds", available=available, maximum=most, updated=counted
            )

    def _phones(self, values: Values, **owner: str) -> None:
        for shorthand, kind in PHONE_TYPES.items():
            if shorthand in values:
                self._add("phone", number=f"(740) 555-{values.pop(shorthand)}", type=kind, **owner)

    def _hours(self, text: str, **owner: str) -> None:
        for period in parse_hours(text) if text else ():
            self._add("schedule", **{name: value for name, value in period.as_hsds().items() if value}, **owner)


def _read(name: str) -> Values:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def load_directory_demo(source: Source) -> None:
    with demo_file(source, "Demo services", "hsds-package") as folder:
        folder.mkdir()
        for table, rows in Community().tables.items():
            with (folder / RESOURCES[table].file_name).open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                writer.writeheader()
                writer.writerows(rows)
