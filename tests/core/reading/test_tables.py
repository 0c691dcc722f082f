import pytest

from core.reading.errors import Refused
from core.reading.tables import normalise_header, read_tables

TEXT = 'id,Name,Postal Code\n1,"Café, Inc.",02134\n2,Zoë’s,94063\n'
GRID = [["id", "name", "postal_code"], ["1", "Café, Inc.", "02134"], ["2", "Zoë’s", "94063"]]


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
def test_unicode_encodings_need_no_warning(grid, warn, codec):
    assert grid(TEXT.encode(codec)) == GRID
    assert not warn


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", "Café"),
        ("cp1252", "“CAFÉ” – £5, ½ price…"),
        ("cp1252", "¿Dónde está la atención? Ação, Größe, Ærø, Þórður"),
        ("cp1250", "Łódź, Wrocław, Białystok, książka"),
        ("cp1251", "Центр социальной помощи семье и детям"),
        ("cp932", "地域の福祉センターへようこそ"),
        ("gbk", "社区服务中心为老年人提供免费的午餐"),
        ("mac_roman", "Atención médica, niños, clínica, café"),
    ],
)
def test_legacy_code_page_is_read_and_named(grid, warn, codec, text):
    assert grid(f'id,name\n1,"{text}"\n'.encode(codec))[1] == ["1", text]
    assert len(warn.about("was read as")) == 1


@pytest.mark.parametrize("first", ["Pantry", "Zoë"])
def test_windows_byte_far_into_a_file(grid, warn, first):
    rows = grid(f"id,name\n0,{first}\n".encode() + b"1,Pantry\n" * 70_000 + b"2,Caf\xe9")
    assert (rows[1][1], rows[-1][1]) == (first, "Café")
    assert warn.about("Windows-1252")[0]["value"] == "Café"


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\r\n").strip(),
        TEXT.replace(',"', ', "'),
        TEXT.replace('",', '" ,'),
        TEXT.replace("\n", ",\n"),
        TEXT.replace("\n", "\n\n   \n,,\n"),
        TEXT.replace("Zoë", "Zoë\0"),
        "".join(f",{line}\n" for line in TEXT.splitlines()),
        *(TEXT.replace(",", mark).replace(f"é{mark}", "é,") for mark in ";\t|"),
        "sep=^\n" + TEXT.replace(",", "^").replace("é^", "é,"),
    ],
)
def test_layout_makes_no_difference(grid, warn, text):
    assert grid(text) == GRID
    assert not warn


@pytest.mark.parametrize("mark", "¬^~\x1f")
@pytest.mark.parametrize("padding", ["", ",,,"])
def test_rare_separator_between_known_headers(grid, mark, padding):
    text = TEXT.replace(",", mark).replace(f"é{mark}", "é,").replace("\n", f"{padding}\n")
    assert grid(text, {"id", "name"}) == GRID


def test_rare_separator_in_values_is_text(grid):
    assert grid("name,tags\nA,a~b~c\nB,d~e~f\n", {"name"})[1] == ["A", "a~b~c"]


def test_semicolons_with_decimal_commas(grid):
    assert grid("name;lat;lon\nA, B;52,5;13,4\nC, D;48,1;11,6\n")[1] == ["A, B", "52,5", "13,4"]


@pytest.mark.parametrize(
    "above",
    ["Food sites\n\n", "Food sites,,\n,,\n", "# Exported: May 1, 2024\n# By: staff\n", "```csv\n"],
)
def test_lines_above_the_header_are_skipped_and_told(grid, warn, above):
    assert grid(above + TEXT) == GRID
    assert warn.about("above the header")[0]["row"] == 1


def test_known_names_find_a_header_under_a_full_row(grid):
    assert grid("Key,Details,Place\n" + TEXT, {"id", "name", "postal_code"}) == GRID


def test_values_that_look_like_names_do_not_replace_the_header(grid):
    assert grid("name,by,or\nPantry,phone,email\n", {"name", "phone", "email"})[0] == ["name", "by", "or"]


