"""Working out how bytes spell text, and guessing the legacy code page of text that is not Unicode."""

import codecs
import io
import re
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple, TextIO

from charset_normalizer import from_bytes

_SAMPLE_BYTES = 32_768
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]{1,30})["']""")
_AROUND_BAD_BYTES = re.compile('[^\n\r,;\t"<>]{0,40}[\udc80-\udcff][^\n\r,;\t"<>]{0,200}')
_BAD_BYTE = re.compile("[\udc80-\udcff]")
# Legacy bytes can be valid UTF-8 by chance, but hardly ever as one of these.
_SURELY_UTF8 = re.compile("[\xa0-\xff\u2010-\u2026\u20ac\u2122]")
_WINDOWS_FALLBACK = "waypost-windows-1252"
WESTERN = "cp1252"
_OTHER_LATIN = ("cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = ["cp949", "cp1251", "gbk", "cp932", "cp950", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r"]
# Where these pages keep Hangul, and the commonest Chinese characters.
_COMMON_LEAD_BYTES = {"cp949": (0xB0, 0xC8), "gbk": (0xB0, 0xD7)}

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_PASSAGE = re.compile(rb"[\x80-\xff](?:[\x40-\x7e]? ?[\x80-\xff])*[\x40-\x7e]?")
_PUNCTUATION_IN_WORDS = "’‘´–—…·“”«»®™©°•\xa0\xad"


def _read_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WESTERN, "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _read_as_windows_1252)


class Encoding(NamedTuple):
    """A codec. Where it is a guess, `assumption` says so and `example` shows text that depends on it."""

    codec: str
    errors: str = "replace"
    assumption: str = ""
    example: str = ""

    def decode(self, start: bytes) -> str:
        """Decode the start of a file, which may stop in the middle of a character."""
        return codecs.getincrementaldecoder(self.codec)(self.errors).decode(start)

    def wrap(self, stream: BinaryIO) -> TextIO:
        return io.TextIOWrapper(stream, encoding=self.codec, errors=self.errors, newline="")


UTF8 = Encoding("utf-8-sig", _WINDOWS_FALLBACK)


def detect_encoding(chunks: Iterable[bytes], *, whole: bool = True) -> Encoding:
    """Look at every chunk, since the only accent of a file may be in its last row."""
    chunks = iter(chunks)
    start = chunk = next(chunks, b"")
    if wide := _wide_codec(start):
        return Encoding(wide)
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    good = bad = sure = 0
    sample = b""
    while chunk and len(sample) < _SAMPLE_BYTES:
        following = next(chunks, b"")
        text = decoder.decode(chunk, final=whole and not following)
        chunk = following
        if text.isascii():
            continue
        sure += bool(_SURELY_UTF8.search(text))
        bad_here = len(_BAD_BYTE.findall(text))
        bad += bad_here
        good += len(text) - len(text.encode("ascii", "ignore")) - bad_here
        if bad_here:
            sample += _passages_with_bad_bytes(text)
    if not bad:
        return UTF8
    if declared := _declared_codec(start):
        return Encoding(declared)
    page = WESTERN if good >= 2 * bad or start.startswith(codecs.BOM_UTF8) else guess_code_page(sample)
    first = sample.partition(b"\n")[0]
    if page == WESTERN and (sure or good >= bad):
        assumption = "The file mixes UTF-8 with another encoding, which was read as Windows-1252."
        return UTF8._replace(assumption=assumption, example=first.decode("utf-8", _WINDOWS_FALLBACK))
    name = re.sub(r"^cp(?=125)", "Windows-", page)
    assumption = f"The file is not UTF-8 and was read as {name}. If letters look wrong, save it as UTF-8."
    return Encoding(page, assumption=assumption, example=first.decode(page, "replace"))


def _passages_with_bad_bytes(text: str) -> bytes:
    passages = []
    position = size = 0
    while size < _SAMPLE_BYTES and (found := _BAD_BYTE.search(text, position)):
        passage = _AROUND_BAD_BYTES.search(text, max(position, found.start() - 40))
        assert passage
        passages.append(passage[0] + "\n")
        position = passage.end()
        size += len(passage[0])
    return "".join(passages).encode("utf-8", "surrogateescape")


