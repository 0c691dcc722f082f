"""Volunteering in the demo's made-up county, dated from the day on which it is loaded."""

import tomllib
from datetime import date, timedelta
from importlib.resources import files
from typing import Any

import orjson
from django.utils import timezone

from core.exchange.demo import demo_file
from core.exchange.models import Source
from core.hours.recurrence import WEEKDAYS


def load_feeds_demo(source: Source) -> None:
    with demo_file(source, "Demo opportunities.json", "opportunities-json") as path:
        path.write_bytes(orjson.dumps(demo_opportunities(timezone.localdate())))


def demo_opportunities(today: date) -> list[dict[str, Any]]:
    demo = tomllib.loads((files(__package__) / "opportunities.toml").read_text(encoding="utf-8"))
    organizations = {key: {"id": key, **values} for key, values in demo["organizations"].items()}
    for number, opportunity in enumerate(demo["opportunities"], 1):
        opportunity["id"] = f"opportunity-{number}"
        for role in ("sponsors", "hubs"):
            opportunity[role] = [organizations[key] for key in opportunity.get(role, ())]
        opportunity["locations"] = [demo["places"][key] for key in opportunity.get("locations", ())]
        if opportunity.pop("is_from_provider", False):
            opportunity |= {"provider": demo["provider"], "detail_url": f"{demo['provider']['url']}listings/{number}"}
        for schedule in opportunity["schedules"]:
            schedule |= {key: _day(schedule[key], today) for key in schedule.keys() & {"start_date", "end_date"}}
    return demo["opportunities"]


def _day(text: str, today: date) -> date:
    """SA+1 is a week after the first Saturday to come."""
    ahead = (WEEKDAYS.index(text[:2]) - today.weekday() - 1) % 7 + 1
    return today + timedelta(days=ahead, weeks=int(text[2:] or 0))
