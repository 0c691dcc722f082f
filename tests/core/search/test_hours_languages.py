import pytest

from core.hours import parse_day_hours, parse_days, parse_hours, weekday_of
from core.reading.errors import Unreadable
from tests.support.hours import ALL, WEEK, brief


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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lunes a viernes de 8 a 14 hs", [f"{WEEK} 08:00-14:00"]),
        ("L-V 9:30-13:30 y 16-19; S 10-13", [f"{WEEK} 09:30-13:30", f"{WEEK} 16:00-19:00", "SA 10:00-13:00"]),
        ("Horario: Lun. a Jue. de 8:00 a. m. a 4:30 p. m.", ["MO,TU,WE,TH 08:00-16:30"]),
        ("Los martes y jueves de 5 a 7 de la tarde", ["TU,TH 17:00-19:00"]),
        ("Miércoles: mañanas de 9 a 13 y tardes de 4 a 7", ["WE 09:00-13:00", "WE 16:00-19:00"]),
        ("Primer y 3er sábado de cada mes, 10 a 12 h", ["1SA,3SA 10:00-12:00"]),
        ("Todos los días las 24 horas", [f"{ALL} 00:00-00:00"]),
        ("Lunes a domingo de 9 a 17; sábado y domingo cerrado", [f"{WEEK} 09:00-17:00"]),
        ("Viernes de 9,30 a 13,30 (con cita previa)", ["FR 09:30-13:30 con cita previa"]),
        ("Du lundi au vendredi de 9h à 12h30 et de 14h à 17h", [f"{WEEK} 09:00-12:30", f"{WEEK} 14:00-17:00"]),
        ("mar. 7h-9h, jeu. 9 h 30 - midi", ["TU 07:00-09:00", "TH 09:30-12:00"]),
        ("lundi 9h-12h 14h-16h", ["MO 09:00-12:00", "MO 14:00-16:00"]),
        ("Le mardi après-midi de 14h à 16h sur rendez-vous", ["TU 14:00-16:00 sur rendez-vous"]),
        ("les 2e et 4e jeudis du mois de 18h à 20h", ["2TH,4TH 18:00-20:00"]),
        ("Tous les jours sauf le dimanche de 11h à 13h", [f"{WEEK},SA 11:00-13:00"]),
        ("jeudi 9:00 - 12:00 /13:00 - 15:00", ["TH 09:00-12:00", "TH 13:00-15:00"]),
        (
            "lundi 9h-12h / Sur RDV : 14h-16h; mardi 9h-11h",
            ["MO 09:00-12:00", "MO 14:00-16:00 Sur RDV", "TU 09:00-11:00"],
        ),
        ("24h/24, 7j/7", [f"{ALL} 00:00-00:00"]),
        ("Mo-Fr 9-12 Uhr", [f"{WEEK} 09:00-12:00"]),
        ("Di, Do 10.00 - 12.30, Fr 14-16", ["TU,TH 10:00-12:30", "FR 14:00-16:00"]),
        ("Do 7-9 Uhr", ["TH 07:00-09:00"]),
        (
            "montags bis mittwochs von 8 bis 10 Uhr und nach Vereinbarung",
            ["MO,TU,WE 08:00-10:00 und nach Vereinbarung"],
        ),
        ("jeden 1. Mittwoch 15-17 Uhr", ["1WE 15:00-17:00"]),
        ("Ausgabe: jeden 2. und letzten Freitag im Monat, 13 bis 15 Uhr", ["2FR,-1FR 13:00-15:00 Ausgabe"]),
        ("täglich 18-8 Uhr", [f"{ALL} 18:00-08:00"]),
        ("2ª a 6ª feira das 8h às 17h", [f"{WEEK} 08:00-17:00"]),
        ("2a a 6a feira, 8h-17h", [f"{WEEK} 08:00-17:00"]),
        ("2.ª, 4.ª e 6.ª: 9h30 às 11h", ["MO,WE,FR 09:30-11:00"]),
        ("De segunda-feira a sexta-feira, das 07h às 19h; sábado fechado", [f"{WEEK} 07:00-19:00"]),
        ("segunda terça-feira do mês, 14h às 16h", ["2TU 14:00-16:00"]),
        ("1ª e 3ª quinta-feira de cada mês das 9h ao meio-dia", ["1TH,3TH 09:00-12:00"]),
        ("2º sábado do mês 9h-11h", ["2SA 09:00-11:00"]),
    ],
)
def test_reads_hours_in_other_languages(text, expected):
    assert brief(parse_hours(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        # Another day in another language, or no day at all.
        *("Do 14:00-16:00", "Di 9h-12h", "Sa, Do 10:00-13:00", "ma-do 9:00-17:00", "M de 9 a 13", "Mar 9-12", "S 9-12"),
        # Morning or evening.
        *("sábado de 7 a 9", "Mo 7-9", "martes de 10 a 12 de la noche", "Freitag 7-9 Uhr abends"),
        # Which weeks.
        *("jeden 2. Mittwoch 9-12 Uhr", "segunda terça 9h-11h", "cada segundo martes de 9 a 12", "werktags 9-12 Uhr"),
        *("jeudi 14h-16h (semaines paires)", "Mi 9-12 Uhr (nicht in den Ferien)", "lunes de 9 a 14 (excepto agosto)"),
        *("lundi 9h-12h, 1 fois sur 2", "Mo 9-12 (auch Di)", "sexta 9h-12h (quinzenal)"),
    ],
)
def test_refuses_doubtful_hours_in_other_languages(text):
    with pytest.raises(Unreadable):
        parse_hours(text)


def test_days_and_day_columns_take_other_languages_too():
    assert parse_days("Dienstag bis Donnerstag")["byday"] == parse_days("mardi au jeudi")["byday"] == "TU,WE,TH"
    assert brief(parse_day_hours("Miércoles", "de 9h à 12h30")) == ["WE 09:00-12:30"]
    assert [parse_day_hours(6, word) for word in ("Cerrado", "fermé", "geschlossen", "Fechado")] == [[]] * 4
