"""The columns of a flattened JSON or KML file whose meaning comes from their place in it, and not from their words."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

from core.exchange.mapping import KEEP, Samples
from core.reading.tables import normalise_header
from directory.formats.record_lists.day_numbers import DAY_KEY, PERIOD, WEEK_KEY
from directory.formats.record_lists.flattening import (
    FOLDER,
    GROUP,
    OTHER_RECORDS,
    PLACES,
    SERVICES,
    child_kind,
    child_prefixes,
    inherited_detail,
)
from directory.formats.sheet.clues import A_KIND_OF_HELP
from directory.formats.sheet.content import mostly

_NAME = r"(?:(?:service|program|site|location|agency|org\w*)_?)?(?:name|title|nombre|nom|nome)"
_ONE_COLUMN = ("name", "organization", "location", "id", "organization_id")
_OWNERS = {"organization": "organi[sz]ation|agency|provider", "location": "location|site|place|venue"}
_ITEM = re.compile(r"([^.]+)\.(\d{1,3})\.(.+)")
_IN_A_PERIOD = {
    "days": DAY_KEY,
    "opens": r"(?:opens?|opening|start|from|begin)s?(?:_?(?:at|time))?",
    "closes": r"(?:closes?|closing|end|to|until)s?(?:_?(?:at|time))?",
    "frequency": rf"{WEEK_KEY}|frequency|recurrence",
}


def guess_nested(samples: Samples, guess: Callable[[Samples], dict[str, str]]) -> dict[str, str]:
    """`guess` is asked about the columns that nesting does not settle."""
    settled = _periods(samples) | _children(samples) | _further_places(samples)
    settled |= {header: KEEP for header in samples if re.fullmatch(rf"(?i)group\.(?:\w*{_NAME}|label|id)", header)}
    for header in (FOLDER, GROUP):
        cells = samples.get(header, ())
        if header in samples and len(set(cells)) * 2 <= len(cells) and mostly(cells, _is_help):
            settled[header] = "categories"
    guessed = guess({header: cells for header, cells in samples.items() if settled.get(header) != KEEP})
    taken = set(_ONE_COLUMN).intersection(settled.values())
    return {header: KEEP if name in taken else name for header, name in guessed.items()} | settled


def inner_names(samples: Samples, words: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """Nested names that must give way to the record's own, each with the targets that it may still have."""
    own = {words[header] for header, cells in samples.items() if cells and "." not in header}
    return {
        header: tuple(target for target, pattern in _OWNERS.items() if re.search(pattern, header.lower()))
        for header in samples
        if words[header] == "name"
        and "." in header
        and ("name" in own or ("title" in own and re.search(r"\.\d+\.", header)))
    }


def _further_places(samples: Samples) -> dict[str, str]:
    """A list called `location` gives no rows. Its second place is not at the record's door, nor is a nearby record."""
    items = list(filter(None, map(_ITEM.fullmatch, samples)))
    with_address = {item[1] for item in items if inherited_detail(item[3]) == "address"}
    return {
        item[0]: KEEP
        for item in items
        if normalise_header(item[1]).startswith(OTHER_RECORDS)
        or (item[1] in with_address and child_kind(f"{item[1]}s") == PLACES and int(item[2]) > 1)
    }


def _children(samples: Samples) -> dict[str, str]:
    """Beside `services.name`, a plain `name` is the organization's."""
    columns: dict[str, str] = {}

    def take(target: str, prefix: str, key: str) -> bool:
        pattern = re.compile(re.escape(prefix) + key, re.IGNORECASE)
        found = [header for header in samples if pattern.fullmatch(header) and samples[header]]
        if found and target not in columns.values():
            columns[min(found, key=lambda header: "title" in header.lower())] = target
        return bool(found)

    for prefix in sorted(child_prefixes(samples), key=len, reverse=True):
        # The child's column already holds its parent's value wherever it has none of its own.
        columns |= {header: KEEP for header in samples if prefix + header in samples and inherited_detail(header)}
        if ids := samples.get(f"{prefix}id"):
            # Short ids often start again under each parent.
            is_own = prefix.endswith(SERVICES) and "id" not in columns.values() and min(map(len, ids)) >= 8
            columns[f"{prefix}id"] = "id" if is_own else KEEP
        if prefix.endswith(PLACES):
            take("location", prefix, _NAME)
        elif take("name", prefix, _NAME):
            take("organization", "", _NAME)
            take("organization_id", "", r"organization\.id")
            if take("description", prefix, "description"):
                take("organization_description", "", "description")
    return columns


def _periods(samples: Samples) -> dict[str, str]:
    """In `hours.2.open`, only the last key says what the column holds."""
    periods: dict[str, dict[str, str]] = defaultdict(dict)
    for header in samples:
        if found := PERIOD.fullmatch(header[:200]):
            for target, pattern in _IN_A_PERIOD.items():
                if re.fullmatch(pattern, found[2], re.IGNORECASE):
                    periods[found[1]][target] = header
    whole = [period for period in periods.values() if period.keys() >= {"days", "opens", "closes"}]
    # The file did not settle which day is number 0 or 1.
    if not mostly([day for period in whole for day in samples[period["days"]]], lambda day: not day[0].isdigit()):
        return {header: KEEP for period in whole for header in period.values()}
    return {header: target for period in whole for target, header in period.items()}


def _is_help(text: str) -> bool:
    """A map's layer is often named after the file that it was made from."""
    return (
        bool(A_KIND_OF_HELP.search(text))
        and not re.search(r"[_.\d]", text)
        and all(len(name.split()) <= 4 for name in text.split(" / "))
    )
