"""The columns that a geocoder or a spatial join adds to a list, which describe the map and not the listing."""

from collections.abc import Iterable, Sequence

from core.exchange.mapping import Samples
from core.places.regions import plain_words
from directory.formats.sheet.content import mostly

# ArcGIS adds these. Its whole addresses, towns and degrees are left out, as a list may have no others.
_GEOCODERS_OWN = """Loc_name LongLabel ShortLabel PlaceName AddBldg AddNum AddNumFrom AddNumTo AddRange StName StType
    StPreType BldgType BldgName LevelType LevelName UnitType UnitName MetroArea PostalExt"""
_KINDS_OF_AREA = {"county", "city", "town", "township", "village", "parish", "borough", "municipio", "landkreis", "of"}


def geocoders_columns(samples: Samples) -> set[str]:
    if {"tessellate", "extrude"} <= samples.keys() and set(samples.get("visibility", ())) == {"-1"}:
        # GDAL writes this for a KML file that does not say.
        return {"visibility"}
    if not {"Match_addr", "Addr_type"} <= samples.keys():
        return set()
    # Matched, tied or unmatched.
    status = ["Status"] if set(samples.get("Status", ())) <= {"M", "T", "U"} else []
    return samples.keys() & {*_GEOCODERS_OWN.split(), *status}


def are_areas(cells: Sequence[str], areas: Iterable[str]) -> bool:
    """Whether the cells name counties, or else those areas."""
    known = set(map(_area, areas)) - {()}
    return mostly(cells, lambda text: _area(text) in known or text.lower().endswith(" county"), share=0.8)


def _area(text: str) -> tuple[str, ...]:
    return tuple(word for word in plain_words(text[:100]) if word not in _KINDS_OF_AREA)
