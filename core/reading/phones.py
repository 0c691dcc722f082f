"""Phone numbers, kept as their owners write them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import phonenumbers

from core.reading import phone_labels
from core.reading.errors import Unreadable
from core.reading.repairs import is_mangled_id
from core.reading.text import clean_text, plain_text


class Phone(NamedTuple):
    number: str
    extension: str


class FoundPhone(NamedTuple):
    number: str
    extension: str = ""
    # One of HSDS's types, or "" where the words do not say.
    type: str = ""
    label: str = ""


class _Span(NamedTuple):
    start: int
    end: int
    number: str
    extension: str = ""


_LONGEST = 100
_ORDINARY = re.compile(r"(?:\+?1[ .-])?(?:\([2-9]\d\d\) ?|[2-9]\d\d[ .-]?)\d{3}[ .-]?\d{4}", re.A)
_EXTENSION = re.compile(
    r"(?:[ ,;/-]*+(\()?(?<![a-z])(?:extension|extn?|ex|x|poste|\#)[ .:#=-]*+(\d{1,8})(?(1)\)))(?![\d-])",
    re.I | re.A,
)
_LABEL_WORDS = (
    r"(?:tel|telephone|phone|ph|call|dial|text|sms|fax|tty|tdd|voice|cell|mobile|main|office|work|home|"
    r"hotline|helpline|intake|toll[ -]?free|local|english|spanish|espa[nñ]ol|v)\b"
)
_LABEL_BEFORE = re.compile(rf"\A(?:{_LABEL_WORDS}[ .:/-]*)+", re.I)
_LABEL_AFTER = re.compile(
    rf"(?: ?\([^\W\d][^()]{{0,40}}\)|(?:[ ,-]* {_LABEL_WORDS}(?:/{_LABEL_WORDS})?)+|"
    r",? (?:x ?)?(?:option|opt\.?|press) ?#?\d)\Z",
    re.I,
)
_FIGURES = re.compile(r"\(?[+*#]? ?[\d(][\d ()./-]*", re.A)
_VANITY = re.compile(
    r"((?:\+?\d{1,2}[ .-]?)?\(?\d{3,4}\)?[ .-]?)"
    r"([A-Za-z\d]+(?:[.-][A-Za-z\d]+| [A-Z\d]+)*)(?: ?\(\d[\d-]*\))?",
    re.A,
)
_DATE = re.compile(r"(?:19|20)\d\d-[01]\d-[0-3]\d|\d\d?/\d\d?/(?:19|20)\d\d")
_BETWEEN_NUMBERS = re.compile(
    r"([;|\n,/&]|\b(?:or|and)\b|(?<=\d{4}) +(?=\(\d{3}\) ?\d{3}-\d{4}|\d{3}-\d{3}-\d{4}))", re.I
)
_SHORT_CODE = re.compile(r"[2-9]-?1-?1|988|112|111|999")

_SERVICE_CODE = re.compile(rf"{_SHORT_CODE.pattern}|9-8-8")
_LINK = re.compile(r"(?<![^\s,;/(<:])[^\s,;/(<:@]+@[^\s,;/)>]+|(?:https?://|www\.)[^\s,;)]+", re.I)
# Figures that stand beside a number and are no part of it: times, dates and counts of hours or days.
_OTHER_FIGURES = re.compile(
    r"(?<![\d.-])(?:24[/x]7(?:/365)?|(?:\d\d?(?:[:.]\d\d)? ?- ?)?\d\d?(?:(?:[:.]\d\d)?[ -]?"
    r"(?:[ap]\.?m|h|hs|hrs?|hours?|horas|heures|uhr|std|stunden|days)\b|[:h]\d\d)|"
    rf"{_DATE.pattern}|(?<!\d )\d\d?\.\d\d?\.(?:19|20)\d\d)(?![\d]|[./]\d)",
    re.I | re.A,
)
_YEARS_OR_TIMES = re.compile(r"(?:19|20)\d\d ?- ?20\d\d|[01]\d[03]0 ?- ?[012]\d[03]0")
_GROUP = r"(?:\( ?\+?\d{1,6}(?:[ -]\d{1,4})? ?\)|\d+\)(?=[ -]?\d{3})|\d+)"
_RUN = re.compile(
    rf"(?:\+ ?|\*(?=\d{{3,4}}\b(?![ .-]\d)))?{_GROUP}(?:(?: ?/ ?-?| ?-{{1,2}} ?|\. ?| )?{_GROUP})*+", re.A
)
_LETTERED = re.compile(
    r"(?:\+?1[ .-]?)?(?:\(\d{3}\)[ -]?|\d{3,4}(?:[ .]|- ?))(?=[\d .-]{0,8}[A-Za-z])"
    r"[A-Za-z\d]+(?:[.-][A-Za-z\d]+| [A-Z\d]+\b)*",
    re.A,
)
_SPELT_OUT = re.compile(r" ?\((?:\d[\d-]{3,13}|[A-Z]{4})\)")
_PUNCTUATED = re.compile(r"(?:\+?1[ .-]?)?(?:\([2-9]\d\d\)[ -]?|[2-9]\d\d[ ./-])\d{3}[.-]\d{4}(?= |/)", re.A)
_EXTENSION_WORD = r"(?:extensi[oó]n|extens[aã]o|ext[ns]?|ex|xt?|poste|int(?:erno)?|anexo|ramal|durchwahl|dw|app|\#)"
_EXTENSION_AFTER = re.compile(rf"[ ,;/.-]*+(\()?{_EXTENSION_WORD}[ .:#=-]*+(\d{{1,8}})(?!\d|[.-]\d{{3}})(?(1)\))", re.I)
# "211 Alberta" and "911 in an emergency", but not "211 Alder Street".
_AFTER_A_CODE = re.compile(r" ?(?:[,;/|(\n]|\Z)| (?:or|for|in|if|-) | (?!Main|Broadway)[A-Z][A-Za-z]+\Z")
_OR = r"(?:or|and|o|ó|y|ou|et|oder|und|e)"
_ALTERNATIVE = re.compile(rf" ?(?:[,/&]|,? ?{_OR}) ?", re.I)
_LABEL_BREAKS = tuple(
    map(re.compile, (r"[\n;|]", r"\A ?/|/ ?\Z| / ", r",|(?<=\w{4})\. |\A\. ", rf"\A {_OR} | {_OR} \Z"))
)
_LABEL_EDGES = re.compile(
    rf"\A(?:[\s,;:|/&*=.>-]|{_OR}(?: |\Z))++|"
    rf"(?<![\s,;:|/&*#=.>-])(?: (?:{_OR}|to|at|on|is|al|au|an|para)\b|[\s,;:|/&*#=.>-])++\Z"
)


def parse_phone(value: Any, country: str = "US") -> Phone:
    """One number, with its extension set apart. It need not be in service, or complete for `country`."""
    text = plain_text(value).strip("\"'")
    if _ORDINARY.fullmatch(text):
        return Phone(text, "")
    if "@" in text:
        raise Unreadable("is an e-mail address, not a phone number")
    if re.match(r"https?:|www\.", text, re.I):
        raise Unreadable("is a web address, not a phone number")
    if is_mangled_id(text):
        raise Unreadable("is a phone number that a spreadsheet rounded, so its last digits are lost")
    if len(text) > _LONGEST:
        raise Unreadable("is text, not a phone number")
    if len(split_phones(value)) > 1:
        raise Unreadable("holds more than one phone number")
    text = re.sub(r"\Atel: ?(?=[+\d(])|(?<=\d{3})\.0\Z|[ .,;]+\Z", "", text, flags=re.I)
    extension = ""
    if match := _EXTENSION.search(text, 3):
        text, extension = text[: match.start()] + text[match.end() :], match[2]
    if not _digits(text, country):
        raise Unreadable("is text, not a phone number" if re.search(r"[^\W\d]{3}", text) else "is not a phone number")
    return Phone(text, extension)


def _digits(number: str, country: str) -> str:
    """What would be dialled, or "" if this is no phone number."""
    bare = _LABEL_BEFORE.sub("", number)
    unlabelled = _LABEL_AFTER.sub("", bare)
    if _FIGURES.fullmatch(unlabelled) and not _DATE.fullmatch(unlabelled) and _is_whole(unlabelled, bare):
        digits = re.sub(r"[^\d+*#]", "", unlabelled.replace("(0)", "") if "+" in bare else unlabelled)
    elif not re.search("[A-Za-z]", bare):
        return ""
    elif vanity := _VANITY.fullmatch(bare) or _VANITY.fullmatch(unlabelled):
        # "123 Main" and "24 hours" are not numbers; 555-HELP is.
        if not (vanity[2].isupper() or vanity[1][-1] in "-.") or (len(vanity[1]) < 6 and vanity[1][-1] == " "):
            return ""
        keys = phonenumbers.convert_alpha_characters_in_number(vanity[1] + vanity[2])
        digits = re.sub(r"[^\d+]", "", keys)
        if len(digits) < 7:
            return ""
        if digits.startswith("+1") or (digits[0] != "+" and phonenumbers.is_nanpa_country(country.upper() or "US")):
            # Letters past the tenth key only finish the word.
            digits = re.sub(r"\A(\+?1?+\d{10})\d+", r"\1", digits)
    else:
        return ""
    return digits if 3 <= len(digits.lstrip("+*#")) <= 17 and (digits.strip("0+*#") or digits == "000") else ""


def _is_whole(figures: str, number: str) -> bool:
    """In 1-800-555 HOME the last word is part of the number, not a label."""
    return figures == number or sum(map(str.isdigit, figures)) != 7 or not re.match(r"1[ .-]", figures)


@lru_cache(maxsize=4096)
def tel_link(number: str, extension: str = "", country: str = "US") -> str:
    """A `tel:` link, or "" if the number cannot be dialled."""
    if country == "US" and not extension and _ORDINARY.fullmatch(number):
        return "tel:+1" + re.sub(r"\D", "", number)[-10:]
    if len(found := find_phones(number, country)) != 1:
        return ""
    digits = _digits(found[0].number, country)
    if len(digits) <= 6:
        is_service = len(digits) != 4 or digits[0] in "*#" or country.upper() not in ("US", "CA")
        return "tel:" + digits.replace("#", "%23") if digits and is_service and "+" not in digits else ""
    if not (digits := _to_dial(digits, country.upper())):
        return ""
    extension = re.sub(r"[^0-9]", "", str(extension or "")) or found[0].extension
    return f"tel:{digits};ext={extension}" if extension else f"tel:{digits}"


def _to_dial(digits: str, country: str) -> str:
    try:
        parsed = phonenumbers.parse(digits, country or None)
    except phonenumbers.NumberParseException:
        return digits if not country and digits.isdigit() else ""
    verdict = phonenumbers.is_possible_number_with_reason(parsed)
    is_possible = verdict == phonenumbers.ValidationResult.IS_POSSIBLE
    # No North American number starts so: this is another country's, and +1 would ring a stranger.
    if phonenumbers.is_nanpa_country(country) and re.fullmatch(r"0[1-9]\d{6,10}|1\d{9}", digits):
        is_abroad = digits.startswith("011") and phonenumbers.is_valid_number(parsed)
        if not is_abroad:
            return digits if digits[0] == "0" else ""
    if is_possible:
        return phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
    return digits if verdict == phonenumbers.ValidationResult.IS_POSSIBLE_LOCAL_ONLY and "+" not in digits else ""


@lru_cache(maxsize=4096)
def stored_type(number: str, stated: str = "", description: str = "") -> str:
    """What kind of line a stored phone is. Its type may be empty, or a file's own word, beside "Fax 555-0101"."""
    if len(found := find_phones(number)) == 1 and found[0].type in phone_labels.NO_VOICE_TYPES:
        return found[0].type
    kind = phone_labels.phone_type(stated)
    if kind in phone_labels.NO_VOICE_TYPES or (kind and not phone_labels.says_only_type(description)):
        return kind
    # Only a description's first words name the line: "Main line. Send forms by fax" does not.
    opening = " ".join(re.split(r"(?<=\w{4})\. |[;\n]", description, maxsplit=1)[0].split()[:6])
    return phone_labels.phone_type(opening) or kind or (found[0].type if found else "")


