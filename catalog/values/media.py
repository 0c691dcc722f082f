"""Media types, and the short names that people know them by."""

import re
from urllib.parse import urlsplit

from core.reading.errors import Unreadable

API = "API"
UNKNOWN_TYPE = "application/octet-stream"
MEDIA_TYPE = re.compile(r"[\w-]+/[\w-]+(?:\.[\w-]+)*(?:\+[\w-]+)?", re.A)
_TOP_LEVEL = re.compile(r"(application|audio|chemical|font|image|message|model|multipart|text|video|x-[\w-]+)/", re.I)
_OFFICE = "application/vnd.openxmlformats-officedocument."

# A short name, its media types with the usual one first, and its other names.
_KNOWN = (
    ("CSV", "text/csv application/csv", ""),
    ("TSV", "text/tab-separated-values", ""),
    ("JSON", "application/json", ""),
    ("JSON-LD", "application/ld+json", "jsonld"),
    ("GeoJSON", "application/geo+json application/vnd.geo+json", ""),
    ("XML", "application/xml text/xml", ""),
    ("RDF", "application/rdf+xml", ""),
    ("RSS", "application/rss+xml", "rss+xml"),
    ("Atom", "application/atom+xml", ""),
    ("KML", "application/vnd.google-earth.kml+xml", ""),
    ("KMZ", "application/vnd.google-earth.kmz", ""),
    ("XLSX", _OFFICE + "spreadsheetml.sheet", ""),
    ("XLS", "application/vnd.ms-excel", "excel"),
    ("ODS", "application/vnd.oasis.opendocument.spreadsheet", ""),
    ("DOCX", _OFFICE + "wordprocessingml.document", ""),
    ("DOC", "application/msword", "word"),
    ("PDF", "application/pdf", ""),
    ("ZIP", "application/zip application/x-zip-compressed", ""),
    ("Shapefile", "application/zip", "shp"),
    ("GZIP", "application/gzip", "gz"),
    ("Parquet", "application/vnd.apache.parquet", ""),
    ("GeoPackage", "application/geopackage+sqlite3", "gpkg"),
    ("NetCDF", "application/x-netcdf", "nc"),
    ("HTML", "text/html", "htm webpage website"),
    ("Text", "text/plain", "txt"),
    ("TIFF", "image/tiff", "tif geotiff"),
    ("JPEG", "image/jpeg", "jpg"),
    ("PNG", "image/png", ""),
)
_BY_NAME = {
    word: (name, types.split()[0]) for name, types, others in _KNOWN for word in (name.lower(), *others.split())
}
_BY_TYPE = {media_type: name for name, types, _ in reversed(_KNOWN) for media_type in types.split()}


def parse_media_type(text: str) -> str:
    """From a media type, whose parameters data.json has no room for, or from a name such as `csv`."""
    bare = text.partition(";")[0].strip()
    if MEDIA_TYPE.fullmatch(bare) and _TOP_LEVEL.match(bare):
        return bare
    if known := _named(text.rpartition("/")[2] if text.startswith("http") else text):
        return known[1]
    raise Unreadable("is not a media type")


def media_type_or_blank(text: str) -> str:
    try:
        return parse_media_type(text)
    except Unreadable:
        return ""


def likely_media_type(format_name: str, address: str) -> str:
    """What a distribution's format or its file's ending implies, or ""."""
    try:
        _, dot, ending = urlsplit(address).path.rpartition(".")
    except ValueError:
        dot = ending = ""
    return media_type_or_blank(format_name) or (media_type_or_blank(ending) if dot and "/" not in ending else "")


def short_name(format_name: str, media_type: str, address: str = "") -> str:
    """One spelling for `csv`, `CSV` and `text/csv`, so that they count together."""
    if known := _named(format_name):
        return known[0]
    if re.search(r"\b(api|rest|wms|wfs)\b", format_name, re.I):
        return API
    for candidate in (format_name, media_type, likely_media_type("", address)):
        if candidate.lower() in _BY_TYPE:
            return _BY_TYPE[candidate.lower()]
    return format_name if len(format_name) <= 24 and "/" not in format_name else ""


def _named(text: str) -> tuple[str, str] | None:
    return _BY_NAME.get(text.lower().replace(" ", "").lstrip("."))
