"""Lists of services as JSON, GeoJSON or KML. They are read as a spreadsheet is."""

from core.exchange.formats import Format
from directory.formats.records import reader, writer

FORMATS = [
    Format(
        name="services-json",
        title="Services as a list in JSON",
        app="directory",
        recognise=reader.recognise_json,
        read=reader.read,
    ),
    Format(
        name="services-geojson",
        title="Services for a map (GeoJSON)",
        description="A point for each service at each location, for mapping programs and web maps.",
        app="directory",
        recognise=reader.recognise_geojson,
        read=reader.read,
        write=writer.write_geojson,
        file_name="services.geojson",
        media_type="application/geo+json",
    ),
    Format(
        name="services-kml",
        title="Services on a map (KML or KMZ)",
        app="directory",
        recognise=reader.recognise_kml,
        read=reader.read,
    ),
]
