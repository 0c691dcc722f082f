"""The formats of volunteer opportunities."""

from core.exchange.formats import Format
from feeds.formats import opportunities_json
from feeds.formats.footprint import reader, validator, writer
from feeds.formats.sheet import reader as sheet_reading
from feeds.formats.sheet import writer as sheet_writing

FORMATS = [
    Format(
        name="footprint",
        title="Volunteer feed (Footprint XML)",
        description="Every current opportunity with its organizations and reviews, for other volunteering sites.",
        app="feeds",
        recognise=reader.recognise,
        read=reader.read,
        validate=validator.validate,
        is_complete=True,
        write=writer.write,
        file_name="footprint.xml",
        media_type="application/xml",
    ),
    Format(
        name="opportunities-csv",
        title="Opportunities as a spreadsheet (CSV)",
        description="One row for each of an opportunity's dates or places.",
        app="feeds",
        recognise=sheet_reading.recognise,
        read=sheet_reading.read,
        write=sheet_writing.write,
        template=sheet_writing.template,
        file_name="opportunities.csv",
        media_type="text/csv; charset=utf-8",
    ),
    Format(
        name="opportunities-json",
        title="Opportunities as JSON",
        description="Each opportunity with its schedules, places, sponsors and provider, for programmers.",
        app="feeds",
        recognise=opportunities_json.recognise,
        read=opportunities_json.read,
        write=opportunities_json.write,
        file_name="opportunities.json",
        media_type="application/json",
    ),
]
