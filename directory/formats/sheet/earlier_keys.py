"""A row's key comes from its mapped cells. When the mapping changes, its stored records must still be found."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, recall_columns
from core.history.models import IdChange, Tombstone
from core.identity import id_from_key
from core.schema import tables
from core.sql import batched
from directory.formats.sheet.columns import FIELDS, IDS, LABELS
from directory.formats.sheet.guessing import NAMES
from directory.formats.sheet.joins import JoinedTable
from directory.formats.sheet.sheets import Sheet

_IN_KEYS = {*NAMES, *FIELDS["address"], *(target.name for target in IDS), "categories", "ticked_category", "directions"}
_IN_KEYS |= {"street_number", "city_line", "point", "latitude", "longitude"}
_MAPPINGS_KEPT = 5

# For each row of some sheets, where it is and its keys by table.
Keys = Callable[[list[Sheet]], Iterator[tuple[tuple[str, int], dict[str, str]]]]


def find_earlier_keys(sheets: list[Sheet], reading: Reading, keys_of: Keys) -> dict[str, str]:
    """By "table key", the key under which that record is stored. The source remembers them."""
    found: dict[str, str] = reading.memory.get("earlier_keys", {})
    if not (reading.source and reading.source.pk):
        return found
    mappings = [reading.source.memory.get("columns", {}), *reading.memory.get("earlier_columns", ())]
    # A later file may bring back a row that this one lacks, so the earlier mappings are kept.
    differing = {repr(columns): columns for columns in mappings if _differ(sheets, _remapped(sheets, columns))}
    if differing:
        reading.memory["earlier_columns"] = list(differing.values())[:_MAPPINGS_KEPT]
        now = dict(keys_of(sheets))
        taken = {f"{table} {key}" for keys in now.values() for table, key in keys.items()}
        taken |= {f"{name.split()[0]} {key}" for name, key in found.items()}
        for columns in differing.values():
            pairs = (
                (table, now[row][table], key)
                for row, keys in keys_of(_remapped(sheets, columns))
                for table, key in keys.items()
                if table in now.get(row, ())
            )
            for table, key, earlier in _only_earlier_is_stored(pairs, reading):
                if f"{table} {key}" not in found and f"{table} {earlier}" not in taken:
                    found[f"{table} {key}"] = earlier
                    taken.add(f"{table} {earlier}")
        reading.memory["earlier_keys"] = found
    return found


def _remapped(sheets: list[Sheet], columns: dict[str, str]) -> list[Sheet]:
    remapped = []
    for sheet in sheets:
        # Sheets that now join may have been read apart before.
        table = sheet.table.main if isinstance(sheet.table, JoinedTable) else sheet.table
        headers = [header for header in table.headers if header in sheet.columns]
        recalled = {header: name for header, name in recall_columns(columns, headers).items() if name in LABELS}
        earlier = replace(sheet, table=table, columns=dict.fromkeys(headers, KEEP) | recalled)
        remapped.append(earlier if recalled else sheet)
    return remapped


def _differ(sheets: list[Sheet], others: list[Sheet]) -> bool:
    return any(
        sheet.table is not other.table or sheet.positions.get(target) != other.positions.get(target)
        for sheet, other in zip(sheets, others, strict=True)
        for target in _IN_KEYS
    )


def _only_earlier_is_stored(pairs: Iterable[tuple[str, str, str]], reading: Reading) -> Iterator[tuple[str, str, str]]:
    """What staff deleted counts as stored, so that it does not come back."""
    assert reading.source
    namespace = reading.source.namespace
    for batch in batched((pair for pair in pairs if pair[1] != pair[2]), 2000):
        ids = {(table, key): id_from_key(namespace, table, key) for table, *keys in batch for key in keys}
        stored = set(Tombstone.objects.filter(record_id__in=ids.values()).values_list("record_id", flat=True))
        stored.update(IdChange.objects.filter(old_id__in=ids.values()).values_list("old_id", flat=True))
        for table in {pair[0] for pair in batch}:
            stored.update(
                tables()[table].model._default_manager.filter(pk__in=ids.values()).values_list("pk", flat=True)
            )
        known = set(map(str, stored))
        yield from (pair for pair in batch if ids[pair[0], pair[2]] in known and ids[pair[:2]] not in known)
