"""A dataset's distributions, from its list of them and from the addresses that 1.0 and sheets put beside it."""

from typing import Any

from catalog.formats.entries import DISTRIBUTION_KEYS, Parsed, parse_entry
from catalog.formats.structures import leaves
from catalog.values.markers import is_redacted
from catalog.values.media import API, media_type_or_blank
from core.reading.text import clean_text, split_list


def read_distributions(dataset: Parsed, *, is_oldest: bool, is_newest: bool) -> list[Parsed]:
    listed = dataset.special.get("distribution")
    if is_redacted(listed):
        dataset.keep_original("distribution", listed)
        listed = None
    found = []
    for item in listed if isinstance(listed, list) else [listed]:
        if isinstance(item, str) and "://" in item:
            item = {"accessURL": item}
        if isinstance(item, dict):
            if leaves(item):
                found.append(_parse(item, is_oldest, is_newest))
        elif leaves(item):
            dataset.extra["distribution_as_given"] = listed
    addresses = {address_of(each) for each in found}
    beside = [_parse(item, is_oldest, is_newest) for item in _beside(dataset.special)]
    # 1.0 often repeats one of the list's files beside it.
    beside = [each for each in beside if address_of(each) not in addresses and (address_of(each) or not found)]
    files = [each for each in beside if each.values.get("format") != API]
    return [*files, *found, *(each for each in beside if each not in files)]


def address_of(distribution: Parsed) -> str:
    values = distribution.values
    return clean_text(values.get("download_url")) or clean_text(values.get("access_url"))


def _beside(special: dict[str, Any]) -> list[dict[str, Any]]:
    given: dict[str, Any] = {
        key: special.get(key) for key in ("downloadURL", "accessURL", "mediaType", "format") if key in special
    }
    service = clean_text(special.get("webService"))
    has_file = bool(clean_text(given.get("downloadURL")) or clean_text(given.get("accessURL")))
    if not service:
        return [given] if any(map(clean_text, given.values())) else []
    api = {"downloadURL": None, "accessURL": service, "format": API}
    # One `format` describes the file and then the web service.
    formats = split_list(given.get("format"))
    if len(formats) == 1 + has_file and media_type_or_blank(formats[-1]):
        api["mediaType"], given["format"] = formats[-1], formats[0]
    elif formats and not has_file:
        api["description"] = ", ".join(formats)
    return [given, api] if has_file else [api]


def _parse(item: dict[str, Any], is_oldest: bool, is_newest: bool) -> Parsed:
    parsed = parse_entry(item, DISTRIBUTION_KEYS, is_newest=is_newest)
    values = parsed.values
    if is_oldest and "download_url" not in values:
        # In 1.0 an accessURL is a direct download.
        values["download_url"] = values.pop("access_url", None)
        parsed.headers["download_url"] = "accessURL"
    if is_oldest and not values.get("media_type") and (formats := split_list(values.get("format"))):
        values["media_type"] = media_type_or_blank(formats[0])
        if formats == [values["media_type"]]:
            values["format"] = None
    return parsed
