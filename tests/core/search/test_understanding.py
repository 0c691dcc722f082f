import pytest

from core.search.words import understand
from core.search.words.spelling import is_misspelling

pytestmark = pytest.mark.django_db


def needs(text):
    return [need.key for need in understand(text).needs]


def test_one_word_may_come_between_those_of_a_phrase():
    assert needs("somewhere safe to stay") == ["shelter"]
    assert needs("work for adults with disabilities") == ["supported-work"]
    assert needs("child cancer care") == ["cancer"]
    assert needs("get dentist appointment") == ["dental"]


def test_a_slight_phrase_needs_its_preposition():
    assert needs("get to an appointment") == ["medical-rides"]
    assert needs("get an appointment") == []


def test_like_words_stand_for_one_another_in_a_phrase():
    assert needs("the bank took our house") == ["foreclosure"]
    assert needs("caring for my stepfather") == ["caregivers"]


def test_an_illness_gives_way_to_the_help_that_is_asked_for():
    assert needs("my wife has dementia and i need a break") == needs("respite dementia") == ["respite"]
    assert needs("dementia") == ["dementia"]
    assert needs("help with housing and food") == ["housing", "food"]


def test_danger_in_other_words_and_to_other_people():
    for text in (
        "my daughter is cutting herself", "terrified of my girlfriend", "i took a whole bottle of aspirin",
        "i would rather be dead", "mi hijo se quiere matar", "no puede respirar", "i smell gas",
        "my landlord threatened me with a gun",
    ):  # fmt: skip
        assert understand(text).is_crisis, text


def test_only_a_longer_phrase_word_for_word_explains_danger_away():
    for text in ("ambulance bill", "i dont want to live with my parents", "tired of living in my car"):
        assert not understand(text).is_crisis, text
    for text in (
        "i dont want to live, my parents hate me", "i dont want to live with this pain", "suicide prevention",
        "tired of living in my car, i want to die",
    ):  # fmt: skip
        assert understand(text).is_crisis, text


def test_a_different_word_is_not_a_slip():
    for typed, other in {
        "location": "lactation", "instance": "insurance", "demand": "demanda", "violation": "violacion",
        "previous": "previously", "custodial": "custodia", "voluntary": "voluntario",
    }.items():  # fmt: skip
        assert not is_misspelling(typed, other, is_likely=True), typed
    for typed, meant in {"insuranc": "insurance", "docter": "doctor", "phsyciatrist": "psychiatrist"}.items():
        assert is_misspelling(typed, meant, is_likely=True), typed


@pytest.mark.parametrize(
    ("text", "need"),
    [
        ("thanksgiving turkey", "holiday-meals"),
        ("christmas presents", "holidays"),
        ("gas bill", "heating"),
        ("soup kitchen", "soup-kitchens"),
        ("tenant rights", "tenant-rights"),
        ("clear my record", "expungement"),
        ("birth certificate", "certificates"),
        ("child care help", "child-care"),
        ("help paying for daycare", "child-care-costs"),
    ],
)
def test_help_that_cannot_stand_in_for_its_neighbour_is_a_need_of_its_own(text, need):
    assert needs(text) == [need]
