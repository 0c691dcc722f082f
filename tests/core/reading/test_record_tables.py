"""JSON lists, GeoJSON and KML as tables."""

import io
import json
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from core.reading.errors import Refused
from core.reading.geometry import degrees_of
from directory.formats.record_lists.record_tables import read_record_table, record_members

ASH = {"name": "Ash Pantry", "phone": "215-555-0111"}
ELM = {"name": "Elm Kitchen", "phone": "215-555-0112"}
BOTH = [ASH, ELM]


@pytest.fixture
def rows(bundle_of, warn):
    """The filled cells of each row, by header."""

    def rows(content, **options):
        (member,) = record_members(bundle_of(content if isinstance(content, str | bytes) else json.dumps(content)))
        table = read_record_table(member, warn, **options)
        return [
            {header: cell for header, cell in zip(table.headers, cells, strict=True) if cell}
            for _, cells in table.rows()
        ]

    return rows


def feature(properties, geometry=None, **others):
    return {"type": "Feature", "properties": properties, "geometry": geometry, **others}


def layer(*features, **others):
    return {"type": "FeatureCollection", "features": features, **others}


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


def kml(body):
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def described(text):
    return f"<Placemark><name>Ash</name><description><![CDATA[{text}]]></description></Placemark>"


@pytest.mark.parametrize(
    "content",
    [
        BOTH,
        {"data": BOTH},
        {"name": "County list", "tags": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "pantries": BOTH},
        {"name": "County list", "phone": "215-555-0100", "results": BOTH},
        {"success": True, "result": {"fields": [{"id": "name"}, {"id": "phone"}], "records": BOTH}},
        {"records": [{"fields": each} for each in BOTH]},
        {"records": [{"record": {"fields": each}} for each in BOTH]},
        {"hits": {"hits": [{"_source": each} for each in BOTH]}},
        {"data": {"sites": {"edges": [{"node": each} for each in BOTH]}}},
        [{"page": 1, "items": [ASH]}, {"page": 2, "items": [ELM]}],
        [[ASH], [ELM]],
        "\n".join(map(json.dumps, BOTH)),
        "\n".join(json.dumps({"results": [each]}) for each in BOTH),
        [["name", "phone"], [*ASH.values()], [*ELM.values()]],
        {"range": "A1:B3", "values": [["name", "phone"], [*ASH.values()], [*ELM.values()]]},
        {"columns": ["name", "phone"], "index": [0, 1], "data": [[*ASH.values()], [*ELM.values()]]},
        {"Ash Pantry": {"phone": ASH["phone"]}, "Elm Kitchen": {"phone": ELM["phone"]}},
        layer(*map(feature, BOTH)),
        "\n".join(json.dumps(feature(each)) for each in BOTH),
        {"features": [{"attributes": each} for each in BOTH]},
    ],
)
def test_the_list_is_found_however_it_is_wrapped(rows, warn, content):
    assert rows(content) == BOTH
    assert warn == []


def test_the_keys_of_an_object_of_records_are_their_ids_unless_they_only_count(rows):
    assert rows({"sites": {"k9": ASH, "b2": ELM}}) == [ASH | {"id": "k9"}, ELM | {"id": "b2"}]
    assert rows({"0": ASH, "1": ELM}) == [ASH | {"row": "0"}, ELM | {"row": "1"}]
    many = {f"k{n}": {"name": f"Pantry {n}", "phone": "215-555-0111", "about": "x" * 400} for n in range(1500)}
    assert [row["id"] for row in rows(many)] == list(many)


@pytest.mark.parametrize(
    "content",
    [
        {"updated": "today", "Food": [ASH], "Empty": [], "Meals": [ELM]},
        {"groups": {"Food": {"items": [ASH]}, "Meals": {"items": [ELM]}}},
        [{"name": "Food", "items": [ASH]}, {"name": "Meals", "items": [ELM]}],
    ],
)
def test_grouped_lists_are_one_table(rows, content):
    assert rows(content) == [ASH | {"Group": "Food"}, ELM | {"Group": "Meals"}]


