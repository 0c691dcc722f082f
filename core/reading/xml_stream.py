"""The records of an XML file, one at a time. Nothing that the file names is resolved or fetched."""

import re
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from functools import partial
from typing import Any

from django.conf import settings
from lxml import etree

from core.reading import limits
from core.reading.errors import Refused, Warn, ignore
from core.reading.member import Member

Element = Any

_CHUNK = 2**16
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_DECLARATION = 100
_DECLARATION = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?xml\s[^<>]{0,90}\?>", re.S)
# What may come before the root element: a declaration, comments and a DOCTYPE that defines nothing.
_PROLOG = re.compile(
    r"""(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>"']|"[^"]*+"|'[^']*+')*+(?:\[\s*+\]\s*+)?>)*+""", re.S
)


def local_name(element: Element) -> str:
    """The element's name in lower case, without its namespace."""
    return str(element.tag).rpartition("}")[2].lower()


def root_name(member: Member) -> str:
    """The root element's `local_name`, to tell the format."""
    with closing(_events(member, ignore, progress=False)) as events:
        return local_name(next(events)[1])


def read_xml(
    member: Member,
    names: Collection[str],
    warn: Warn = ignore,
    outside: Callable[[str, Element], None] = lambda event, element: None,
) -> Iterator[Element]:
    """Each outermost element with one of these names, whatever its case, namespace or place.

    An element has its children, its ancestors and `sourceline`, and is emptied when the next is asked for.
    Other elements outside these are dropped, with a warning if they hold text. `outside` sees the
    "start" and "end" of each.
    """
    wanted, name = {name.lower() for name in names}, member.name
    deepest, safe_length = settings.MAX_NESTING, limits.longest_safe_text()
    depth = record_depth = 0
    budget = _Budget(name)
    for event, element in _events(member, warn, progress=True, budget=budget):
        if event == "start":
            depth += 1
            if depth > deepest:
                raise limits.nested_too_deeply(name)
            if not record_depth and local_name(element) in wanted:
                record_depth = depth
            if not record_depth:
                outside(event, element)
            continue
        depth -= 1
        if record_depth and depth >= record_depth:
            continue
        if budget.spent + _CHUNK > safe_length:
            for part in element.iter():
                for text in (part.text, part.tail, *part.attrib.values()):
                    limits.check_value(text or "", f"Line {part.sourceline} of {name}")
        if record_depth:
            yield element
        else:
            outside(event, element)
        if not record_depth and (text := (element.text or "").strip()):
            message = "An element outside any record was skipped."
            warn(message, file=name, row=element.sourceline, field=local_name(element), value=text[:500])
        record_depth = budget.spent = 0
        element.clear(keep_tail=True)
        while depth and element.getprevious() is not None:
            del element.getparent()[0]


class _Budget:
    """Counts the text parsed since memory was last freed."""

    def __init__(self, name: str) -> None:
        self._name, self.spent = name, 0

    def spend(self, length: int) -> None:
        if self.spent > limits.longest_record() + _CHUNK:
            raise limits.record_too_long(f"An element of {self._name}")
        self.spent += length


def _events(
    member: Member, warn: Warn, progress: bool, budget: _Budget | None = None
) -> Generator[tuple[str, Element], None, None]:
    budget = budget or _Budget(member.name)
    # Our own limits stand in for the parser's, which are not settings.
    parser = etree.XMLPullParser(
        events=("start", "end"),
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    try:
        for chunk in _text(member, warn, progress):
            budget.spend(len(chunk))
            parser.feed(chunk.encode("utf-8", "replace"))
            # Told to leave entities alone, the parser only logs one that is not defined.
            for entry in parser.feed_error_log.filter_from_errors():
                raise _malformed(member.name, entry.line, entry.column, entry.message)
            yield from parser.read_events()
    except etree.XMLSyntaxError as error:
        raise _malformed(member.name, error.lineno, error.position[1], error.msg) from None
    try:
        parser.close()
    except etree.XMLSyntaxError as error:
        cause = "it stops in the middle, so it may be cut short"
        raise _malformed(member.name, error.lineno, error.position[1], f"{cause} ({_cause(error.msg)})") from None
    yield from parser.read_events()


def _text(member: Member, warn: Warn, progress: bool) -> Iterator[str]:
    with member.open_text(warn, progress=progress) as stream:
        for number, chunk in enumerate(iter(partial(stream.read, _CHUNK), "")):
            # So that a declaration is never split between two chunks.
            while chunk.rfind("<", -_LONGEST_DECLARATION) > chunk.rfind(">") and (
                more := stream.read(_LONGEST_DECLARATION)
            ):
                chunk += more
                if len(chunk) > 2 * _CHUNK:
                    break
            chunk, count = NOT_IN_XML.subn("", chunk)
            if count:
                warn("Control characters, which XML does not allow, were left out.", file=member.name)
            chunk = chunk if number else _without_prolog(chunk, member.name)
            if "<?xml" in chunk and (blanked := _DECLARATION.sub(_blank_declaration, chunk)) != chunk:
                warn("An XML declaration in the middle of the file was passed over.", file=member.name)
                chunk = blanked
            yield chunk


def _blank_declaration(found: re.Match[str]) -> str:
    """Feeds that were pasted together have several. One that is quoted in CDATA is text."""
    return found[0] if found[0].startswith("<![") else re.sub(r"[^\r\n]", " ", found[0])


def _without_prolog(start: str, name: str) -> str:
    """Blank out what precedes the root, keeping line numbers, so that the parser never sees a DOCTYPE."""
    start = start.lstrip("\ufeff")
    end = _PROLOG.match(start).end()  # type: ignore[union-attr]
    if start[end : end + 9].upper() == "<!DOCTYPE":
        raise Refused(f"{name} has a DOCTYPE that defines entities or other markup, which is not accepted.")
    if not re.match(r"<[^!?]", start[end : end + 2]):
        raise _malformed(name, start.count("\n", 0, end) + 1, end - start.rfind("\n", 0, end), "no element starts here")
    return re.sub(r"[^\r\n]", " ", start[:end]) + start[end:]


def _cause(message: str) -> str:
    return re.sub(r", line \d+, column \d+\Z", "", message).strip().rstrip(".")[:300]


def _malformed(name: str, line: int, column: int, message: str) -> Refused:
    if message.startswith("Excessive depth"):
        return limits.nested_too_deeply(name)
    return Refused(f"{name} is not well-formed XML at line {line}, column {column}: {_cause(message)}.")
