import gzip
import io
import zipfile
from contextlib import suppress
from datetime import UTC

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from jsonschema import FormatChecker

from core.reading import values
from core.reading.bundle import open_bundle
from core.reading.cells import csv_writer, escape_formula, unescape_formula
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Refused, Unreadable
from core.reading.json_stream import read_json
from core.reading.tables import read_tables
from core.reading.xml_stream import read_xml

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)


def made_of(*pieces):
    return st.lists(st.sampled_from(pieces) | st.characters(), max_size=12).map("".join)


def samples():
    table = b'id,name\n1,"Caf\xc3\xa9, Inc."\n2,Pantry\n'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.csv"), table, zipfile.ZIP_DEFLATED)
    json, xml = (
        b'{"dataset": [{"a": [1, "b"]}]}',
        b'<?xml version="1.0" encoding="latin1"?><r><a b="c">\xe9</a></r>',
    )
    return [
        table,
        table.decode().encode("utf-16"),
        json,
        xml,
        stream.getvalue(),
        gzip.compress(table, mtime=0),
    ]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(samples()))
    at, patch = draw(st.integers(0, len(data))), draw(st.binary(max_size=4))
    return data[:at] + patch + data[at + draw(st.sampled_from([0, len(patch), len(data)])) :]


@seeded
@given(st.binary() | damaged() | made_of(*',;"\n\r\t\0 a[]{}:<>').map(lambda text: text.encode("utf-8", "replace")))
def test_any_bytes_give_rows_or_a_refusal(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    with suppress(Refused), open_bundle(tmp_path / "file") as bundle:
        for member in bundle.members:
            with suppress(Refused):
                list(read_json(member))
            with suppress(Refused):
                list(read_xml(member, ["a"]))
            for table in read_tables(member, known={"id", "name"}):
                assert len(set(table.columns)) == len(table.headers)
                assert all(len(cells) >= len(table.columns) for _, cells in table.rows())


CELLS = made_of(*"'=+-@,;|\"\t\r\n 1a").map(lambda text: text.replace("\0", "").encode("utf-8", "replace").decode())


@seeded
@given(st.lists(st.tuples(CELLS, CELLS), max_size=5), st.booleans())
def test_written_csv_reads_back_the_same(tmp_path, pairs, bom):
    rows = [[f"record-number-{number:040}", *pair] for number, pair in enumerate(pairs)]
    with (tmp_path / "file").open("wb") as stream, csv_writer(stream, ["id", "a", "b"], bom=bom) as writer:
        writer.writerows(rows)
    with open_bundle(tmp_path / "file") as bundle:
        (table,) = read_tables(bundle.members[0])
        assert [cells for _, cells in table.rows()] == rows


@seeded
@given(CELLS)
def test_unescaping_undoes_escaping(text):
    assert unescape_formula(escape_formula(text)) == text
    assert not escape_formula(text).lstrip().startswith(("=", "@"))


@pytest.mark.parametrize(
    ("text", "escaped"),
    [("-122.4", False), ("+1 (202) 555-0101", False), ("'Tis", False), ("-1+A1", True), ("+cmd|x", True)],
)
def test_only_formulas_are_escaped(text, escaped):
    assert escape_formula(text) == "'" * escaped + text


@seeded
@given(made_of("http://", "urn:", "example.org", "a@", *"/:?#%[]. \\é8,<>"))
def test_links_are_valid_and_stable(text):
    for parse in (values.parse_url, values.parse_uri):
        try:
            link = parse(text)
        except Unreadable:
            continue
        assert FormatChecker().conforms(link, "uri")
        assert parse(link) == link


@seeded
@given(
    made_of("2024", "12", "0", "555", "Jan", "pm", "ext", "NULL", "\u0301", *"-/:.,+ ()eT²٣\r\0")
    | st.floats()
    | st.integers()
)
def test_any_value_is_read_or_unreadable(value):
    text = values.clean_text(value)
    assert values.clean_text(text) == text
    for total in (values.split_list, values.split_phones, values.tel_link, values.repair_text):
        total(text)
    for parse in (values.parse_bool, values.parse_email, values.parse_phone, values.parse_time):
        with suppress(Unreadable):
            parse(value)
    reader = ColumnFormats("US", UTC)
    for read in (reader.date, reader.datetime, reader.number):
        with suppress(Unreadable):
            read(value, "column")