def _wide_codec(start: bytes) -> str:
    """UTF-16 or UTF-32, from a byte-order mark or else from where the zero bytes fall."""
    for mark, codec in _MARKS:
        if start.startswith(mark):
            return codec
    start = start[:4096]
    if len(start) < 4 or 0 not in start:
        return ""
    a, b, c, d = (start[offset::4].count(0) / len(start[offset::4]) for offset in range(4))
    if min(c, d) > 0.9 and a < 0.1:
        return "utf-32-le"
    if min(a, b) > 0.9 and d < 0.1:
        return "utf-32-be"
    if b + d > 0.3 and (a + c) * 5 < b + d:
        return "utf-16-le"
    if a + c > 0.3 and (b + d) * 5 < a + c:
        return "utf-16-be"
    return ""


def _declared_codec(start: bytes) -> str:
    """The legacy encoding that an XML declaration names, if it is one that could have spelled it."""
    match = _DECLARATION.match(start)
    if not match:
        return ""
    try:
        codec = codecs.lookup(match[1].decode()).name
        if match[0].decode(codec, "replace") != match[0].decode("latin-1"):
            return ""
    except (LookupError, ValueError):
        return ""
    if codec.startswith("utf") or "escape" in codec or codec == "ascii":
        return ""
    # As in browsers: files labelled Latin-1 hold Windows' curly quotes.
    return WESTERN if codec == "iso8859-1" else codec


def guess_code_page(sample: bytes) -> str:
    """Windows-1252, unless the sample is clearly nonsense in it and sense in another page."""
    runs = _HIGH_RUN.findall(sample)
    # Latin alphabets accent a letter here and there; other scripts fill whole words with high bytes.
    in_words = sum(len(run) for run in runs if len(run) >= 3 and len(set(run)) >= 3)
    if in_words >= 4 and in_words * 2 > sum(map(len, runs)):
        passages = b" ".join(dict.fromkeys(_PASSAGE.findall(sample)))
        # Statistics need more text than a few names give, and then take almost anything for Korean.
        likely = [page for page in _OTHER_SCRIPTS if _is_everyday_text(passages, page)]
        if best := from_bytes(passages, cp_isolation=likely or _OTHER_SCRIPTS).best():
            return likely[0] if likely and not best.coherence else best.encoding
    western = _oddities(sample, WESTERN)
    if western < 2 or western * 5 < len(runs):
        return WESTERN
    fewest, _, page = min((_oddities(sample, page), rank, page) for rank, page in enumerate(_OTHER_LATIN))
    return page if fewest * 4 <= western else WESTERN


def _is_everyday_text(passages: bytes, page: str) -> bool:
    """Whether the bytes give only the page's common characters, with capitals where words have them."""
    try:
        text = passages.decode(page)
    except UnicodeDecodeError:
        return False
    letters = [each for each in text if each.isalpha() and not each.isascii()]
    if page in _COMMON_LEAD_BYTES:
        first, last = _COMMON_LEAD_BYTES[page]
        codes = [each.encode(page) for each in letters]
        common = sum(len(code) == 2 and first <= code[0] <= last and code[1] >= 0xA1 for code in codes)
        return bool(letters) and common >= 0.9 * len(letters)
    words = re.findall(r"[^\W\d_]+", text)
    well_cased = sum(
        word.islower() or word.istitle() or word.isupper() or word.lower() == word.upper() for word in words
    )
    return well_cased >= 0.9 * len(words) and _oddities(passages, page) * 20 <= len(letters)


def _oddities(sample: bytes, page: str) -> int:
    """Count what real text lacks: undefined bytes, and symbols or stray capitals inside words."""
    text = f" {sample.decode(page, 'replace')} "
    count = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        before, character, after = text[match.start() - 1], match[0], text[match.end()]
        if character == "\ufffd":
            count += 1
        elif character.isalpha():
            count += character.isupper() and before.islower()
        elif character not in _PUNCTUATION_IN_WORDS:
            count += after.islower() and (before.isalpha() or character not in "¿¡")
    return count
