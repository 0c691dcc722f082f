import json

import pytest

from core.reading import json_text
from core.reading.bundle import open_bundle
from core.reading.errors import Refused, ignore
from core.reading.json_stream import JsonItems, load_json, peek_json, read_json
from core.reading.xml_stream import local_name, read_xml, root_name

ITEMS = [{"name": "Café", "n": -1.5e-7}, {"name": "😀", "tags": [True, None, 12345]}]


@pytest.mark.parametrize("window", [1, 7, 2**18])
@pytest.mark.parametrize(
    ("text", "shape"),
    [
        (json.dumps(ITEMS, indent=2), "array"),
        ("// exported\n" + json.dumps(ITEMS)[:-1] + ",]", "array"),
        (f"```json\n{json.dumps(ITEMS)}\n```", "array"),
        ("\n".join(map(json.dumps, ITEMS)), "lines"),
        (json.dumps({"page": 1, "contents": ITEMS}), "wrapped"),
    ],
)
def test_json_shapes_give_the_same_items(member_of, monkeypatch, window, text, shape):
    monkeypatch.setattr(json_text, "_CHUNK", window)
    member = member_of(text.encode("utf-16"))
    assert list(read_json(member)) == ITEMS
    assert (peek_json(member).shape, peek_json(member).first) == (shape, ITEMS[0])


def test_lone_object_is_one_item(member_of):
    member = member_of(json.dumps(ITEMS[1]))
    assert list(read_json(member)) == [load_json(member)] == [ITEMS[1]]


def test_envelope_has_the_keys_on_both_sides(member_of):
    items = read_json(member_of('{"a": 1, "Dataset": [{}], "z": [2]}'))
    assert (list(items), items.key, items.envelope) == ([{}], "dataset", {"a": 1, "z": [2]})


def test_peek_stops_at_the_first_item(member_of):
    assert peek_json(member_of('[{"a": 1}, oops')).first == {"a": 1}


def test_json_values_are_storable(member_of):
    text = r'[{"a\u0000": ["x\ud800", NaN, 1e999, 12345678901234567890123]}]'
    assert list(read_json(member_of(text))) == [{"a": ["x", "NaN", "1e999", "12345678901234567890123"]}]


@pytest.mark.parametrize("window", [3, 2**18])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[\n {"a": 1},\n {"a" 2}\n]', "line 3, column 7: a colon"),
        ('[\r\n {"a": 1}\r\n {"a": 2}]', "line 3, column 2: a comma"),
        ('[{"a": 1},', "cut short"),
        ('{"dataset": [{"a": 1}]', "cut short"),
        ('{"a": 1}\n{"a": "b', r"line 2, .* cut short"),
        ("[] oops", "more text"),
    ],
)
def test_malformed_json_is_refused_with_its_place(member_of, monkeypatch, window, text, cause):
    monkeypatch.setattr(json_text, "_CHUNK", window)
    with pytest.raises(Refused, match=cause):
        list(read_json(member_of(text)))


@pytest.mark.parametrize(
    ("read", "opening", "closing"),
    [(read_json, "[", "]"), (lambda member: read_xml(member, ["a"]), "<a>", "</a>")],
)
def test_nesting_limit(member_of, read, opening, closing):
    assert len(list(read(member_of(opening * 64 + closing * 64)))) == 1
    for depth in (65, 100_000):
        with pytest.raises(Refused, match="64 levels"):
            list(read(member_of(opening * depth + closing * depth)))


@pytest.mark.parametrize("length", [101, 1_000_000])
def test_value_limit(member_of, settings, length):
    settings.MAX_VALUE_BYTES = 100
    with pytest.raises(Refused, match="100 bytes"):
        list(read_json(member_of(json.dumps([{"a": "x" * length}]))))
    with pytest.raises(Refused, match="100 bytes"):
        list(read_xml(member_of(f"<r><a><b>{'x' * length}</b></a></r>"), ["a"]))


def test_xml_records_are_found_anywhere_and_then_freed(member_of, warn):
    member = member_of(
        '<Feed xmlns="urn:x">\n<list>'
        + "<Item><n>a<!-- -->b</n></Item>" * 9000
        + "</list><ITEM><n>c</n></ITEM><note>hi</note></Feed>"
    )
    assert root_name(member) == "feed"
    seen = [(local_name(item), item[0].text, item.getparent().index(item)) for item in read_xml(member, ["item"], warn)]
    assert [text for _, text, _ in seen] == ["ab"] * 9000 + ["c"]
    assert max(position for *_, position in seen) == 1
    assert [(warning["field"], warning["value"]) for warning in warn] == [("note", "hi")]


@pytest.mark.parametrize(
    ("declared", "codec"),
    [
        ("UTF-16", "utf-16"),
        ("ISO-8859-1", "cp1252"),
        ("ISO-8859-1", "utf-8"),
        ("UTF-8", "cp1252"),
        ("windows-1250", "cp1250"),
        ("hex", "cp1252"),
    ],
)
def test_xml_encodings(member_of, declared, codec):
    member = member_of(f'\n<?xml version="1.0" encoding="{declared}"?><a>Café’s</a>'.encode(codec))
    assert [element.text for element in read_xml(member, ["a"])] == ["Café’s"]


def test_doctype_that_defines_nothing_is_ignored(member_of, tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a from CDATA "dtd">')
    member = member_of(f'<!DOCTYPE a SYSTEM "{tmp_path}/a.dtd"><a>&amp;</a>')
    assert [(element.text, dict(element.attrib)) for element in read_xml(member, ["a"])] == [("&", {})]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "DOCTYPE that defines entities"),
        ('<!-- x --><!DOCTYPE a [<!ENTITY e "x">]><a/>'.encode("utf-16"), "DOCTYPE that defines entities"),
        ('<?xml version="1.0"?>\n<r>\n<a></b></r>', r"line 3, column \d+: .*mismatch"),
        ("<r>\n<a>&nbsp;</a></r>", r"line 2, .*nbsp"),
        ("<r><a>x</a><a>", "cut short"),
    ],
)
def test_bad_xml_is_refused_with_its_cause(member_of, text, cause):
    with pytest.raises(Refused, match=cause):
        list(read_xml(member_of(text), ["a"]))


def test_json_items_can_come_from_several_keys(tmp_path):
    (tmp_path / "a.json").write_text('{"a": [1], "c": [], "n": 5, "b": [2, 3]}')
    with open_bundle(tmp_path / "a.json") as bundle:
        items = JsonItems(bundle.members[0], ["a", "b", "c"], ignore, progress=False, every_key=True)
        assert [(items.key, item) for item in items] == [("a", 1), ("b", 2), ("b", 3)]
    assert (items.found, items.envelope) == ({"a", "b", "c"}, {"n": 5})


@pytest.mark.parametrize("padding", [0, 2**16 - 20])
def test_a_second_xml_declaration_is_passed_over_unless_it_is_text(member_of, warn, padding):
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    member = member_of(f"<r>{' ' * padding}{declaration}<a><![CDATA[{declaration}]]></a></r>")
    outside = []
    records = read_xml(member, ["a"], warn, lambda event, element: outside.append((event, element.tag)))
    assert [element.text for element in records] == [declaration]
    assert (len(warn), outside) == (1, [("start", "r"), ("end", "r")])