def test_records_that_are_keyed_by_group_and_then_by_name(rows):
    found = rows({"North": {"Ash Hall": {"phone": "1"}}, "South": {"Elm": {"phone": "2"}, "Fir": {"phone": "3"}}})
    assert [(row["Group"], row["name"]) for row in found] == [("North", "Ash Hall"), ("South", "Elm"), ("South", "Fir")]


def test_what_is_not_read_is_named(rows, warn):
    assert rows({"data": [ASH, "stray", None, ELM], "offices": [{"street": "1 Oak Road"}]}) == BOTH
    assert [each["field"] for each in warn.about("another list")] == ["offices"]
    assert [each["value"] for each in warn.about("not a record")] == ["stray"]


def test_socrata_rows_take_their_headers_from_the_view(rows):
    columns = [
        {"name": "id", "fieldName": ":id"},
        {"name": "Site", "fieldName": "site"},
        {"name": "Where", "fieldName": "where", "subColumnTypes": ["human_address", "latitude"]},
    ]
    data = [["row-1", "Ash", ['{"address": "1 Oak Road"}', "40.5"]]]
    assert rows({"meta": {"view": {"name": "Sites", "columns": columns}}, "data": data}) == [
        {"Site": "Ash", "Where.human_address.address": "1 Oak Road", "Where.latitude": "40.5"}
    ]


def test_nested_values_become_columns(rows):
    record = {
        "name": "Total",
        "location": {"__type": "GeoPoint", "latitude": 0.00001, "open": True},
        "tags": ["food", None, "baby things"],
        "dayOfWeek": ["Monday", "https://schema.org/Friday"],
        "phones": [{"number": "211"}, {"number": "311"}],
    }
    assert rows([record, {"name": "name", "location": None}]) == [
        {
            "name": "Total",
            "location.latitude": "0.00001",
            "location.open": "true",
            "tags": "food; baby things",
            "dayOfWeek": "Monday, Friday",
            "phones.1.number": "211",
            "phones.2.number": "311",
        },
        {"name": "name"},
    ]


def test_a_key_that_only_the_last_record_has_is_a_column(rows):
    assert rows([ASH] * 300 + [ELM | {"private": True}])[-1] == ELM | {"private": "true"}


def test_each_child_has_a_row_and_inherits_only_whole_details(rows):
    own = {"name": "Showers", "hours": {"monday": "9-10"}}
    found = rows([{"id": 7, **ASH, "hours": {"monday": "8-5", "friday": "8-1"}, "programs": [own, {"name": "Mail"}]}])
    assert [(row["organization.id"], row["name"], row["services.name"]) for row in found] == [
        ("7", "Ash Pantry", "Showers"),
        ("7", "Ash Pantry", "Mail"),
    ]
    hours = [(row.get("services.hours.monday"), row.get("services.hours.friday")) for row in found]
    assert hours == [("9-10", None), ("8-5", "8-1")]


def test_services_are_put_at_the_places_that_they_name(rows, warn):
    def pairs(*services):
        record = ASH | {"services": services, "sites": [{"id": 1, "name": "North"}, {"id": 2, "name": "South"}]}
        return [(row.get("services.name"), row["locations.name"]) for row in rows([record])]

    assert pairs({"name": "Mail", "site_id": 2}) == [("Mail", "South"), (None, "North")]
    assert warn == []
    assert pairs({"name": "Mail"}) == [("Mail", "North"), ("Mail", "South")]
    assert warn.about("which service is at which")


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (point(-75.5, 40.25), (40.25, -75.5)),
        ({"x": "NaN", "y": "NaN"}, None),
        ({"type": "Point", "coordinates": []}, None),
        ({"points": [[1, 2], [3, 4]]}, (2, 1)),
        ({"paths": [[[0, 0], [1, 2], [5, 5]]]}, (2, 1)),
        # A U, whose centre lies outside it.
        ({"rings": [[[0, 0], [9, 0], [9, 8], [6, 8], [6, 1], [1, 1], [1, 8], [0, 8]]]}, (4, 7.5)),
        (
            {"type": "MultiPolygon", "coordinates": [[[[0, 0], [1, 0], [1, 1]]], [[[4, 4], [8, 4], [8, 8], [4, 8]]]]},
            (6, 6),
        ),
        ({"x": -10018754.1714, "y": 5621521.4862, "spatialReference": {"wkid": 102100}}, (45, -90)),
    ],
)
def test_a_shape_gives_a_point_on_it(geometry, expected):
    assert degrees_of(geometry) == expected