def split_phones(text: Any) -> list[str]:
    """The numbers in one cell. `212/555-0101` and `555-0101, ext. 2` are each one number."""
    text = clean_text(text)
    if len(text) > 50 * _LONGEST:
        return [text]
    first, *rest = _BETWEEN_NUMBERS.split(text)
    numbers = [first]
    for separator, piece in zip(rest[::2], rest[1::2], strict=True):
        if (_stands_alone(numbers[-1]) and _stands_alone(piece)) or ("@" in piece and separator != "/"):
            numbers.append(piece)
        else:
            numbers[-1] += separator + piece
    return [number for piece in numbers if (number := piece.strip(" \t\n,;|/"))]


def _stands_alone(piece: str) -> bool:
    piece = _EXTENSION.sub("", plain_text(piece)[:_LONGEST])
    return (
        "@" in piece
        or sum(map(str.isdigit, piece)) >= 7
        or len(_digits(piece, "")) >= 7
        or bool(_SHORT_CODE.fullmatch(piece))
    )


def find_phones(text: Any, country: str = "US") -> list[FoundPhone]:
    """Every number in a cell, with the words that belong to it. They need not be numbers of `country`."""
    text = clean_text(text)
    if _ORDINARY.fullmatch(text):
        return [FoundPhone(text)]
    if len(text) > 50 * _LONGEST or is_mangled_id(text):
        return []
    text = "\n".join(map(plain_text, _LINK.sub(";", text).replace("\\n", "\n").split("\n")))
    # Some systems pad 211 to ten digits, and = is the key beside the hyphen.
    text = re.sub(r"\A000-000-0?(?=\*?[1-9])", "", re.sub(r"(?<=\d{3})=(?=\d{4}\b)", "-", text))
    text = re.sub(r"(?<=\d{3}-\d{4}),(\d{1,5})\Z", r" x\1", text)
    text = re.sub(r"\A(\d+)\.0\Z|\A[\"'](.*\d)[\"']?\Z", r"\1\2", text)
    if not (spans := _spans(text, country)):
        try:
            number, extension = parse_phone(text.strip("; "), country)
        except Unreadable:
            return []
        return [FoundPhone(number, extension)]
    edges = [0, *(edge for span in spans for edge in span[:2]), len(text)]
    gaps = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    found = []
    for span, label in zip(spans, _labels(gaps), strict=True):
        kind = phone_labels.phone_type(label) or (
            "text" if _count(span.number) < 7 and phone_labels.text_keyword(label) else ""
        )
        found.append(FoundPhone(span.number, span.extension, kind, "" if phone_labels.says_only_type(label) else label))
    return list(dict.fromkeys(found))


