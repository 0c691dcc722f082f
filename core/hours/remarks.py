"""Telling the labels and remarks that can be kept as a note from those that change when a place is open.

Functions take folded text, unless they say otherwise. The lists cover all five languages together.
"""

import re
from functools import lru_cache

from rapidfuzz import fuzz, process

from core.hours.clock import CLOCK, PART_OF_DAY
from core.hours.languages import ALSO_WORDS, DAY_NUMBERS
from core.hours.text import fold

CLOSED = r"closed|cerrad[oa]s?|fermee?s?|geschlossen|ruhetag|fechad[oa]s?|encerrad[oa]s?"
PHONE_NUMBER = r"(?<![\d:])(?:1-)?(?:\(\d{3}\) ?|\d{3}[ .-])\d{3}[ .-]\d{4}\b"


def _any_of(words: str) -> str:
    """A star stands for any letters, and an underscore for a space or a hyphen."""
    return rf"\b(?:{'|'.join(words.split())})\b".replace("*", r"\w*").replace("_", "[ -]?")


_APPOINTMENT = _any_of("appointments? appts? citas? rendez_vous rdv termine? *vereinbarung marcacao agendamento")
_OFFICE = _any_of(
    """office* admin* business phone* telephone* hotline helpline line online virtual* remote* oficinas? telefon*
    bureaux? secretari* buro* verwaltung escritorio"""
)
_MEAL = _any_of(
    """meals? breakfasts? brunch lunch(?:es)? dinners? suppers? desayunos? almuerzos? comidas? cenas? repas dejeuner
    diner fruhstuck mittagessen abendessen almoco jantar refeic*"""
)
_ACTIVITY = _any_of(
    """pantry food food_bank groceries grocery produce market distributions? kitchen soup cafe clothing clothes
    closet showers? laundry clinics? pharmacy dental medical testing intake registration walk_ins? drop_ins?
    drive_thru drive_through curbside pick_ups? take_(?:out|away) to_go grab_(?:and|&|n)_go dine_in deliver(?:y|ies)
    shelter advice counsell?ing class(?:es)? groups? sessions? store shop library museum despensa comedor reparto
    distribucion consultas? permanences? accueil ausgabe* lebensmittelausgabe beratung sprechstunden?
    sprechzeit(?:en)? distribuicao"""
)
# A label made only of these says nothing, and is not kept.
_PLAIN_WORDS = _any_of(
    """hours? hrs times? days and of operations? operating opening opens? regular normal general site the our we are
    is available schedule when at horarios? de atencion abierto horaires? d'ouverture heures ouverture ouvert
    offnungszeit(?:en)? oeffnungszeiten geoffnet funcionamento atendimento aberto"""
)
_QUALIFYING_WORDS = _any_of(
    "hot free community mobile emergency service services served cent(?:er|re) by only con previa sur nach mit nur com"
)
_KNOWN_WORD = "|".join(
    (_ACTIVITY, _MEAL, _OFFICE, _APPOINTMENT, _QUALIFYING_WORDS, _PLAIN_WORDS, _any_of("overnight night evening"))
)
KNOWN_LABEL = re.compile(rf"(?:{_KNOWN_WORD})(?:[ &/-]+(?:{_KNOWN_WORD}))*")
_PLAIN_LABEL = re.compile(rf"(?:{_PLAIN_WORDS}|[ &/:-])*")