def test_another_projection_gives_no_point_unless_the_properties_have_degrees(rows, warn):
    far = point(2690000.5, 236000.5)
    found = rows(
        layer(
            feature(ASH | {"LAT": 39.95, "LON": -75.16}, far),
            feature(ELM, far),
            feature(ELM, {"type": "Point", "coordinates": "here"}),
            crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2272"}},
        )
    )
    assert [(row.get("Latitude"), row.get("Longitude")) for row in found] == [("39.95", "-75.16"), *[(None, None)] * 2]
    assert [each["row"] for each in warn.about("no map point")] == [2, 3]


def test_a_features_number_is_not_an_id_and_its_geometry_outranks_its_properties(rows):
    (row,) = rows(layer(feature(ASH | {"latitude": 1.5}, point(-75.5, 40.25), id=3)))
    assert row == ASH | {"fid": "3", "Latitude": "40.25", "Longitude": "-75.5", "properties.Latitude": "1.5"}


def test_arcgis_aliases_domains_and_dates_are_applied(rows):
    fields = [
        {"name": "F1", "alias": "Site name"},
        {"name": "F2", "alias": "Kind", "domain": {"codedValues": [{"code": 1, "name": "Pantry"}]}},
        {"name": "F3", "alias": "Checked", "type": "esriFieldTypeDate"},
        {"name": "F4", "alias": "Twice"},
        {"name": "F5", "alias": "Twice"},
    ]
    attributes = {"F1": "Ash", "F2": 1, "F3": 1709251200000, "F4": "a", "F5": "b"}
    features = [{"attributes": attributes, "geometry": {"x": -10018754.1714, "y": 5621521.4862}}]
    assert rows({"features": features, "fields": fields, "spatialReference": {"latestWkid": 3857}}) == [
        {"Site name": "Ash", "Kind": "Pantry", "Checked": "2024-03-01", "F4": "a", "F5": "b"}
        | {"Latitude": "45", "Longitude": "-90"}
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"error": {"code": 499, "message": "Token Required"}}, "only this message: Token Required"),
        (json.dumps({"data": BOTH})[:-9], "cut short"),
        ('{"a":' * 100 + "1" + "}" * 100, "nested more deeply"),
        ([ASH | {f"k{n}": 1} for n in range(1001)], "1,000 columns"),
        (kml("<NetworkLink><Link><href>https://maps.example/a</href></Link></NetworkLink>"), "maps.example/a"),
        (kml(described("Soup"))[:-20], "cut short"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(rows, content, cause):
    with pytest.raises(Refused, match=cause):
        rows(content)


KEYS = st.sampled_from([
    "name", "phone", "id", "data", "services", "sites", "features", "geometry", "properties", "attributes", "fields",
    "columns", "type", "coordinates", "x", "y", "rings", "crs", "domain", "codedValues", "meta", "view", "page",
])  # fmt: skip
PLAIN = st.sampled_from([None, True, 0, 1e300, -75.5, "", " ", "Ash", "Point", "Feature", "Polygon"])
ANY_JSON = st.recursive(PLAIN, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4))


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(ANY_JSON, ANY_JSON)
def test_any_json_gives_rows_of_text_or_is_refused(rows, one, other):
    for content in ([{"data": one}, other], layer(feature(one, other), crs=other, fields=one), {"data": [one, other]}):
        with suppress(Refused):
            assert all(type(cell) is str for row in rows(content) for cell in row.values())


def test_repeating_a_parent_cannot_pass_the_unpacked_limit(rows, settings):
    settings.MAX_UNPACKED_BYTES = 50_000
    with pytest.raises(Refused, match="limit"):
        rows([ASH | {"about": "x" * 5000, "services": [{"name": "Mail"}] * 20}])