def _count(figures: str) -> int:
    return sum(map(str.isdigit, figures))


def _spans(text: str, country: str) -> list[_Span]:
    figures = _OTHER_FIGURES.sub(lambda match: "~" * len(match[0]), text)
    spans: list[_Span] = []
    position = 0
    while run := _RUN.search(figures, position):
        start = run.start()
        last = spans[-1] if spans else _Span(0, 0, "")
        number = _lettered(figures, start, country) or _first_number(run[0], country)
        if last.number and re.fullmatch(r"[\d ]{1,5}(?:/-?\d{1,4})+", number) and "/" in text[last.end : start]:
            number = number.partition("/")[0]
        end = position = start + len(number)
        if not (number := _completed(number, text[last.end : start], text[end:], last, country)):
            continue
        if (spelt := _SPELT_OUT.match(text, end)) and _spells(number, spelt[0]):
            number, end = number + spelt[0], spelt.end()
        extension = _EXTENSION_AFTER.match(figures, end)
        position = extension.end() if extension else end
        if last.extension and number == last.number and not extension:
            spans.append(_Span(start, end, number, text[start:end]))
        else:
            spans.append(_Span(start, position, number, extension[2] if extension else ""))
        while extension and (extension := _EXTENSION_AFTER.match(figures, position)):
            spans.append(_Span(position, position := extension.end(), number, extension[2]))
    return spans


