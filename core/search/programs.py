"""Makes one result of a program that is listed once for each of its places."""

from collections.abc import Iterable
from typing import NamedTuple

# A place that answers the words less well than this share of the best does not stand for the program.
AS_GOOD = 0.5
# Only so many of the first matches are brought together, so that it costs a large search nothing.
MOST_COMPARED = 200


class Match(NamedTuple):
    """A row of a search's ranking."""

    id: int
    km: float | None
    is_open: bool | None
    score: float
    # From the entry: the keys that it shares with the rest of its program, its name and its place.
    program: tuple[list[str], str, list[str]] | None
    # It has the main need's own wording, or all of the words. A related wording, or part of the words, is loose.
    is_close: bool = True


def by_program(matches: Iterable[Match], *, apart_if_open: bool = False) -> list[list[Match]]:
    """In the order of each program's best match. Its nearest place is first, and the others follow by distance."""
    programs: list[list[Match]] = []
    by_key: dict[tuple[bool, str], list[Match]] = {}
    for match in matches:
        keys = [(apart_if_open and bool(match.is_open), key) for key in (match.program[0] if match.program else ())]
        own = next((by_key[key] for key in keys if key in by_key and not _is_beside(match, by_key[key])), None)
        if own is None:
            programs.append(own := [])
        own.append(match)
        for key in keys:
            by_key.setdefault(key, own)
    return [_nearest_first(each) if len(each) > 1 else each for each in programs]


def _is_beside(match: Match, others: list[Match]) -> bool:
    """Two names at one address are two services, however alike their descriptions."""
    (_, name, place), *rest = (each.program for each in (match, *others) if each.program)
    return any(place == their_place and name != their_name for _, their_name, their_place in rest)


def _nearest_first(matches: list[Match]) -> list[Match]:
    by_distance = sorted(matches, key=lambda match: (match.km is None, match.km))
    first = next(match for match in by_distance if match.score >= AS_GOOD * matches[0].score)
    return [first, *(match for match in by_distance if match is not first)]
