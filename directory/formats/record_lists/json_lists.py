"""Finding the list of records in a JSON file, however it is wrapped, and streaming it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import orjson
from django.conf import settings

from core.reading import limits
from core.reading.errors import Warn, ignore
from core.reading.headers import normalise_header
from core.reading.json_text import JsonText
from core.reading.member import Member
from directory.formats.record_lists.flattening import OTHER_RECORDS, Record, child_kind, unwrap

# An outline keeps this much of each list and object.
_OUTLINE_BYTES = 2**19
_OUTLINE_KEYS = 50
_SAMPLE = 100
_DEEPEST_WRAPPER = 8

_LIST_KEYS = {
    "data", "results", "result", "records", "items", "rows", "entries", "contents", "content", "hits", "elements",
    "markers", "value", "values", "edges", "docs", "list",
}  # fmt: skip
_ABOUT_THE_LIST = {"fields", "columns", "meta", "metadata", "links", "error", "errors", "facets", "schema", "included"}
_NAME = re.compile(r"(?:^|_)(?:name|title|nombre|nom|nome|titre|titel)$")
_CONTACT = re.compile(
    r"phone|tel[eé]fon|^tel$|addr|adres|street|stra(?:ss|ß)e|direcci|endere|postal|post_?code|zip|hours|horai?r|"
    r"(?:^|_)(?:lat|latitude?|city)$|coordinates|geometry"
)
_STREET = re.compile(r"(?<!mail_)addr|adres|street|stra(?:ss|ß)e|direcci|endere")
_PHONE = re.compile(r"phone|tel[eé]fon|^tel$")
# Lists whose objects have names and phones, and are no listings.
_PEOPLE_OR_DETAILS = re.compile(
    r"(?:\w+_)?(?:contacts?|contactos|kontakte|staff|team|people|persons?|personen|users?|members?|volunteers?|donors?|"
    r"clients?|patients?|guests?|recipients?|employees|board|trustees|officers|directors|managers|coordinators|owners|"
    r"authors|admins?|reviews|requests|submissions|ansprechpartner|address(?:es)?|(?:tele)?phones?|numbers|hours|"
    r"schedules?)(?:_list)?"
)
# Not even where they have the same keys as the listings beside them.
_NEVER_LISTED = re.compile(r"(?i)staff|employees|volunteers|donors|users|clients|patients")
_OF_A_PERSON = re.compile(r"(?:first|last|user|sur)_?name|birth|^dob$|password|^role$|job_title")
_OF_A_LISTING = re.compile(r"hours|horai?r|zeiten|schedule|website|^url$|^web$|descri|services|categor|eligib")
_LISTINGS = re.compile(
    r"organi[sz]a|agenc|provider|charit|pantr|food|meal|kitchen|shelter|clinic|hospital|cent(?:er|re|ro)|"
    r"(?:hot|help|crisis_?)line|listing"
)
_NAMES_A_GROUP = ("name", "title", "label")
_NAMES_ITSELF = re.compile(r"(?i)(?:full|display|long|short)?_?(?:name|title|label|nombre|nom|nome)")
_DEGREES = re.compile(r"(?:^|_)(?:lat|latitude?|lon|lng|long|longitude?|x|y|coordinates)$")
# A group's other keys, such as `category` or `county`, are true of its members.
_OF_THE_GROUP = {"id", "type", "description", "url", "slug", "status"}
_OF_A_QUERY = {"objectIdFieldName", "displayFieldName", "geometryType"}
_PAGING = re.compile(r"page|next|offset|cursor|total")


@dataclass(frozen=True)
class Each:
    """A step to every value of an object. A text is a step to one value, and None to every item of a list."""

    but: frozenset[str] = frozenset()


Path = tuple[str | Each | None, ...]


@dataclass(frozen=True)
class Found:
    path: Path
    # The first records: objects, or the lists of a grid.
    sample: list[Any]
    # The objects around them, outermost first, in outline.
    wrappers: tuple[Record, ...] = ()
    # The keys of other lists that look like listings.
    passed_over: tuple[str, ...] = ()
    # The keys from the outermost object down to the first record, with "1" for a list's first item.
    trail: tuple[str, ...] = ()
    # The depths of the objects that have a name or a town, as a record has, but only group the records.
    named_groups: frozenset[int] = frozenset()
    # The outermost such groups taken for records, as they once were, and what their first member's headers start with.
    groups: "Found | None" = None
    nested_prefix: str = ""
    # Where `path` also takes in further lists, the path to the main one.
    main_path: Path = ()
    # The keys of the further lists whose ids start again.
    renumbered: frozenset[str] = frozenset()

    @property
    def keys(self) -> set[str]:
        return {key for record in self.sample if isinstance(record, dict) for key in unwrap(record)}

    @property
    def ids(self) -> set[str]:
        records = (unwrap(record) for record in self.sample if isinstance(record, dict))
        return {str(value) for record in records for key, value in record.items() if key.lower() == "id"}

    @property
    def has_contacts(self) -> bool:
        return any(isinstance(record, dict) and _has_contact(unwrap(record)) for record in self.sample[:10])


@dataclass(frozen=True)
class Item:
    value: Any
    # Its key in an object of records.
    key: str = ""
    # The names of the groups that it is listed under, and what else they say of their members.
    groups: tuple[str, ...] = ()
    shared: tuple[tuple[str, str], ...] = ()


def is_feature(value: Any) -> bool:
    """Whether this is a feature of GeoJSON or of an ArcGIS query."""
    if not isinstance(value, dict):
        return False
    return value.get("type") == "Feature" or (
        "geometry" in value and ("properties" in value or "attributes" in value) and len(value) <= 4
    )


def outline(member: Member, *, whole: bool) -> list[Any]:
    """The file's top values with long lists cut short. Unless `whole`, it ends at the first cut."""
    with member.open_text(ignore, progress=False) as stream:
        text = JsonText(stream, member.name)
        reader, documents = _Outline(text, member.name, whole), []
        for _ in islice(_documents(text), _SAMPLE):
            documents.append(reader.value(0, is_last=True))
            if reader.has_stopped:
                break
    return documents


