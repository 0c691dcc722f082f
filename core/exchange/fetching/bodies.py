"""The body of an answer: unpacked to its very end, and in the encoding that its server names."""

import codecs
import shutil
import zlib
from collections.abc import Iterator
from contextlib import suppress
from email.message import Message
from functools import partial
from pathlib import Path

from urllib3 import BaseHTTPResponse
from urllib3.exceptions import DecodeError

from core.reading.bundle import open_bundle
from core.reading.code_pages import WESTERN
from core.reading.encodings import UTF8
from core.reading.errors import Refused

_CHUNK = 2**16
_GZIP_START = b"\x1f"


def has_marked_end(response: BaseHTTPResponse) -> bool:
    """Otherwise the body ends when the connection does, and a break looks the same as the end."""
    is_chunked = "chunked" in response.headers.get("Transfer-Encoding", "").lower()
    return response.length_remaining is not None or is_chunked or bool(_packings(response))


def read_body(response: BaseHTTPResponse) -> Iterator[bytes]:
    # read1 returns what has come, so that a server which drips bytes still meets the deadline.
    chunks: Iterator[bytes] = iter(partial(response.read1, _CHUNK, decode_content=False), b"")
    for _ in _packings(response):
        chunks = _unpack(chunks)
    return chunks


def _packings(response: BaseHTTPResponse) -> list[str]:
    names = [name.strip() for name in response.headers.get("Content-Encoding", "").lower().split(",")]
    packings = [name for name in names if name in ("gzip", "x-gzip", "deflate")]
    if len(packings) > 2 or {"br", "zstd", "compress"}.intersection(names):
        raise Refused("The server compresses its answer in a way that was not asked for and cannot be read.")
    return packings


def _unpack(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """urllib3 can unpack too, but does not notice a stream that stops early."""
    stream, is_padding = None, False
    for data in chunks:
        # Even a chunk that unpacks to nothing must let the caller look at the clock.
        yield b""
        while data and not is_padding:
            if stream is None or stream.eof:
                if is_padding := stream is not None and not data.startswith(_GZIP_START):
                    break
                # Some servers send "deflate" with no zlib header.
                has_header = data.startswith(_GZIP_START) or data[0] & 0x0F == zlib.DEFLATED
                stream = zlib.decompressobj(32 + zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
            try:
                yield stream.decompress(data, _CHUNK)
                while not stream.eof and (more := stream.decompress(stream.unconsumed_tail, _CHUNK)):
                    yield more
            except zlib.error as error:
                raise DecodeError("The compressed stream is damaged.") from error
            data = stream.unused_data
    if stream is None or not stream.eof:
        raise DecodeError("The compressed stream stops before its end.")


def apply_charset(path: Path, content_type: str) -> None:
    """Rewrite a text as UTF-8, unless its own bytes settle its encoding: many servers give every file one label."""
    header = Message()
    header["Content-Type"] = content_type
    converted = path.with_name(f"{path.name}.utf8")
    # A label that is unknown, or that the bytes contradict, leaves the encoding to the readers.
    with suppress(LookupError, ValueError, Refused):
        codec = codecs.lookup(header.get_content_charset("utf-8")).name
        if codec.startswith("utf") or "escape" in codec or b"a,1".decode(codec) != "a,1":
            return
        # As in browsers: what is labelled Latin-1 holds Windows' curly quotes.
        codec = WESTERN if codec == "iso8859-1" else codec
        with open_bundle(path) as bundle:
            member = bundle.members[0]
            if bundle.is_package or member.kind not in ("table", "json", "xml"):
                return
            is_mixed = codec == WESTERN and member.encoding.codec == UTF8.codec
            # ISO 2022 uses only ASCII's bytes, so it would pass for UTF-8.
            if is_mixed or not (member.encoding.assumption or codec.startswith("iso2022")):
                return
            with converted.open("wb") as file:
                file.writelines(text.encode() for text in codecs.iterdecode(member.chunks(), codec))
        shutil.move(converted, path)
