"""A seeded data.json and a seeded sheet of volunteer opportunities."""

import csv
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import orjson

from benchmarks.speed.directory_data import postcodes
from benchmarks.speed.words import EVERYDAY, Writer

_MEDIA = {"csv": "text/csv", "json": "application/json", "pdf": "application/pdf"}
_OPPORTUNITY = (
    "Opportunity ID", "Title", "Sponsor", "Description", "First day", "Last day", "Start time", "End time", "Repeats",
    "Street address", "City", "State", "ZIP code", "Causes", "Volunteers needed", "Contact e-mail", "Sign-up link",
)  # fmt: skip


def write_catalog(path: Path, count: int) -> None:
    make = Writer("catalog")
    publishers = [f"Department of {make.title(1, 2)}" for _ in range(count // 100 + 1)]
    datasets = [_dataset(make, number, publishers[make.skewed(len(publishers))]) for number in range(count)]
    schema = "https://project-open-data.cio.gov/v1.1/schema"
    path.write_bytes(orjson.dumps({"conformsTo": schema, "dataset": datasets}))


def _dataset(make: Writer, number: int, publisher: str) -> dict[str, Any]:
    address = f"https://data.example.org/{number}"
    return {
        "identifier": address,
        "title": make.title(3, 7),
        "description": make.prose(2, 6),
        "keyword": list(dict.fromkeys(make.words(make.randint(2, 7)))),
        "theme": [EVERYDAY[make.skewed(30)].title()],
        "modified": f"{make.randint(2015, 2025)}-{make.randint(1, 12):02}-{make.randint(1, 28):02}",
        "publisher": {"name": publisher},
        "contactPoint": {"fn": f"{make.proper_name()} {make.proper_name()}", "hasEmail": "mailto:data@example.org"},
        "accessLevel": "public",
        "license": "https://creativecommons.org/publicdomain/zero/1.0/",
        "distribution": [
            {"title": make.title(), "downloadURL": f"{address}.{ending}", "mediaType": _MEDIA[ending]}
            for ending in make.sample(list(_MEDIA), make.randint(1, 3))
        ],
    }


def write_opportunities(path: Path, count: int) -> None:
    """Dated from today, since exports leave out what has ended."""
    make, today = Writer("opportunities"), datetime.now(UTC).date()
    sponsors = [f"{make.proper_name()} {make.title(1, 2)}" for _ in range(count // 10 + 1)]
    towns = postcodes()[: count // 20 + 1]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(_OPPORTUNITY)
        for number in range(count):
            town, first = towns[make.skewed(len(towns))], today + timedelta(days=make.randint(2, 120))
            rule = make.sometimes(0.4, f"FREQ=WEEKLY;BYDAY={make.choice(['MO', 'TU,TH', 'WE', 'SA'])}")
            writer.writerow((
                f"v{number}", make.title(), sponsors[make.skewed(len(sponsors))], make.prose(), first,
                first + timedelta(days=90 if rule else 0), f"{make.randint(8, 11):02}:00", f"{make.randint(13, 18)}:00",
                rule, f"{make.randint(1, 9999)} {make.proper_name()} Street", town["city"], town["state"],
                town["zip_code"], EVERYDAY[make.skewed(30)].title(), make.randint(1, 40), "join@example.org",
                f"https://volunteer.example.org/{number}",
            ))  # fmt: skip