class _Outline:
    def __init__(self, text: JsonText, name: str, whole: bool) -> None:
        self._text, self._name, self._whole = text, name, whole
        self._size = 0
        self.has_stopped = False

    def value(self, depth: int, is_last: bool = False) -> Any:
        text, start = self._text, self._size
        if depth >= settings.MAX_NESTING:
            raise limits.nested_too_deeply(self._name)
        if text.take("["):
            items = []
            for _ in text.items():
                item = text.value(depth + 1)
                if self._size - start < _OUTLINE_BYTES:
                    items.append(self._kept(item))
                elif is_last or not self._whole:
                    self.has_stopped = True
                    break
            return items
        if not text.take("{"):
            return self._kept(text.value(depth))
        fields: Record = {}
        for key in text.names(depth + 1):
            if len(fields) < _OUTLINE_KEYS or self._size - start < _OUTLINE_BYTES:
                self._size += len(key)
                fields[key] = self.value(depth + 1)
            elif self._whole:
                text.value(depth + 1)
            else:
                self.has_stopped = True
            if self.has_stopped:
                break
        return fields

    def _kept(self, value: Any) -> Any:
        self._size += len(orjson.dumps(value))
        return value


def _documents(text: JsonText) -> Iterator[None]:
    """Stops before each top value: one, or many as in JSON Lines."""
    text.skip_comments()
    cause = "it does not start with [ or {"
    while True:
        if text.next_character() not in ("[", "{"):
            raise text.malformed(cause)
        yield
        cause = "there is more text after the end of the data"
        text.skip_comments()
        if not text.next_character():
            return