def _spells(number: str, brackets: str) -> bool:
    """True of 555-HELP (4357), and of 555-4357 (HELP)."""
    keys = [re.sub(r"\D", "", phonenumbers.convert_alpha_characters_in_number(each)) for each in (number, brackets)]
    return keys[1] in keys[0]


def _lettered(text: str, start: int, country: str) -> str:
    """A vanity number: as few of the words here as make a whole one."""
    if not (match := _LETTERED.match(text, start)):
        return ""
    ends = [word.end() for word in re.finditer(r"\S+", match[0])]
    whole = 11 if re.match(r"\+?1|0", match[0]) else 10
    number = next((match[0][:end] for end in ends if sum(map(str.isalnum, match[0][:end])) >= whole), match[0])
    figures = re.split("[A-Za-z]", number)[0]
    rest = number[len(figures) :]
    is_label = _count(figures) >= 7 and not re.match(r"\+?1[ .(-]|0\d00-\d+-\Z|\(?\d{3}\D+\d{3}-\d{1,3}\Z", figures)
    if (
        not rest
        or is_label
        or _count(figures) >= whole
        or _EXTENSION_AFTER.match(rest)
        or phone_labels.phone_type(rest) == "textphone"
    ):
        return ""
    return number if len(_digits(number, country)) >= 7 else ""


