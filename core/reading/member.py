"""One file of an upload."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO, Any, BinaryIO, Literal, TextIO

from core.reading import limits
from core.reading.encodings import Encoding, detect_encoding
from core.reading.errors import Refused, Warn, ignore
from core.reading.headers import normalise_header

_SIZE_OF_LIST = 5
# An entry takes about 100 bytes. The rest allows for folders and hidden files, which are not counted as members.
_LIST_BYTES_A_MEMBER = 20_000

Kind = Literal["table", "workbook", "json", "xml", "other"]
Opener = Callable[[ExitStack], IO[bytes]]

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
OLE_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ENCRYPTED_FLAG = 0x1
_CHUNK = 2**18
_DAMAGE = (struct.error, zipfile.BadZipFile, zlib.error, OSError, ValueError, RuntimeError, OverflowError)

# Lines that come along when JSON is copied from a script or a README.
JSON_PREAMBLE = re.compile(r"(?:[\s\ufeff]++|(?://|```)[^\r\n]*+)*+")
_JSON = re.compile(r"""\{\s*(?:["'}]|//|\w+\s*:|\Z)|\[\s*(?:[\[{"\]]|//|\Z|(?:-?[\d.]+|true|false|null)\s*[,\]])""")
_XML = re.compile(r"<(?:[?!]|[^\W\d][\w:.-]*(?:\s+[\w:.-]+\s*=|\s*/?>))")
_HTML = re.compile(
    r"(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype\s+html|html|head|body|div|table)\b", re.I | re.S
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\ufffd]")


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turn what the archive libraries raise into a refusal."""
    try:
        yield
    except EOFError as error:
        raise Refused(f"{name} is cut short. Download or export it again.") from error
    except NotImplementedError as error:
        raise Refused(f"{name} is packed in a way that cannot be read. Make an ordinary zip.") from error
    except (FileNotFoundError, PermissionError) as error:
        raise Refused(f"{name} cannot be opened: {error.strerror}.") from error
    except _DAMAGE as error:
        raise Refused(f"{name} is damaged or cut short ({error}).") from error


def check_entry(entry: zipfile.ZipInfo, archive_name: str) -> None:
    if entry.flag_bits & _ENCRYPTED_FLAG:
        raise Refused(f"{archive_name} is protected by a password. Zip it again without one.")
    # zipfile unpacks the other methods with no bound on memory.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Refused(f"{archive_name} uses an unusual kind of compression. Make an ordinary zip.")


def open_zip(stream: IO[bytes], name: str) -> zipfile.ZipFile:
    """ZipFile holds its whole list of members in memory, so the list's size is looked at first."""
    # The library has no public way to read only the record that ends an archive.
    end = zipfile._EndRecData(stream)  # type: ignore[attr-defined]
    if end:
        limits.check_member_count(end[_SIZE_OF_LIST] // _LIST_BYTES_A_MEMBER, name)
    return zipfile.ZipFile(stream)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or {"mimetype", "content.xml"} <= names


def normalise_stem(name: str) -> str:
    return normalise_header(re.sub(r"(\.[A-Za-z]\w{1,6})?(\.gz)?$", "", PurePosixPath(name).name, flags=re.I))


class Member:
    """A file that can be read any number of times, already unpacked."""

    def __init__(self, path: str, size: int, opener: Opener, cleanup: ExitStack) -> None:
        self.path = path
        self.name = re.sub(r"(?<=.)\.gz$", "", PurePosixPath(path).name, flags=re.I)
        self.stem = normalise_stem(self.name)
        self.size = size
        self.bytes_read = 0
        self._opener = opener
        self._cleanup = cleanup

    def __repr__(self) -> str:
        return f"<Member {self.path}>"

    def open(self, *, progress: bool = True) -> BinaryIO:
        """The bytes. With `progress=False`, reading them does not move the progress bar."""
        return io.BufferedReader(_Stream(self, progress), 2**16)

    def open_text(self, warn: Warn = ignore, *, progress: bool = True) -> TextIO:
        """The text, with its line ends as they are. Warns if its encoding is a guess."""
        if self.encoding.assumption:
            warn(self.encoding.assumption, file=self.name, value=self.encoding.example)
        return self.encoding.wrap(self.open(progress=progress))

    def chunks(self) -> Iterator[bytes]:
        with self.open(progress=False) as stream:
            yield from iter(partial(stream.read, _CHUNK), b"")

    def first_bytes(self, n: int) -> bytes:
        with self.open(progress=False) as stream:
            return stream.read(n)

    def head(self, n: int = 65536) -> str:
        """The first `n` bytes as text."""
        start = self.first_bytes(n)
        return detect_encoding([start], whole=len(start) < n).decode(start)

    def scratch_folder(self) -> Path:
        """A new folder that is removed when the bundle closes."""
        return Path(self._cleanup.enter_context(TemporaryDirectory(prefix="waypost-")))

    @cached_property
    def encoding(self) -> Encoding:
        return detect_encoding(self.chunks())

    @cached_property
    def kind(self) -> Kind:
        start = self.first_bytes(512)
        if start.startswith(OLE_MAGIC):
            return "workbook"
        if start.startswith(ZIP_MAGIC):
            with ExitStack() as stack, refusing_damage(self.name):
                return "workbook" if is_workbook(open_zip(self._opener(stack), self.name)) else "other"
        if start.startswith((b"%PDF-", b"{\\rtf", b"\x1f\x8b")) or start[257:263] in (b"ustar\0", b"ustar "):
            return "other"
        return _kind_of_text(self.head())


def _kind_of_text(head: str) -> Kind:
    text = head.replace("\0", "").lstrip("\ufeff \t\r\n")
    if not text or _is_binary(text) or _HTML.match(text):
        return "other"
    if _JSON.match(JSON_PREAMBLE.sub("", text, count=1)):
        return "json"
    return "xml" if _XML.match(text) else "table"


def _is_binary(text: str) -> bool:
    """Real text has stray control characters too, but few, and none in its first line."""
    allowed = 2 if _CONTROL.search(text.partition("\n")[0]) else 50
    return len(_CONTROL.findall(text)) > max(allowed, len(text) // 25)


class _Stream(io.RawIOBase):
    def __init__(self, member: Member, progress: bool) -> None:
        self._member, self._progress, self._position = member, progress, 0
        self._stack = ExitStack()
        with refusing_damage(member.name):
            self._source = member._opener(self._stack)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        member = self._member
        with refusing_damage(member.name):
            data = self._source.read(len(buffer))
        self._position += len(data)
        # The limits were checked against this size.
        if self._position > member.size:
            raise Refused(f"{member.name} grew while it was being read.")
        if self._progress:
            member.bytes_read = max(member.bytes_read, self._position)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stack.close()
        super().close()
