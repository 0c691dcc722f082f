import pytest

from core.search.hours import weekday_of


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (0, ["Monday", "MON", "Lunes", "lun.", "Montag", "Segunda-feira", "2ª feira"]),
        (2, ["Weds", "Miércoles", "miercoles", "Mercredi", "Mi", "quarta"]),
        (5, ["Sat", "Sábado", "sam.", "Sonnabend"]),
        (None, ["", "M", "F", "Di", "Do", "Month", "feira"]),
    ],
)
def test_names_a_weekday(day, words):
    assert [weekday_of(word) for word in words] == [day] * len(words)


def test_other_headers_settle_an_abbreviation_that_two_languages_share():
    assert weekday_of("Do", among=["Name", "Mo", "Di", "Mi", "Do", "Fr"]) == 3
    assert weekday_of("Do", among=["Lu", "Ma", "Mi", "Sa", "Do"]) == 6
    assert weekday_of("Di", among=["Sa", "Di"]) is None