def _first_number(run: str, country: str) -> str:
    """The first number of a run of figures, which may hold several."""
    if match := _PUNCTUATED.match(run):
        return match[0]
    # An area code may stand before a slash, as in 030/1234567.
    fewest = 9 if run.startswith(("+", "00", "(+")) else 8 if run.lstrip("(").startswith("0") else 7
    for mark in re.finditer(r" ?/| - |\. | (?=\()", run):
        before, after = run[: mark.start()], run[mark.end() :]
        if _count(before) >= fewest and ("/" in mark[0] or _count(after) >= 7):
            run = before
            break
        if "/" in mark[0] and _SHORT_CODE.fullmatch(before) and _count(after) != 7:
            return before
    if _count(run) <= (15 if fewest == 9 else 13):
        return run
    # Numbers side by side are mostly written alike.
    shape = re.sub(r"\d", "0", run)
    if (alike := re.fullmatch(r"(.{7,}?)(?:[ -]+\1)+", shape)) and _count(alike[1]) >= 7:
        return run[: alike.end(1)]
    for cut in re.finditer(r"-? (?=0|\d+-\d{4})|(?<=\d{4})(?:-? |--)(?=\d{3})", run):
        if _count(run[: cut.start()]) >= fewest and _count(run[cut.end() :]) >= 7:
            return run[: cut.start()]
    matches = phonenumbers.PhoneNumberMatcher(run, country.upper() or None, phonenumbers.Leniency.POSSIBLE)
    return next((match.raw_string for match in matches if match.start == 0), run)


def _completed(figures: str, before: str, after: str, last: _Span, country: str) -> str:
    """The number that these figures stand for where they stand, or "" if they are something else."""
    if figures.count("(") < figures.count(")"):
        figures = figures.replace(")", " ", 1).replace("  ", " ")
    if _SERVICE_CODE.fullmatch(figures) and not last.extension and _AFTER_A_CODE.match(after):
        is_alone = not _tidy(re.split(r"[,;/|(\n]", before)[-1]) or before.rstrip().endswith(":")
        if is_alone or phone_labels.speaks_of_phones(before):
            return figures
    if last.number and _ALTERNATIVE.fullmatch(before.removesuffix("-")) and not re.match(r" ?[^\W\d]|[:-]", after):
        if last.extension and len(figures) == len(last.extension):
            return last.number
        if shorthand := _with_ending(last.number, figures, is_after_slash="/" in before):
            return shorthand
    if not (digits := _digits(figures, country)) or (_YEARS_OR_TIMES.fullmatch(figures) and (before or after)):
        return ""
    if len(digits) >= 7:
        return figures
    words = " ".join(re.split(r"[;|\n]", before)[-1].split()[-7:])
    if re.match(r"\w", after) or re.search(r"(?i)(?:suite|ste|room|box|option|opt|press|[$€£])\W*\Z", words):
        return ""
    if _SERVICE_CODE.fullmatch(figures) or figures[0] == "*":
        return figures if phone_labels.speaks_of_phones(words) or re.match(r" ?(?:\(|TTY|TDD)", after) else ""
    is_texted = phone_labels.takes_texts(f"{words} {after.partition(')')[0][:20]}") or bool(
        phone_labels.text_keyword(words)
    )
    is_named = phone_labels.speaks_of_phones(words) and (phone_labels.says_only_type(words) or words.endswith(":"))
    is_local = len(digits) == 6 and _count(last.number) == 6
    return figures if (is_texted and len(digits) > 3) or (is_named and not last.number) or is_local else ""


