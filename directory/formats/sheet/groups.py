"""Columns that belong together: day 1 with its opening and closing times, phone 2 with its label."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from directory.formats.sheet.columns import DAY_TARGETS
from directory.formats.sheet.headers import Header

_TIME_WORDS = r"hours|times?|days?|open(?:ing)?|closed?|start|end|from|to|at|of|and|operat\w+|schedule|notes|code|week"
_PARTS_OF_DAY = {"morning": "1", "am": "1", "first": "1", "afternoon": "2", "pm": "2", "second": "2", "evening": "3"}
_NOT_THE_USUAL_HOURS = "office|phone|hotline|summer|winter|covid|intake|delivery"
_FAMILIES = {"hours": "times", "days": "days", "frequency": "frequency", "opens": "times", "closes": "times"}
_FAMILIES |= {"group_open": "flags", "group_closed": "flags"}
_FAMILIES |= dict.fromkeys(DAY_TARGETS, "by day")

# By target, the position of its column.
Group = dict[str, int]
Positions = Mapping[str, Sequence[int]]


class Timetable(NamedTuple):
    """One account of a row's hours. A sheet may give a second, such as the office's beside the pantry's."""

    label: str
    groups: list[Group]


class PhoneColumns(NamedTuple):
    number: int
    label: int | None
    extension: int | None


def timetables(positions: Positions, headers: Sequence[Header]) -> list[Timetable]:
    """The plainest comes first."""
    columns = [(position, target) for target in positions if target in _FAMILIES for position in positions[target]]
    labels = {
        position: " ".join(headers[position].without("|".join([_TIME_WORDS, *_PARTS_OF_DAY])))
        for position, _ in columns
    }
    seen: dict[str, list[str]] = defaultdict(list)
    found: dict[int, tuple[str, dict[str, Group]]] = {}
    for position, target in sorted(columns, key=lambda column: (bool(labels[column[0]]), column)):
        label, number, family = labels[position], _number(headers[position]), seen[_FAMILIES[target]]
        if headers[position].is_blank:
            # Column 7 is no seventh period. The first days go with the first times.
            number = str(positions[target].index(position) + 1)
        family += [] if label in family else [label]
        rank = family.index(label) + headers[position].has(_NOT_THE_USUAL_HOURS) * len(columns)
        while target in (group := found.setdefault(rank, (label, {}))[1].setdefault(number, {})):
            rank += 1
        group[target] = position
    for position in positions.get("hours_notes", ()) if found else ():
        number = "" if headers[position].is_blank else headers[position].number
        if number and number in (first := found[min(found)][1]):
            first[number].setdefault("hours_notes", position)
    return [Timetable(label, _in_order(groups)) for _, (label, groups) in sorted(found.items())]


def _number(header: Header) -> str:
    return header.number + "".join(_PARTS_OF_DAY.get(word, "") for word in header.words)


def _in_order(groups: dict[str, Group]) -> list[Group]:
    """Columns with no number join the first group if they can, as Day does with Opens 1."""
    ordered = [groups[number] for number in sorted(groups, key=lambda number: (len(number), number))]
    if "" in groups and len(ordered) > 1 and ordered[0].keys().isdisjoint(ordered[1]):
        ordered[:2] = [ordered[0] | ordered[1]]
    return ordered


def phone_columns(positions: Positions, headers: Sequence[Header]) -> list[PhoneColumns]:
    phones = positions.get("phone", ())

    def beside(target: str) -> dict[int, int]:
        """By a phone's column, its companion: the nearest that has its number and most of its words."""
        pairs: dict[int, int] = {}
        for position in positions.get(target, ()):
            own = headers[position]
            fitting = [each for each in phones if (headers[each].number or "1") == (own.number or "1")]
            ranked = [
                (len(set(headers[each].words) - {*own.words, "phone", "number"}), each > position, abs(each - position))
                for each in fitting
            ]
            if ranked:
                pairs.setdefault(fitting[ranked.index(min(ranked))], position)
        return pairs

    labels, extensions = beside("phone_label"), beside("phone_extension")
    return [PhoneColumns(position, labels.get(position), extensions.get(position)) for position in phones]
