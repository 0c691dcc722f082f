"""Reads a list of records in JSON, GeoJSON or KML as the rows of a spreadsheet."""
