"""Larkhaven County's data inventory, imported like any other file."""

import json
import tomllib
from datetime import timedelta
from importlib.resources import files
from typing import Any

from django.utils import timezone

from catalog.models import PublisherLink
from catalog.models.settings import Version
from core.exchange.demo import demo_file
from core.exchange.models import Source
from core.history.triggers import as_source
from core.publishing.changing import changing
from directory.models import Organization


def load_catalog_demo(source: Source) -> None:
    demo = tomllib.loads((files(__package__) / "datasets.toml").read_text(encoding="utf-8"))
    entries = [_entry(demo["shared"] | dataset) for dataset in demo["datasets"]]
    with demo_file(source, "Demo datasets.json", Version.DCAT_US_1.value) as path:
        path.write_text(json.dumps({"dataset": entries}), encoding="utf-8")
    publishers = Organization.objects.filter(source=source, name__in={entry["publisher"] for entry in entries})
    with changing(reason="Linked the demo's publishers"), as_source():
        for organization in publishers:
            PublisherLink.objects.create(name=organization.name, organization=organization, source=source)


def _entry(dataset: dict[str, Any]) -> dict[str, Any]:
    address = f"https://example.org/data/{dataset['identifier']}"
    modified = timezone.localdate() - timedelta(days=dataset.pop("updated"))
    distributions = [
        {"title": "Query the data", "accessURL": f"{address}/api", "format": name, "mediaType": "application/json"}
        if name == "API"
        else {"downloadURL": f"{address}.{name.lower()}", "format": name, "mediaType": name}
        for name in dataset.pop("formats", ())
    ]
    return dataset | {"modified": modified.isoformat(), "distribution": distributions}