def _with_ending(number: str, ending: str, *, is_after_slash: bool) -> str:
    """555-0102, for the 0102 or the 02 of 555-0101/0102."""
    if _count(number) < 7 or not (group := re.search(r"\d+\Z", number)) or len(ending) >= len(number):
        return ""
    replaced = number[-len(ending) :]
    if ending.isdigit():
        is_group = len(ending) in (len(group[0]), 4) and (is_after_slash or ending[:2] == replaced[:2])
        fits = replaced.isdigit() and (is_group or (is_after_slash and len(ending) <= 2))
    else:
        # With another exchange, it may have another area code too.
        fits = is_after_slash and _count(ending) >= 7 and ending[:-4] == replaced[:-4]
    return number[: -len(ending)] + ending if fits else ""


def _labels(gaps: list[str]) -> Iterator[str]:
    """Shares out the words before, between and after the numbers."""
    head, tail = _tidy(gaps[0]), _tidy(gaps[-1])
    # Whether this cell writes "555-0101 office 555-0102 fax" or "office 555-0101 fax 555-0102".
    labels_follow = not head and bool(_tidy(re.sub(r"\(.*\)|\n.*", "", gaps[-1])))
    brackets_lead = gaps[0].startswith("(") and not tail
    halves = [("", gaps[0]), *(_halves(gap, labels_follow, brackets_lead) for gap in gaps[1:-1]), (gaps[-1], "")]
    shared = ""
    for gap, ((_, before), (after, _)) in zip(gaps, pairwise(halves), strict=False):
        before, after = _tidy(before), _tidy(after)
        # In "Fax 555-0101 or 555-0102", both are faxes.
        if before or after or not _ALTERNATIVE.fullmatch(gap.removesuffix("-")):
            shared = before
        if after and phone_labels.says_only_type(shared) and not phone_labels.phone_type(shared):
            shared = ""
        yield ", ".join(filter(None, [shared, after]))


def _halves(gap: str, labels_follow: bool, brackets_lead: bool) -> tuple[str, str]:
    """The words between two numbers: those of the first, and those of the second."""
    start = 0
    if not brackets_lead and (brackets := re.match(r"(?: ?\([^()]*\))+", gap)):
        start = brackets.end()
    # A bracket that opens here holds the second number, as in "555-0101 (TTY 555-0102)".
    if (opening := gap.rfind("(", start)) > gap.rfind(")"):
        return gap[:opening], gap[opening:]
    labels_follow = labels_follow and not gap.rstrip().endswith(":")
    for pattern in _LABEL_BREAKS:
        if marks := list(pattern.finditer(gap[start:])):
            mark = marks[-1 if labels_follow else 0]
            return gap[: start + mark.start()], gap[start + mark.end() :]
    return (gap, "") if labels_follow and not start else (gap[:start], gap[start:])


def _tidy(words: str) -> str:
    words = _LABEL_EDGES.sub("", " ".join(re.sub(r"\s*[;\n][;\s]*", ", ", words).split()))
    if words.count("(") != words.count(")") or re.fullmatch(r"(?:\([^()]*\) ?)+|\[[^][]*\]", words):
        return _LABEL_EDGES.sub("", " ".join(re.sub(r"[][()]", " ", re.sub(r"\) ?\(", ", ", words)).split()))
    return words


def why_no_phone(text: Any, country: str = "US") -> str:
    """Why `find_phones` finds nothing in a text. It continues "The value …"."""
    try:
        parse_phone(text, country)
    except Unreadable as error:
        return str(error)
    return "is not a phone number"