def find_list(values: list[Any], path: Path = ()) -> Found | None:
    """The likeliest records among or under these values, which all lie at `path`."""
    lists = [value for value in values if isinstance(value, list)]
    objects = [value for value in values if isinstance(value, dict) and value]
    if len(path) > _DEEPEST_WRAPPER:
        return None
    if len(lists) > len(objects):
        items = list(islice(chain.from_iterable(lists), _SAMPLE))
        if not items or all(map(_is_grid_row, items[:2])):
            return Found((*path, None), items)
        found = find_list(items, (*path, None))
        return found and replace(found, trail=("1", *found.trail))
    if not objects:
        return None
    if is_feature(objects[0]):
        return Found(path, objects)
    is_listed = len(objects) > 1 or (bool(path) and not isinstance(path[-1], str))
    records = [unwrap(each) for each in objects[:10]]
    has_list = any(key.lower() in _LIST_KEYS and _holds_objects(value) for key, value in objects[0].items())
    has_name = any(_NAME.search(normalise_header(key)) for record in records for key in record)
    if _is_layer(objects[0]):
        features = [each for layer in objects for each in _as_list(layer.get("features"))]
        return Found((*path, "features", None), features[:_SAMPLE], (objects[0],))
    if _is_keyed(objects[0]) and (found := find_list(list(objects[0].values())[:_SAMPLE], (*path, Each()))):
        return found
    if _is_keyed(members := _members_of_groups(objects[0])) and any(map(_has_contact, members.values())):
        return Found((*path, Each(), Each()), list(members.values()))
    is_record = any(map(_has_contact, records)) and (is_listed or (has_name and not has_list))
    # A whole file may give its keeper's phone beside its list.
    signs = (_STREET, _PHONE) if is_listed else (_STREET,)
    if is_record and any(_has_contact(record, sign) for record in records for sign in signs):
        return Found(path, objects)
    inner = _find_inside(objects, path)
    if not (is_listed or is_record):
        return inner
    if not (inner and inner.sample):
        return Found(path, objects)
    if not is_record and (has_list or (inner.has_contacts and not has_name and len(records[0]) <= 4)):
        return inner
    if not _are_members(inner):
        return Found(path, objects)
    depths = inner.named_groups | {len(path)} if is_listed else inner.named_groups
    return replace(inner, named_groups=depths, groups=Found(path, objects), nested_prefix=".".join([*inner.trail, ""]))


def _are_members(found: Found) -> bool:
    """Whether these are listings under a region or the like. An organization's services and places are not."""
    keys = [key for key in found.trail if key != "1"]
    if any(child_kind(key) or child_kind(f"{key}s") for key in keys[:1]) or isinstance(found.path[-1], str):
        return False
    has_streets = any(isinstance(each, dict) and _has_contact(unwrap(each), _STREET) for each in found.sample[:10])
    return all(_are_listings(key, found, is_likely=has_streets) for key in keys)


def _are_listings(key: str, found: Found, *, is_likely: bool = False) -> bool:
    """A list of people has names and phones too, so something must speak for this one and nothing against it."""
    key, words = normalise_header(key[:100]), [normalise_header(each[:100]) for each in found.keys]
    if _PEOPLE_OR_DETAILS.fullmatch(key) or key.startswith(OTHER_RECORDS) or any(map(_OF_A_PERSON.search, words)):
        return False
    is_likely = is_likely or bool(child_kind(key) or _LISTINGS.search(key) or any(map(_OF_A_LISTING.search, words)))
    return is_likely and found.has_contacts and any(map(_NAME.search, words))


def _stands_beside(key: str, found: Found, best_key: str, best: Found) -> bool:
    """Whether it is a further list of listings, and not a table that joins the best one by its ids."""
    for one, other in ((found, best_key), (best, key)):
        stem = normalise_header(other)[:3]
        if any(re.fullmatch(rf"{re.escape(stem)}\w*_ids?", normalise_header(each)) for each in one.keys):
            return False
    has_same_name = any(_NAME.search(normalise_header(each)) for each in found.keys & best.keys)
    return has_same_name and best.has_contacts and _are_listings(key, found)