def test_a_kmz_gives_its_placemarks_with_their_data_and_folders(rows, warn):
    body = """<name>Map</name><Style id="s"><IconStyle><Icon><href>a.png</href></Icon></IconStyle></Style>
        <Schema><SimpleField name="HRS"><displayName>&lt;b&gt;Hours&lt;/b&gt;</displayName></SimpleField></Schema>
        <Folder><name>North</name><Folder><name>Food</name><Placemark><name>Ash</name><address>1 Oak Road</address>
        <phoneNumber>211</phoneNumber><description>Cost: free&lt;br&gt;of charge</description><ExtendedData>
        <Data name="Cost"><value>free of charge</value></Data>
        <SchemaData><SimpleData name="HRS">Mon 9-5</SimpleData></SchemaData></ExtendedData>
        <Point><coordinates> -75.5, 40.25,0 </coordinates></Point></Placemark></Folder></Folder>
        <Placemark><name>Elm</name></Placemark>"""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("doc.kml", kml(body))
        archive.writestr("images/a.png", b"\x89PNG\r\n\x1a\n" + bytes(range(32)))
    assert rows(packed.getvalue()) == [
        {"name": "Ash", "address": "1 Oak Road", "phone": "211", "Cost": "free of charge", "Hours": "Mon 9-5"}
        | {"Folder": "North / Food", "Latitude": "40.25", "Longitude": "-75.5"},
        {"name": "Elm"},
    ]
    assert warn == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hot soup.\nTel: 211\nOpens at 9:30 sharp", {"description": "Hot soup.\nOpens at 9:30 sharp", "Tel": "211"}),
        (
            "<b>Hours:</b> Monday: 9-5<br>Tuesday: 9-1<br/>Cost: none",
            {"Hours": "Monday: 9-5\nTuesday: 9-1", "Cost": "none"},
        ),
        ("<p>Hours:</p><ul><li>Mon 9-5</li><li>Sat 10-12</li></ul>", {"Hours": "Mon 9-5\nSat 10-12"}),
        ("Fax:<br><br>Bring a bag.", {"description": "Bring a bag."}),
        ('Website: <a href="https://ash.example/">Visit us</a>', {"Website": "https://ash.example/"}),
        (
            "12 Oak Road<br>Ambler, PA 19002<br>(215) 555-0111<br>Fridays 9am-noon",
            {"address": "12 Oak Road\nAmbler, PA 19002", "phone": "(215) 555-0111", "Hours": "Fridays 9am-noon"},
        ),
        (
            "<html><head><style>td {color: red}</style></head><table><tr><td>Ash</td></tr><tr><td><table><tr>"
            "<td>SITE_TEL</td>\n<td>211</td></tr><tr><th>Fee:</th><td>&lt;Null&gt;</td></tr></table></td></tr></table>",
            {"SITE_TEL": "211"},
        ),
    ],
)
def test_a_description_gives_its_labelled_values(rows, text, expected):
    assert rows(kml(described(text))) == [{"name": "Ash"} | expected]


def test_a_description_that_repeats_the_data_adds_nothing(rows):
    data = {"Address": "1 Oak Road", "Town": "Ambler", "Monday": "closed", "Friday": "9-5"}
    fields = "".join(f'<Data name="{name}"><value>{text}</value></Data>' for name, text in data.items())
    more = f"<address>1 Oak Road Ambler</address><ExtendedData>{fields}</ExtendedData></Placemark>"
    placemark = described("<br>".join(["Hot soup.", *map(": ".join, data.items())])).replace("</Placemark>", more)
    data["address"] = data.pop("Address")
    assert rows(kml(placemark)) == [{"name": "Ash", "description": "Hot soup."} | data]


def test_a_label_that_one_of_many_placemarks_has_stays_in_its_sentence(rows):
    found = rows(kml(described("Cost: none") * 11 + described("Good news: we have fruit")))
    assert (found[0]["Cost"], found[-1]["description"]) == ("none", "Good news: we have fruit")
