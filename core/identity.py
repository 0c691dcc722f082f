"""From a file's ids to ours. Stored records depend on these results, so they must never change."""

import re
from hashlib import sha1
from typing import Any
from uuid import UUID

import orjson

_UUID = re.compile(r"(?:urn:uuid:|\{)?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?", re.IGNORECASE)
_CANONICAL = re.compile("-".join(f"[0-9a-f]{{{count}}}" for count in (8, 4, 4, 4, 12)))
_ANY_SOURCE = bytes(16)


def as_uuid(key: str) -> str:
    """The key in canonical form if it is a UUID, else ""."""
    if _CANONICAL.fullmatch(key):
        return key
    match = _UUID.fullmatch(key) if len(key) >= 36 else None
    return match[1].lower() if match else ""


def id_from_key(namespace: UUID, table: str, key: str) -> str:
    return as_uuid(key) or _uuid5(namespace.bytes, f"{table}:{key}".encode())


def id_from_content(namespace: UUID | None, table: str, values: dict[str, Any]) -> str:
    """For a row with no key. A part needs no namespace, as its owner's id is among the values."""
    content = {name: value for name, value in values.items() if value is not None and value != ""}
    text = orjson.dumps([table, content], option=orjson.OPT_SORT_KEYS, default=str)
    return _uuid5(namespace.bytes if namespace else _ANY_SOURCE, text)


def _uuid5(namespace: bytes, name: bytes) -> str:
    """What uuid.uuid5 gives, as text and several times sooner."""
    digits = sha1(namespace + name, usedforsecurity=False).hexdigest()
    variant = "89ab"[int(digits[16], 16) & 3]
    return f"{digits[:8]}-{digits[8:12]}-5{digits[13:16]}-{variant}{digits[17:20]}-{digits[20:32]}"