def _find_inside(objects: list[Record], path: Path) -> Found | None:
    by_key = defaultdict(list)
    for each in objects:
        for key, value in each.items():
            if isinstance(value, list | dict) and key.lower() not in _ABOUT_THE_LIST:
                by_key[key].append(value)
    found = {key: inner for key, values in by_key.items() if (inner := find_list(values, (*path, key)))}
    if not found:
        return None
    best_key = max(found, key=lambda key: _weight(key, found[key]))
    best = found[best_key]
    rest, keys = best.path[len(path) + 1 :], best.keys
    alike = {
        key
        for key, inner in found.items()
        if inner.path[len(path) + 1 :] == rest
        and (key == best_key or not _NEVER_LISTED.fullmatch(key))
        and (not inner.sample or (_overlap(inner.keys, keys) and inner.has_contacts == best.has_contacts))
    }
    if best_key.lower() in _LIST_KEYS or not best.sample:
        alike = {best_key}
    further = {
        key
        for key, inner in found.items()
        if key not in alike | {best_key}
        and inner.path[len(path) + 1 :] == rest
        and rest[-1:] == (None,)
        and _stands_beside(key, inner, best_key, best)
    }
    alike |= further and {best_key, *further}
    others = tuple(key for key, inner in found.items() if key not in alike | {best_key} and inner.has_contacts)
    best = replace(
        best,
        wrappers=(objects[0], *best.wrappers),
        passed_over=(*others, *best.passed_over),
        trail=(best_key, *best.trail),
        main_path=best.path if further and alike - further == {best_key} else best.main_path,
        renumbered=best.renumbered | {key for key in further if _shares_ids(key, found, alike)},
    )
    if len(alike) > 1:
        return replace(best, path=(*path, Each(frozenset(objects[0].keys() - alike)), *rest))
    return best


def _shares_ids(key: str, found: dict[str, Found], read: set[str]) -> bool:
    return any(found[key].ids & found[other].ids for other in read - {key})


def _weight(key: str, found: Found) -> tuple[bool, bool, int]:
    is_list_key = key.lower() in _LIST_KEYS
    is_listed = not isinstance(found.path[-1], str)
    return found.has_contacts and is_listed, is_list_key, sum(map(len, filter(_is_container, found.sample)))


def _is_container(value: Any) -> bool:
    return isinstance(value, list | dict)


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _is_layer(holder: Record) -> bool:
    if not isinstance(features := holder.get("features"), list):
        return False
    if not features:
        return holder.get("type") == "FeatureCollection" or not holder.keys().isdisjoint(_OF_A_QUERY)
    return is_feature(features[0]) or (isinstance(features[0], dict) and "attributes" in features[0])


