"""The documents that every directory export is written from."""

from collections.abc import Iterator

import orjson

from core.publishing.view import BATCH_SIZE, timestamp
from core.schema import tables
from core.sql import batched, fetch_all, fetch_value, id_array, stream
from directory.publishing.documents import Document, Documents


def count_documents(kind: str, *, everything: bool = False) -> int:
    if everything:
        return fetch_value(f"SELECT count(*) FROM {tables()[kind].sql}")
    return fetch_value("SELECT count(*) FROM core_published WHERE kind = %s", [kind])


def documents(kind: str, *, everything: bool = False) -> Iterator[Document]:
    """Those of one of the publisher's KINDS, in the order of their ids. Call it inside a transaction."""
    if not everything:
        for (text,) in stream("SELECT document FROM core_published WHERE kind = %s ORDER BY record_id", [kind]):
            yield orjson.loads(text)
        return
    builder = Documents(everything=True)
    for batch in batched(stream(f"SELECT id::text FROM {tables()[kind].sql} ORDER BY id"), BATCH_SIZE):
        ids = [record_id for (record_id,) in batch]
        modified = _published_dates(ids) if kind == "service" else {}
        for document in builder.build(kind, ids):
            if date := modified.get(document["id"]):
                # Always last, whether or not a source gave one.
                document.pop("last_modified", None)
            yield document | (date or {})


def _published_dates(ids: list[str]) -> dict[str, Document]:
    rows = fetch_all(
        "SELECT record_id::text, modified FROM core_published WHERE kind = 'service' AND record_id = ANY(%s::uuid[])",
        [id_array(ids)],
    )
    return {record_id: {"last_modified": timestamp(moment)} for record_id, moment in rows}
