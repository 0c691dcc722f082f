from collections import Counter

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from core.publishing.changed_records import ChangedRecords
from core.publishing.index_text import fold, words_of
from core.publishing.models import IndexSize, Published, Word
from core.publishing.publishers import Entry, Texts
from core.publishing.view import ViewWriter
from core.search.words import understand
from core.search.words.ranking import matching
from core.search.words.thesaurus import LISTS, key_of, shipped_needs
from core.sql import fetch_all
from directory.models import Service
from tests.support.rows import delete, edit, load, pantry, row

pytestmark = pytest.mark.django_db

SERVICES = [
    Texts("Alder Food Pantry", "", "Groceries for anyone."),
    Texts("Birch Mission", "Food Pantries", "Open twice a week."),
    Texts("Crisis Line", "", "A suicide prevention line, day and night."),
    Texts("Energy Fund", "", "LIHEAP and utility assistance."),
    Texts("Light Opera Club", "", "Singing for children and their families.", "Bring a utility bill."),
    Texts("Kids Chess", "", "Chess for children. Bring your own food to this long afternoon of games and puzzles."),
    Texts("Café Esperanza", "", "Tutoring in mathematics for children."),
    Texts("Quarrington House", "", "An emergency shelter."),
    Texts("Mario Clinic", "", "Dental care for children. Call for counceling."),
    Texts("Elm Center", "", "Individual counseling and woodworking for veterans."),
]
DATASETS = [Texts("Street light outages"), Texts("Utility assistance payments"), Texts("Food inspections")]


def publish(kind, texts):
    entries = {
        (key := f"00000000-0000-0000-0000-{number:012}"): Entry(key, each.names, {"name": each.names}, each)
        for number, each in enumerate(texts)
    }
    ViewWriter(ChangedRecords([])).put(kind, entries, lambda batch: map(entries.get, batch))


@pytest.fixture
def listed():
    publish("service", SERVICES)
    publish("dataset", DATASETS)


def found(text, kind="service", **options):
    return [entry.name for entry in matching(Published.objects.of(kind), text, **options)]


def test_everyday_words_find_what_listings_call_it(listed):
    for text in ("i cant pay my light bill", "my electricity was shut off", "me cortaron la luz"):
        assert found(text) == ["Energy Fund"], text
    assert found("nowhere to sleep tonight") == found("albergue") == ["Quarrington House"]
    assert found("my tooth hurts") == ["Mario Clinic"]


def test_names_and_categories_lead_and_a_trivial_word_brings_in_nothing(listed):
    for text in ("food", "necesito comida para mis hijos", "food for my children", "food zorblat"):
        assert found(text) == ["Alder Food Pantry", "Birch Mission", "Kids Chess"], text
    assert found("food lines") == ["Alder Food Pantry", "Birch Mission"]
    assert found("woodworking for children") == ["Elm Center"]
    assert found("zorblat services") == []


def test_accents_plurals_and_endings(listed):
    assert found("CAFE") == found("cafés") == found("mathematical") == ["Café Esperanza"]
    assert found("puzzle") == ["Kids Chess"]


def test_words_that_are_never_together_still_find_something(listed):
    assert set(found("opera chess woodworking")) == {"Light Opera Club", "Kids Chess", "Elm Center"}


def test_rare_words_and_short_texts_count_for_more():
    padding = "with many other quite unrelated matters mentioned at considerable length"
    texts = [f"pottery {padding}", "pottery", "weaving", "weaving", "weaving"]
    publish("service", [Texts(name, "", text) for name, text in zip("VWXYZ", texts, strict=True)])
    assert found("pottery") == ["W", "V"]
    assert found("weaving pottery")[0] == "W"


def test_whom_a_service_is_for_counts_for_less_than_what_it_is():
    rows = [row("organization", "1", name="Alder"), row("taxonomy_term", "1", name="Beekeeping")]
    for name, link_type in (("First", "eligibility"), ("Second", "")):
        rows += [
            row("service", name, name=name, organization_id="1"),
            row("attribute", link_id=name, link_entity="service", taxonomy_term_id="1", link_type=link_type),
        ]
    load(*rows)
    assert found("beekeeping") == ["Second", "First"]


def test_datasets_are_searched_as_typed_unless_the_words_are_foreign(listed):
    assert found("light", "dataset") == found("light bill", "dataset") == ["Street light outages"]
    assert found("comida", "dataset") == ["Food inspections"]
    both = matching(Published.objects.of("service", "dataset"), "light bill")
    assert {entry.name for entry in both} == {"Energy Fund", "Street light outages"}


def test_every_word_only_narrows(listed):
    assert found("food groceries", every_word=True) == ["Alder Food Pantry"]
    for text in ("food zorblat", "comida", "pantrey"):
        assert found(text, every_word=True) == []


def test_results_can_be_filtered_counted_and_nested(listed):
    results = matching(Published.objects.of("service"), "food")
    assert results.count() == Published.objects.filter(pk__in=results.values("pk")).count() == 3
    assert results.filter(name="Kids Chess").get().score < results.first().score


