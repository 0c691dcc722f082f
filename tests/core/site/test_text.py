import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html

from core.site.capitals import title_case_if_capitals
from core.site.tags import mail_link, phone_link, web_link
from core.site.text import KEPT_TAGS, excerpt, rich_text, safe_link
from core.site_settings.colours import contrast, palette, parse_colour

REL = 'rel="nofollow noopener noreferrer"'


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("One\nTwo", "<p>One<br>\nTwo</p>"),
        ("**Free** for <b>all</b>", "<p><strong>Free</strong> for <b>all</b></p>"),
        ("# Hours", "<p><strong>Hours</strong></p>"),
        ("Age <5 & up, <your name>", "<p>Age &lt;5 &amp; up, &lt;your name&gt;</p>"),
        ("    Indented", "<p>Indented</p>"),
        ("Hi<script>alert(1)</script>", "<p>Hi</p>"),
        ("A ![map](https://example.org/a.png)", "<p>A </p>"),
        ('<a href="javascript:alert(1)" onclick="x">Go</a>', f"<p><a {REL}>Go</a></p>"),
        ("[Go](/admin/)", f"<p><a {REL}>Go</a></p>"),
        ("See https://example.org/a.", f'<p>See <a href="https://example.org/a" {REL}>https://example.org/a</a>.</p>'),
        (None, ""),
    ],
)
def test_rich_text(text, shown):
    assert rich_text(text) == shown


PIECES = [
    "<",
    ">",
    '"',
    "<a href=",
    "<img src=x ",
    "javascript:",
    "https://example.org",
    "[a](",
    ")",
    "\n",
    " ",
    "<h1>",
]


@given(st.lists(st.sampled_from([*PIECES, "onerror=", "&lt;", "a@example.org", "</a>", "`"]), max_size=14))
def test_rich_text_never_holds_anything_active(pieces):
    for element in html.fragment_fromstring(rich_text("".join(pieces)), create_parent="div").iter():
        assert element.tag in KEPT_TAGS
        assert set(element.attrib) <= {"href", "rel", "start"}
        assert element.get("href", "tel:").startswith(("http:", "https:", "mailto:", "tel:"))


def test_an_excerpt_is_plain_and_ends_between_words():
    assert excerpt("<p>Rice &amp; beans</p><p>**daily**</p>") == "Rice & beans **daily**"
    assert excerpt("Hot *meals*, every evening", 14) == "Hot meals…"
    assert excerpt("A hot dinner every evening, to eat in or take away.\n\nRef 12").endswith("away.")


@pytest.mark.parametrize(
    "address", ["javascript:x", " JavaScript:x", "data:text/html,x", "//example.org", "http://[", None]
)
def test_unsafe_addresses_are_no_links(address):
    assert safe_link(address) == ""
    assert "<a" not in web_link(address)


def test_links():
    assert phone_link("(740) 555-0101") == '<a class="tel" href="tel:+17405550101">(740) 555-0101</a>'
    assert phone_link("<ask>") == "&lt;ask&gt;"
    assert 'href="mailto:a%3Fcc%3Db@example.org"' in mail_link("a?cc=b@example.org")


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("BOYS AND GIRLS CLUB OF LARKHAVEN, INC.", "Boys and Girls Club of Larkhaven, Inc."),
        ("HIV/AIDS TESTING AT THE YMCA", "HIV/AIDS Testing at the YMCA"),
        ("ST. MARY'S - THE PANTRY", "St. Mary's - The Pantry"),
        ("120 NW 5TH ST", "120 NW 5th St"),
        ("MCBRIDE FAMILY CENTER (MIFAC)", "McBride Family Center (MIFAC)"),
        ("U.S. VETERANS OFFICE", "U.S. Veterans Office"),
        ("CLÍNICA DE LA MUJER", "Clínica de La Mujer"),
        ("ARCA", "ARCA"),
        ("SALEM", "Salem"),
        ("LCHD SCHOOL CLINIC - LDOH", "LCHD School Clinic - LDOH"),
        ("Already FINE", "Already FINE"),
    ],
)
def test_capitals_are_calmed_and_acronyms_kept(typed, shown):
    assert title_case_if_capitals(typed) == shown


@given(st.binary(min_size=3, max_size=3))
def test_any_colour_gives_readable_links_and_buttons(colour):
    shades = palette(f"#{colour.hex()}")
    for background in ("#ffffff", "#f3ebdd", "#fdf0cf", "#fdeae4", shades["brand-tint"]):
        assert contrast(parse_colour(shades["brand"]), parse_colour(background)) >= 4.5


def test_contrast_is_wcags():
    assert contrast(parse_colour("#767676"), parse_colour("#ffffff")) == pytest.approx(4.54, abs=0.01)


def test_another_systems_markers_are_not_shown():
    assert rich_text("Room #12, line #3.\n\n##REGION_2##") == "<p>Room #12, line #3.</p>"
