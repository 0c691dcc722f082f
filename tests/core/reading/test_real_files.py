import pytest

from core.reading.bundle import open_bundle
from core.reading.json_stream import read_json
from core.reading.tables import read_tables
from core.reading.xml_stream import read_xml
from tests.support.shared import shared


@pytest.mark.parametrize(
    ("path", "stem", "count"),
    [
        ("directory/miami-211.zip", "services", 4089),
        ("directory/nyc-orservices.zip", "services", 607),
        ("directory/san-mateo-ohana", "locations", 22),
        ("directory/pittsburgh-food-sites.csv", "", 186),
        ("directory/shelters.xlsx", "", 122),
        ("catalog/education-2013.csv", "", 16),
        ("catalog/usaid-1.0.json", "", 77),
        ("catalog/iowa-arcgis-1.1.json", "", 1024),
        ("feeds/handson-2009.xml.gz", "", 4827),
    ],
)
def test_every_record_is_read(path, stem, count):
    with open_bundle(shared(f"data/{path}")) as bundle:
        member = bundle.find(stem) if stem else bundle.members[0]
        if member.kind == "json":
            records = read_json(member)
        elif member.kind == "xml":
            records = read_xml(member, ["VolunteerOpportunity"])
        else:
            records = (row for table in read_tables(member) for row in table.rows())
        assert sum(1 for _ in records) == count
