import pytest

from core.exchange.formats import Reading
from core.exchange.mapping import Target, map_columns
from core.exchange.report import Report
from core.reading.bundle import open_bundle
from core.reading.tables import read_tables
from core.reading.values import parse_email

TARGETS = [
    Target("title", "Title", ["heading", "name"]),
    Target("email", "E-mail", ["contact"], test=parse_email),
    Target("tag", "Tag", pattern=r"\w+_tag", repeats=True),
]


@pytest.fixture
def mapped(tmp_path):
    def mapped(text, **remembered):
        path = tmp_path / "sheet.csv"
        path.write_text(text)
        with open_bundle(path) as bundle:
            reading = Reading(bundle, Report(), memory={"columns": remembered})
            return map_columns(reading, next(read_tables(bundle.members[0])), TARGETS), reading

    return mapped


def test_the_surest_header_wins_and_the_rest_are_kept(mapped):
    columns, _ = mapped("NAME,Heading,Tag 1,Tag 2,Main tag,rejection_reason\na,b,c,d,e,f\n")
    assert columns == {"NAME": "", "Heading": "title", "Tag 1": "tag", "Tag 2": "tag", "Main tag": "tag"}


@pytest.mark.parametrize(("value", "target"), [("desk@example.org", "email"), ("Front desk", "")])
def test_values_must_bear_out_a_synonym(mapped, value, target):
    assert mapped(f"Title,Contact\na,{value}\n")[0]["Contact"] == target


def test_memory_outranks_the_guess_and_is_reported(mapped):
    columns, reading = mapped("Title,WHAT,Tag,Contact\na,b,c,desk@example.org\n", What="title", Tag="")
    assert columns == {"Title": "", "WHAT": "title", "Tag": "", "Contact": "email"}
    assert reading.memory["columns"] == {"What": "title", "WHAT": "title", "Tag": "", "Contact": "email"}
    assert reading.report.details["mapping"]["columns"][1] == {
        "header": "WHAT",
        "target": "title",
        "samples": ["b"],
        "guessed": False,
    }


def test_two_columns_for_one_target_lose_nothing(mapped):
    columns, reading = mapped("A,B\na,b\n", A="title", B="title")
    assert columns == {"A": "title", "B": ""}
    assert reading.report.has("warning")
