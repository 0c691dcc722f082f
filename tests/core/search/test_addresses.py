from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.places.addresses import address_key, split_address
from core.places.regions import plain_words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "12 N. Main Street, Suite 4, Springfield, IL 62701",
            "12 N. Main Street|Suite 4|Springfield|IL|62701",
        ),
        ("Hope Hall\n5 Elm St #3\nMiami FL", "5 Elm St|#3, Hope Hall|Miami|FL"),
        ("12 Oak Ct Hartford CT 06101-1234", "12 Oak Ct||Hartford|CT|06101-1234"),
        ("1 Oak Ave St Paul MN 55101", "1 Oak Ave||St Paul|MN|55101"),
        ("40 First St NE Washington DC 20002", "40 First St NE||Washington|DC|20002"),
        ("1 Elm St, New York", "1 Elm St||New York"),
        ("1 Elm St, New York, New York 10001", "1 Elm St||New York|New York|10001"),
        ("1 Elm St, West New York 07093", "1 Elm St||West New York||07093"),
        ("1 Elm St, Federal Way, WA 98003", "1 Elm St||Federal Way|WA|98003"),
        ("1 Elm St, Boston, MA 2101", "1 Elm St||Boston|MA|2101"),
        ("PO Box 12, Reno NV 89501 USA", "PO Box 12||Reno|NV|89501|US"),
        ("10 Rue Verte, Montréal, Québec H2X 1Y4, Canada", "10 Rue Verte||Montréal|Québec|H2X 1Y4|CA"),
        ("Flat 2, 10 High Street, Leeds LS1 4AB, UK", "10 High Street|Flat 2|Leeds||LS1 4AB|GB"),
        ("5 Elm St, 2nd Fl", "5 Elm St|2nd Fl"),
        ("5 Elm St, rear entrance", "5 Elm St|rear entrance"),
        ("9 Palm Trail North Naples FL 34103", "9 Palm Trail North||Naples|FL|34103"),
        ("9 F Street, NW Washington DC 20405", "9 F Street NW||Washington|DC|20405"),
        ("100 Broadway New York NY 10005", "100 Broadway||New York|NY|10005"),
        ("Miami, FL", "||Miami|FL"),
        *((text, text) for text in ("12 Oak Ct", "40 First St NE", "PO Box 12345", "Call us", "Walk in", "")),
    ],
)
def test_splits_an_address(text, expected):
    assert "|".join(split_address(text).values()).rstrip("|") == expected


WORDS = "12 Oak St NE Ct FL Suite # 4 Box New York 10001 LS1 4AB Kent Port , , \n . - ( é"


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS.split(" ")), max_size=10).map(" ".join))
def test_splitting_loses_no_word(text):
    assert Counter(plain_words(" ".join(split_address(text).values()))) == Counter(plain_words(text))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (["12 N. Main Street"], ["12 north main st"]),
        (["12 N.W. Second Avenue, Suite #4"], ["12 Northwest 2nd Ave", "#4"]),
        (["P.O. Box 7"], ["Post Office Box 7"]),
        (
            ["1 Elm St", None, "St. Paul", "Minnesota", "55101-1234", "US"],
            ["1 ELM ST", "", "Saint Paul", "MN", "55101"],
        ),
    ],
)
def test_spellings_of_one_address_agree(one, other):
    assert address_key(*one) == address_key(*other)


def test_different_addresses_differ():
    streets = ["12 N Main St", "12 S Main St", "12 N Main Ave", "121 N Main St", "12 N Main St #2"]
    assert len({address_key(street) for street in streets}) == len(streets)