def test_one_column_keeps_every_row(grid):
    assert grid("name\nPantry\nFood; clothes\nClinic\nShelter\n")[1:3] == [["Pantry"], ["Food; clothes"]]
    assert grid("name\nPantry\nFood, clothes\nClinic\n")[:3] == [["name"], ["Pantry"], ["Food", "clothes"]]


def test_repeated_and_blank_headers_lose_nothing(member_of):
    (table,) = read_tables(member_of("ID,id,Phone,Phone,,phone_2\n1,2,3,4,5,6\n"))
    assert table.headers == ["ID", "id", "Phone", "Phone (2)", "Column 5", "phone_2"]
    assert table.columns == ["id_2", "id", "phone", "phone_3", "column_5", "phone_2"]
    assert table.sample() == [(2, list("123456"))]


@pytest.mark.parametrize(
    ("header", "name"),
    [(" Postal  Code ", "postal_code"), ("accessURL", "access_url"), ("URLs", "urls"), ("E-mail*", "e_mail")],
)
def test_normalise_header(header, name):
    assert normalise_header(header) == name


def test_known_names_restore_word_breaks(grid):
    assert grid("ACCESSURL,E-mail\n1,2\n", {"access_url", "email"})[0] == ["access_url", "email"]


def test_rows_are_numbered_as_in_a_spreadsheet(member_of, warn):
    text = 'Title\n\nid,name\n1,"two\nlines"\n\nid,name\n2,\'=1+1\nTotal,3\n'
    (table,) = read_tables(member_of(text), warn)
    assert table.sample() == [(4, ["1", "two\nlines"]), (7, ["2", "=1+1"])]
    assert not warn
    assert list(table.rows()) == table.sample()
    assert [warning["row"] for warning in warn] == [1, 6, 8]


def test_ragged_rows_are_padded_kept_and_told(member_of, warn):
    (table,) = read_tables(member_of("a,b,c\n1,2\n1,2,3,,5\n1,2,3,4,\n1,2,3\n"), warn)
    assert [cells for _, cells in table.rows()][:2] == [["1", "2", ""], ["1", "2", "3", "", "5"]]
    assert (len(warn.about("fewer cells")), len(warn.about("more cells"))) == (1, 2)
    assert table.raggedness() == "its header has 3 columns but 2 of its 4 rows have 5 cells"


def test_quotes_that_were_not_doubled_are_kept(grid, warn):
    rows = grid('id,name,town\n1,"The "Big, Red" Barn",Ely\n2,"Best" Pantry,Ely\n')
    assert rows[1:] == [["1", 'The "Big, Red" Barn', "Ely"], ["2", '"Best" Pantry', "Ely"]]
    assert len(warn.about("quotation mark")) == 2


@pytest.mark.parametrize("rest", ["", "\n3,Clinic\n", '\n3,Clinic\n4,"Shelter"\n5,Hall\n'])
def test_unclosed_quote_is_refused_with_its_row(grid, rest):
    with pytest.raises(Refused, match=r"Row 3 of upload\.csv opens a quotation mark"):
        grid('id,name\n1,Pantry\n2,"Food ba' + rest)


def test_column_limit(grid, settings):
    settings.MAX_COLUMNS = 3
    assert grid(TEXT) == GRID
    for text in ("a,b,c,d\n", "a,b\n" + "1,2\n" * 300 + "1,2,3,4\n"):
        with pytest.raises(Refused, match="limit of 3 columns"):
            grid(text)


def test_value_limit_counts_bytes(grid, settings):
    settings.MAX_VALUE_BYTES = 100
    assert grid("a,b\n1," + "é" * 50)[1][1] == "é" * 50
    for value in ("é" * 51, "x" * 5000, '"' + "x\n" * 5000):
        with pytest.raises(Refused, match=r"Row 2 .* 100 bytes"):
            grid("a,b\n1," + value)


def test_other_kinds_are_not_tables(grid):
    with pytest.raises(Refused, match="not a table"):
        grid('{"a": 1}')
