"""What the words beside a phone number, or at the head of its column, say about it."""

import re
import unicodedata
from functools import lru_cache

# English, Spanish, French, German and Portuguese, in lower case and without accents.
_NO_VOICE = {
    "textphone": r"tty|tdd|ttd|tdy|text ?(?:tele)?phone|minicom|typetalk|teletype\w*|teletipo|telefon[oe] de texto|"
    r"teleimprimeur|telescripteur|(?:schreib|text)telefon|^(?:ats|atme|hearing impaired)$",
    "fax": r"(?:tele|e|phone)?fax(?:es|no|num|number|nr|nummer|line|phone)?|facs?imile?|fac simile|"
    r"telecop(?:ie|ieur|ia)?|^fx?$",
    "text": r"text(?:s|ing|line|os?|ea|ear|ez|er)?|txt|sms|torpedo",
    "video": r"video ?(?:tele)?(?:phone|fon[oe]?)|visiophone|bildtelefon|^(?:vp|video)$",
    "pager": r"pager|beeper|buscapersonas|teleavertisseur",
}
NO_VOICE_TYPES = frozenset(_NO_VOICE)
_CELL = (
    r"cell?(?:ular|phone|ulaire)?|celular(?:es)?|mob(?:ile?)?|movil|portable|handy(?:nummer)?|"
    r"mobil(?:funk|nummer|telefon)|telemovel|tlm|^c$"
)
_PHONE = r"(?:tele)?phones?|telefon(?:os?|es?|nummer|nr)?|tele?f?|tl?fno?|tlf|ph|fon[oe]?|rufnummer|p|t"
_CALL = r"call(?:s|ing)?|dial|talk|llam[ae]\w*|appel\w*|anruf\w*|lig(?:ue|ar|acao|acoes)|chamadas?"
_VOICE = r"voice|voz|voix|^v$"
_NUMBER = r"numbers?|num|no|nr|n|numeros?|nummer|de|du|do|#"
_AND = r"[/&+,]|or|and|and / or|o|y|e|ou|et|und|oder|u"

_KINDS = {kind: re.compile(rf"\b(?:{words})\b") for kind, words in _NO_VOICE.items()}
_ANY_KIND = "|".join(_NO_VOICE.values())
_DENIED = re.compile(
    rf"\b(?:no|not|non|sin|sem|nao|pas|keine?|cannot)(?: (?:a|de|for|accept|receive))? "
    rf"(?:{_ANY_KIND}|{_VOICE}|{_CALL})\b(?! $)"
)
_SPOKEN = rf"{_PHONE}|{_CALL}|{_CELL}|v|main|office|home"
_ALSO_SPOKEN = re.compile(
    rf"\b(?:{_VOICE}|(?:{_SPOKEN})(?: us)? (?:{_AND}) (?:\w+ ){{0,3}}(?:{_ANY_KIND})|"
    rf"(?:{_ANY_KIND}) (?:{_AND}) (?:{_SPOKEN})|(?:call|ask) (?:\w+ )?(?:for|before|to)(?: \w+)? (?:{_ANY_KIND})|"
    rf"(?:{_ANY_KIND})(?: is)? (?:available|accessible|ok|okay|too|also|preferred|welcome|disponible)|"
    rf"(?:also|accepts?|tambien|tambem|aussi|auch)(?: \w+)? (?:{_ANY_KIND}))\b"
)
_CELL_WORD = re.compile(rf"\b(?:{_CELL})\b")
_VOICE_WORD = re.compile(rf"\b(?:{_VOICE})\b")
_PHONE_WORD = re.compile(rf"\b(?:{_ANY_KIND}|{_CELL}|{_PHONE}|{_CALL}|(?:hot|help)?line|linea|ligne|linha)\b")
_PLAIN_WORDS = re.compile(rf"\b(?:{_ANY_KIND}|{_CELL}|{_VOICE}|{_PHONE}|{_CALL}|{_NUMBER}|us|is|at|to|on|al|\d)\b|\W")
_PURPOSE = re.compile(
    r"\b(?:hot ?line|help ?line|warm ?line|toll ?free|free ?(?:call|phone)|intake|(?:after|out of) ?hours|24|night|"
    r"out of area|crisis|crise|emergenc\w+|urgenc\w+|appointments?|admissions?|referrals?|bookings?|whats ?app|"
    r"spanish|espanol|english|gratuit[oa]?|gratis|guardia|citas|turnos|vert|rendez vous|astreinte|"
    r"notruf\w*|notfall\w*|kostenlos\w*|krisen\w*|plantao|agendamento)\b"
)
_PRIVATE = re.compile(
    r"\b(?:(?:do not|don t|dont|never) (?:publish|list|share|give|release|post)|not (?:for )?(?:the )?publi\w+|"
    r"(?:personal|private) (?:cell|mobile|phone|number)|"
    r"unlisted|(?:staff|internal)(?: use)? only|(?:no|nao) (?:publicar|divulgar)|ne pas (?:publier|diffuser)|"
    r"nicht (?:ver)?offentlich\w*)\b|^(?:private|privado|prive|privat)(?: (?:cell|mobile|number))?$"
)
_KEYWORD = re.compile(
    r"(?i:\b(?:te?xt\w*|sms|send|env[ií]\w+|envoye[rz]|mand[ae]|sende\w*|schick\w*|word|palabra|palavra|mot)\b):? "
    r"(?:[\"'“‘«„] ?(\w[\w ]{0,30}?) ?[\"'”’»“]|(?!(?:SMS|ONLY|LINE|US|TO|OR|AND|THE|WORD)\b)([A-ZÀ-Ý][A-ZÀ-Ý\d]+)\b)"
)
_WORD_BREAK = re.compile(
    r"_+|(?<=[a-z]{2})(?<!Whats)(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[A-Z])"
)