def _is_grid_row(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not _is_container(value[0])


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and _is_container(value[0])


def _has_contact(record: Record, sign: re.Pattern[str] = _CONTACT, depth: int = 0) -> bool:
    """Whether it has a phone, an address or the like of its own, and not only in a list."""
    return any(
        (value and sign.search(normalise_header(key[:100])))
        or (isinstance(value, dict) and not depth and _has_contact(value, sign, 1))
        for key, value in islice(record.items(), 200)
    )


def _is_keyed(holder: Record) -> bool:
    """Whether its values are records of one kind, each under an id or a name."""
    values = list(islice(holder.values(), _SAMPLE))
    records = [value for value in values if isinstance(value, dict) and value]
    if len(records) < max(2, 0.8 * len(values)):
        return False
    return sum(_overlap(set(each), set(records[0])) for each in records[1:]) * 2 >= len(records) - 1


def _members_of_groups(holder: Record) -> Record:
    """For records that are keyed twice, as by town and then by name."""
    groups = list(islice(holder.values(), _SAMPLE))
    members = [each for group in groups if isinstance(group, dict) for each in islice(group.values(), _SAMPLE)]
    is_grouped = len(groups) > 1 and all(isinstance(each, dict) for each in (*groups, *members))
    return {str(number): each for number, each in enumerate(members[:_SAMPLE])} if is_grouped else {}


def _overlap(one: set[str], other: set[str]) -> bool:
    return bool(one & other) and len(one & other) * 2 >= min(len(one), len(other))


class ListReader:
    """Iterate for the items at a path. `envelopes` then holds the other keys of the objects around them."""

    def __init__(self, member: Member, path: Path, warn: Warn, named_groups: Set[int] = frozenset()) -> None:
        self._member, self._path, self._warn, self._named_groups = member, path, warn, named_groups
        self.envelopes: list[Record] = []
        self.group_count = 0

    def __iter__(self) -> Iterator[Item]:
        with self._member.open_text(self._warn, progress=False) as stream:
            text = JsonText(stream, self._member.name)
            for _ in _documents(text):
                envelope: Record = {}
                yield from self._stream(text, 0, Item(None), envelope)
                if envelope:
                    self.envelopes.append(envelope)

    def _stream(self, text: JsonText, depth: int, place: Item, envelope: Record) -> Iterator[Item]:
        """Objects are taken key by key as far as the first list, whose items are taken whole."""
        step = self._path[depth] if depth < len(self._path) else ""
        if step is None and text.take("["):
            for _ in text.items():
                yield from self._follow(text.value(depth + 1), depth + 1, place)
        elif depth < len(self._path) and step is not None and depth not in self._named_groups and text.take("{"):
            for key in text.names(depth + 1):
                if inner := self._enter(place, depth, key):
                    yield from self._stream(text, depth + 1, inner, envelope)
                else:
                    value = _Outline(text, self._member.name, whole=True).value(depth + 1)
                    if len(envelope) < _OUTLINE_KEYS and not isinstance(value, list):
                        envelope[key] = value
        else:
            yield from self._follow(text.value(depth), depth, place)

    def _follow(self, value: Any, depth: int, place: Item) -> Iterator[Item]:
        if depth == len(self._path):
            yield Item(value, place.key, place.groups, place.shared)
        elif self._path[depth] is None:
            # Converters from XML write a list of one as that one.
            for item in [value] if isinstance(value, dict) else _as_list(value):
                yield from self._follow(item, depth + 1, place)
        elif isinstance(value, dict):
            if depth in self._named_groups:
                place = self._in_named_group(place, value)
                self.group_count += depth == min(self._named_groups)
            elif isinstance(self._path[depth], str):
                place = self._in_group(place, {key: each for key, each in value.items() if key != self._path[depth]})
            for key, each in value.items():
                if inner := self._enter(place, depth, key):
                    yield from self._follow(each, depth + 1, inner)

    def _enter(self, place: Item, depth: int, key: str) -> Item | None:
        step = self._path[depth]
        if not isinstance(step, Each):
            return place if key == step else None
        if key in step.but:
            return None
        return replace(place, key=key) if depth == len(self._path) - 1 else replace(place, groups=(*place.groups, key))

    def _in_named_group(self, place: Item, group: Record) -> Item:
        """Its point is the middle of a region, and no member's."""
        texts = {key: str(value) for key, value in group.items() if isinstance(value, str | int)}
        names = [texts[key] for key in _NAMES_A_GROUP if key in texts]
        if not any(isinstance(value, list | dict) for value in group.values()):
            message = "A group has no list of records, and was skipped."
            self._warn(message, file=self._member.name, value=next(iter(names or texts.values()), ""))
        shared = [
            (f"group.{key}" if key in _OF_THE_GROUP or _NAMES_ITSELF.fullmatch(key) else key, text)
            for key, text in texts.items()
            if not _DEGREES.search(normalise_header(key[:100]))
        ]
        return replace(place, groups=(*place.groups, *names[:1]), shared=(*place.shared, *shared))

    def _in_group(self, place: Item, others: Record) -> Item:
        """An object in a list, around a list of its own, is a page or a group."""
        if any(_PAGING.search(key.lower()) for key in others) or "exceededTransferLimit" in others:
            self.envelopes.append({key: value for key, value in others.items() if not isinstance(value, list)})
            return place
        texts = {key: value for key, value in others.items() if isinstance(value, str | bool)}
        names = [str(texts.pop(key)) for key in _NAMES_A_GROUP if key in texts]
        shared = [(f"group.{key}" if key in _OF_THE_GROUP else key, str(value)) for key, value in texts.items()]
        return replace(place, groups=(*place.groups, *names[:1]), shared=(*place.shared, *shared))