# These hold a word that would otherwise be taken to be about the days.
_HARMLESS = re.compile(
    "|".join(
        (
            r"\b(?:while|whilst|as(?: long as)?) (?:\w+ ){1,2}lasts?\b",
            r"\b(?:or )?(?:until|till?) (?:\w+ ){0,3}(?:gone|runs? out)\b",
            r"\bfirst[ -]come\W+first[ -]served?\b|\b(?:call|phone|ring|register|book) first\b",
            r"\b(?:no|without) (?:\w+ )?(?:appointments?|appts?|id|referrals?|registration|booking|charge|cost)\b",
            r"\b(?:appointments?|id|referrals?) (?:is |are )?not (?:needed|required|necessary)\b|\bno walk[ -]?ins?\b",
            r"\b(?:or|also|(?:all )?other (?:times|hours)|evenings?)(?: are)?(?: available)? by app(?:ointmen)?t\b",
            r"\b(?:ou sur rendez[ -]vous|oder nach \w*vereinbarung|o con cita)\b",
            r"\b(?:including|incl\.?) (?:public |bank )?holidays\b|\b(?:all )?year[ -]round\b|\brain or shine\b",
            r"\b(?:last (?:entry|admission|intake|appointment|client|patient)|arrive|doors? opens?"
            r"|line (?:starts|forms)"
            rf"|(?:registration|sign[ -]?(?:in|up)|check[ -]?in) (?:starts|begins|opens)) (?:(?:is )?at |by )?{CLOCK}",
            r"\b(?:ages? )?\d\d ?(?:\+|(?:and|&|or) (?:over|older|up|under)\b)|\b(?:room|suite|ext\.?) ?\d+\b",
            r"\b(?:\d(?:st|nd|rd|th)|first|second|third) floor\b",
            r"\bhasta agotar\b|\bjusqu'a epuisement\b|\bsolange der vorrat reicht\b|\benquanto durar\w*",
            PHONE_NUMBER,
        )
    )
)
_COMMON_REMARK = re.compile(
    "|".join(
        (
            _ACTIVITY,
            _MEAL,
            _APPOINTMENT,
            _any_of(
                """call bring id referrals? required residents register booking welcome entrance door llam* traer
                inscription anmeldung"""
            ),
        )
    )
)
_ABOUT_WHEN = re.compile(
    "|".join(
        _any_of(words)
        for words in (
            # Days, weeks and how often.
            """*days? daily dates? *week* *wks? fortnight* *month* mths? year* annual* quarter* every* each other alt
            alternat* rotat* odd even once twice first second third fourth fifth last next one two three four select*
            certain some* occasion* periodic* calendar schedul* tomorrow tonight eow dias? diari* fechas? *seman*
            quincen* quinzen* mes meses *mensu* mensa(?:l|is) anos? cada altern* primer* primeir* segund* tercer*
            terceir* cuart* quart* ultim* vez vezes veces dos duas jours? semaines? quinzaine hebdo* mois annees?
            chaque (?:im)?paire?s? premier* deux* trois* quatr* dernier* fois *tag(?:e|en|s|ig*|lich*)? *woch*
            *monat* *jahr* jede* (?:un)?gerade* kw erste* zwei* dritte* vierte* letzte* *wechsel*""",
            # Months, seasons and holidays.
            """jan(?:uary)? feb(?:ruary)? march apr(?:il)? may june? july? aug(?:ust)? sept?(?:ember)? oct(?:ober)?
            nov(?:ember)? dec(?:ember)? enero febrero marzo abril mayo junio julio agosto sep?tiembre octubre
            noviembre diciembre janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
            januar februar marz juni juli oktober dezember janeiro fevereiro marco maio junho julho setembro outubro
            novembro dezembro spring* summer* fall autumn winter* *season* school* terms? termtime semester* academic
            camp breaks? vacation* holiday* hols ph sh christmas xmas easter thanksgiving advent lent ramadan weather
            rain* snow* cold heat freez* temperatures? code verano invierno otono primavera temporada escolar*
            lectivo letivo curso vacaciones festivos? feriados? navidad ete hiver* printemps automne saison* estival*
            scolaires? vacances feries? noel sommer* fruhling herbst *ferien* *schul* verao inverno outono ferias""",
            # Exceptions, changes and doubt.
            """clos(?:e|es|ing|ures?) shut off except* excl* but unless not no never none non *n't also or until
            till? through thru start* begin* ends? ending effective since after before during when* if depend*
            var(?:y|ies|iable) chang* subject tb[acd] usual* typical* generally normally approx* about around
            tentative* temporar* suspend* paus* hold hiatus cancel* postpon* discontinu* inactive reopen* resum* soon
            new old former* previous* was were current* now special extended reduced limited modified covid* pandemic
            notice needed request demand later earlier late early staff volunteer* donat* within wait* response ages?
            grades? excepto exceto salvo menos hasta desde partir durante cuando segun tambien cierr* temporal* sauf
            hors pas jusqu* pendant selon aussi fermeture provisoire* außer ausser nicht kein* auch oder ab bis
            wahrend bedarf *pause derzeit zurzeit *regular* sporadic* intermittent* unconfirmed unverified unknown
            outdated moved moving relocat* defunct vorubergehend unregelmaßig* nao ate tambem quando intervalo pausa
            descanso""",
            # Times and zones.
            rf"""{PART_OF_DAY} overnight noon midnight midi mediodia mittags nachts? nuit [ap]\.?m uhr time [ecmp][sd]?t
            utc gmt bst eastern central mountain pacific {CLOSED}""",
        )
    )
    + r"|\d|\?"
)
_DAY_WORDS = {word for week in DAY_NUMBERS.values() for word in week} | {"t"}
_FULL_NAMES = [word for word in _DAY_WORDS if len(word) > 5]


def bears_on_hours(text: str) -> bool:
    """Whether the words may change the days, the weeks or the times, so that they cannot be a mere note."""
    text = _HARMLESS.sub(" ", re.sub(rf"({_APPOINTMENT}|\bid|\breferral)(?: is)? needed\b", r"\1", text))
    if _ABOUT_WHEN.search(text):
        return True
    for match in re.finditer(r"(?<![\w'])[a-z]+(?![\w'])(?=( [a-z]{2})?)", text):
        word = match[0]
        if word in _DAY_WORDS and not (word in ALSO_WORDS and match[1]):
            return True
        # A misspelt day.
        if len(word) > 4 and process.extractOne(word, _FULL_NAMES, scorer=fuzz.ratio, score_cutoff=78):
            return True
    return False


def is_plain_label(text: str) -> bool:
    return bool(_PLAIN_LABEL.fullmatch(text))


def is_common_remark(text: str) -> bool:
    return bool(_HARMLESS.search(text) or _COMMON_REMARK.search(text))


def names_an_activity(text: str) -> bool:
    return bool(re.search(f"{_ACTIVITY}|{_MEAL}|{_APPOINTMENT}", text))


def names_a_meal(text: str) -> bool:
    return bool(re.search(_MEAL, text))


def names_an_office(text: str) -> bool:
    """Whether hours with these words may be those of an office or a phone line, and not of the service."""
    return bool(re.search(_OFFICE, _HARMLESS.sub(" ", text)))


def mentions_appointments(text: str) -> bool:
    return bool(re.search(_APPOINTMENT, text))


@lru_cache(maxsize=1024)
def needs_appointment(note: str) -> bool:
    """Of a note as written. Not for "or by appointment", "no appointment needed" or "Fri by appointment"."""
    only = (
        r"(?:(?:services?|provided|available|by|only|con|solo|sur|uniquement|nur|nach|mit|com|por|mediante) )*"
        rf"{_APPOINTMENT}(?: (?:only\b.*|required|needed|previa|uniquement))?"
    )
    return any(re.fullmatch(only, part.strip()) for part in re.split(r"[;,.()\n]", fold(note)))