def test_misspellings_are_corrected_and_told(listed):
    for typed, meant in {
        "food pantrey": "food pantry",
        "Sheltr, please": "Shelter, please",
        "food stmps": "food stamps",
        "foodbank": "food bank",
        "sicologo": "psicólogo",
        "Quarington": "Quarrington",
        "woodwroking": "woodworking",
    }.items():
        assert understand(typed).corrected == meant
    assert found("Quarington") == ["Quarrington House"]
    assert found(understand("Quarington", correct=False)) == []


def test_real_words_and_names_are_left_alone(listed):
    for text in (
        "Maria",
        "pastry",
        "seaport",
        "Shelton",
        "hunter",
        "chest",
        "mental",
        "opera",
        "necesito ayuda",
        "33101",
    ):
        assert understand(text).corrected == "", text


def test_a_listings_own_misspelling_does_not_hide_the_rest(listed):
    assert understand("counceling").corrected == ""
    assert set(found("counceling")) == {"Elm Center", "Mario Clinic"}


def test_danger_to_life():
    for text in (
        "I want to kill myself", "kil myslef", "suicidel thoughts", "sucide", "I don't want to live anymore",
        "quiero morirme", "me quiero suisidar", "mi esposo me pega", "my friend overdosed", "he keeps hitting me",
        "he isn't breathing", "word " * 500 + "I want to die",
    ):  # fmt: skip
        assert understand(text).is_crisis and understand(text, correct=False).is_crisis, text[-40:]
    for text in ("food", "want to diet", "end of life", "my wife died", "my tooth is killing me", "i cant go to work"):
        assert not understand(text).is_crisis, text


def test_needs_are_labelled_in_the_visitors_language():
    [need] = understand("a divorce lawyer for women").needs
    with translation.override("es"):
        assert need.label == "Divorcio y custodia"
    assert understand("right now").needs == ()
    assert [need.label for need in understand("food and housing").needs] == ["Food", "Housing"]


def test_the_vocabulary_has_only_what_is_published():
    def check():
        counted = Counter(fetch_all("SELECT unnest(tsvector_to_array(words)), kind FROM core_published"))
        assert {(word.word, word.kind): word.entries for word in Word.objects.all()} == counted
        assert sum(size.words for size in IndexSize.objects.all()) == counted.total()

    load(*pantry(description="At Quarrington's café, ½ price: 食物"))
    service = Service.objects.get()
    assert understand("quaringtons").corrected == "quarringtons"
    check()
    edit(service, publication="draft")
    assert understand("quaringtons").corrected == ""
    check()
    edit(service, publication="published", description="Bread")
    check()
    delete(service)
    check()


def test_any_text_can_be_indexed_and_searched(listed):
    odd = ["'", '"food', "a & | ! <-> (", "\0", "food:* \\", "%s %", "food " * 2000, "x" * 10_000, "\ud800", "the"]
    odd.append(" ".join(phrase for need in shipped_needs().values() for phrase in need.said)[:10_000])
    publish("organization", [Texts(*[" ".join(f"w{n}" for n in range(20_000))] * 4), Texts("é" * 3000)])

    @settings(max_examples=40)
    @given(st.text())
    def check(text):
        for every_word in (False, True):
            assert all(each.score >= 0 for each in matching(Published.objects.all(), text, every_word=every_word))

    check()
    for text in odd:
        check.hypothesis.inner_test(text)
    assert found('"food" & !(')[0] == "Alder Food Pantry"


def test_every_shipped_phrase_can_be_recognised_and_searched_for():
    for need in shipped_needs().values():
        assert need.name and need.name_es and need.wording, need.key
        for phrase in (phrase for name in LISTS for phrase in getattr(need, name)):
            key = key_of(fold(phrase).split())
            assert key and words_of(phrase), phrase
            assert len(key) > 1 or len(phrase.split()) == 1, f"{phrase} would be only {key}"


def test_a_listing_leads_when_its_whole_name_is_typed():
    names = ["Harbor", "Harbor Harbor Tours", "New Moms Group", "Parenting Classes", "Food Pantry", "A Food Pantry"]
    texts = ["Unrelated matters at some length", "Harbor", "Tea", "New moms group", "Open weekly", "Food pantry"]
    publish("service", [Texts(name, "", text) for name, text in zip(names, texts, strict=True)])
    for name in names:
        assert found(name.upper() + "!")[0] == name


def test_a_listing_for_something_or_someone_else_ranks_lower_unless_asked_for():
    names = ["Animal Shelter", "Childrens Shelter", "Zion Shelter"]
    publish("service", [Texts(name, "", "An emergency shelter.") for name in names])
    assert found("shelter")[0] == "Zion Shelter"
    assert found("shelter for kids")[0] == "Childrens Shelter"


def test_a_listing_about_a_need_leads_one_that_has_the_typed_words_in_passing():
    others = "Music, ceramics, gardening, computer classes, outings and much else besides."
    about = "Computer skills and digital literacy for beginners."
    publish("service", [Texts("Alder Center", "", others), Texts("Computer Training", "", about)])
    assert found("computer classes") == ["Computer Training", "Alder Center"]


def test_spanish_words_outside_the_thesaurus_find_english_listings():
    publish("service", [Texts("Alder Club", "", "Soccer on Sundays."), Texts("Birch Club", "", "Chess.")])
    assert found("fútbol") == ["Alder Club"]