def _words(label: str) -> str:
    letters = unicodedata.normalize("NFKD", _WORD_BREAK.sub(" ", label[:300].replace("º", "").replace("°", "")))
    return " ".join(re.findall(r"[a-z]+|\d+|[/&+,]", re.sub("[\u0300-\u036f]", "", letters).lower()))


@lru_cache(maxsize=4096)
def phone_type(label: str) -> str:
    """HSDS's type for a number with this label, or "". A line that also takes calls, "Tel/Fax", is voice."""
    words = _words(label)
    # "No. Fax" is a fax's number, and "no fax" is no fax.
    words = words if re.match(r"(?i)no[._]", label) else _DENIED.sub("", words)
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.search(words)), "")
    if _ALSO_SPOKEN.search(words) if kind else _VOICE_WORD.search(words):
        return "voice"
    # A mobile crisis team has an ordinary phone.
    return kind or ("cell" if _CELL_WORD.search(words) and not _PLAIN_WORDS.sub("", words) else "")


@lru_cache(maxsize=4096)
def says_only_type(label: str) -> bool:
    """True of "Tel.", "Fax no." and "TTY/TDD", which add nothing to a number and its type."""
    words = _KINDS["textphone"].sub("tty", _words(label))
    kinds = sum(bool(pattern.search(words)) for pattern in _KINDS.values())
    if kinds > 1 or (kinds and phone_type(label) not in _KINDS) or re.search(r"[^\W\x00-\u024f]", label):
        return False
    return not _PLAIN_WORDS.sub("", words) and not words[:1].isdigit()


def takes_texts(label: str) -> bool:
    """True of "Call or text", whose type is voice."""
    return bool(_KINDS["text"].search(_DENIED.sub("", _KINDS["textphone"].sub("", _words(label)))))


def is_private(label: str) -> bool:
    """True of "do not give out". A "confidential hotline" is for the public."""
    return bool(label and _PRIVATE.search(_words(label)))


def speaks_of_phones(label: str) -> bool:
    return bool(_PHONE_WORD.search(_words(label)) or text_keyword(label))


@lru_cache(maxsize=1024)
def header_purpose(header: str) -> str:
    """What a column's numbers are for: "Toll free" under PhoneTollFree, and nothing under Phone 2."""
    if not _PURPOSE.search(_words(header)):
        return ""
    words = " ".join(_WORD_BREAK.sub(" ", header).split()).strip("*: ")
    words = re.sub(r"(?i)\A(?:(?:(?:tele)?phone|number|\d)\b[ :-]*)+|(?:[ #]+(?:number|no\.?|\d))+\Z", "", words)
    return re.sub(r"\A\((.*)\)\Z", r"\1", words).capitalize().replace("Whatsapp", "WhatsApp")


def text_keyword(label: str) -> str:
    """HOME, in "Text HOME"."""
    match = _KEYWORD.search(label)
    return (match[1] or match[2]) if match else ""
