"""Working out how bytes spell text."""

import codecs
import io
import re
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple, TextIO

from core.reading.code_pages import WESTERN, guess_code_page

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
