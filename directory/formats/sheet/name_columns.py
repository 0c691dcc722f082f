"""Which columns name the listings, where no header says so or the one that does is wrong."""

from core.exchange.mapping import KEEP
from directory.formats.sheet import clues, content, names
from directory.formats.sheet.column_guess import NAMES, WAYS_TO_FIND, ColumnGuess
from directory.formats.sheet.map_layers import are_areas

_LISTING = "organization|agency|service|program|site|facility|provider|pantry|shelter|clinic|center"
_AREAS = "county|city|town|state|(?:sub)?region|district|neighbou?rhood"
# A column with one of these may hold names, but not the listing's.
_NOT_ITS_NAME = f"{clues.NEVER}|code|slug|key|notes|district|region|neighbou?rhood|cross|near[a-z]*|fund[a-z]*"
_NO_PROVIDER = (
    "type|category|kind|class|services|description|other|alt[a-z]*|short|food_bank|county|city|refer[a-z]*|supplier"
)
_MAY_BE_NAMES = ("description", "categories", "eligibility")


def guess_names(guess: ColumnGuess) -> None:
    _first_name(guess)
    leading = [each for name in NAMES for each in guess.columns if guess.columns[each] == name]
    for header in leading[:1] + [each for each in leading[1:] if guess.words[each] == "name"]:
        _unless_no_name(guess, header)
    _second_name(guess)


def _first_name(guess: ColumnGuess) -> None:
    """Under any header: the column whose values are most like names."""
    named = sum(len(guess.samples[header]) for header, name in guess.columns.items() if name in NAMES)
    if named > guess.rows / 2 or WAYS_TO_FIND.isdisjoint(guess.columns.values()):
        return
    if found := _possible_names(guess, KEEP, *_MAY_BE_NAMES) or ([] if named else _names_headed_as_ids(guess)):
        guess.columns[found[0]] = KEEP
        guess.offer(found[0], *(("organization", "location") if named else NAMES))


def _unless_no_name(guess: ColumnGuess, header: str) -> None:
    """NAME may be a code, a street or the county from a spatial join. Branches may be named after towns."""
    cells = guess.samples[header]
    others = [each for each in guess.columns if each != header and guess.columns[each] not in NAMES]
    areas = (cell for each in others if guess.headers[each].has(_AREAS) for cell in guess.samples[each])
    is_no_name = guess.mostly(header, names.is_no_name, share=0.7)
    if not (is_no_name or are_areas(cells, areas)):
        return
    rivals = [
        each
        for each in _possible_names(guess, KEEP, *NAMES, *(_MAY_BE_NAMES if is_no_name else ()))
        if each != header
        and (is_no_name or len(set(guess.samples[each])) > len(set(cells)))
        and (guess.columns[each] in NAMES or _says_name(guess, each) == 2 or _is_institutions(guess, each))
    ]
    if rivals:
        guess.columns[header] = KEEP
        if not any(guess.columns[each] in NAMES for each in rivals):
            guess.columns[rivals[0]] = KEEP
            guess.offer(rivals[0], *NAMES)
        if guess.mostly(header, content.is_street):
            guess.offer(header, "street")


def _second_name(guess: ColumnGuess) -> None:
    """Beside a column of programs may be one of their providers, or the other way round."""
    named = [header for header, name in guess.columns.items() if name in NAMES and guess.samples[header]]
    if len(named) != 1:
        return
    cells = guess.samples[named[0]]
    is_poor = names.variety(cells) < 0.2 or not guess.mostly(named[0], names.names_institution, share=0.2)
    for header in (each for each in _possible_names(guess, KEEP) if _is_institutions(guess, each)):
        read, others = guess.headers[header], guess.samples[header]
        is_copy = len({each.casefold() for each in others} & {each.casefold() for each in cells}) * 2 > len(set(others))
        if (is_poor or read.is_blank or read.has("name|title|label")) and not (is_copy or read.has(_NO_PROVIDER)):
            if read.has("location|site|facility|building|venue"):
                guess.offer(header, "location")
            elif names.variety(others) < names.variety(cells):
                guess.offer(header, "organization")
            else:
                guess.offer(header, "name", "location")
            return


def _is_institutions(guess: ColumnGuess, header: str) -> bool:
    cells = guess.samples[header]
    return (
        len(set(cells)) >= max(5, len(cells) / 5)
        and guess.mostly(header, names.names_institution, share=0.4)
        and names.likeness_to_names(cells) - 2 * content.share_of(cells, lambda text: "," in text) > 1.5
    )


def _possible_names(guess: ColumnGuess, *targets: str) -> list[str]:
    """The likeliest first."""
    found = [
        header
        for header, name in guess.columns.items()
        if name in targets
        and header not in guess.private
        and len(cells := guess.samples[header]) >= 0.7 * guess.rows
        and not guess.headers[header].has(_NOT_ITS_NAME)
        and guess.mostly(header, names.may_be_name, share=0.7)
        and (names.variety(cells) >= 0.15 or (not name and guess.mostly(header, names.names_institution, 0.9)))
    ]
    # Of two that are much alike, the left one.
    scores = {
        header: names.likeness_to_names(guess.samples[header]) + 0.6 * _says_name(guess, header) - 0.1 * rank
        for rank, header in enumerate(found)
    }
    return sorted(found, key=lambda header: -scores[header])


def _names_headed_as_ids(guess: ColumnGuess) -> list[str]:
    """A map layer's template asks for a facility's id, and some keepers type its name there."""
    ids = (each for each in guess.columns if guess.headers[each].has(f"(?:{_LISTING})_?id"))
    return [each for each in ids if each not in guess.private and _is_institutions(guess, each)]


def _says_name(guess: ColumnGuess, header: str) -> int:
    read = guess.headers[header]
    return read.has("name|title|label") and 1 + read.has(_LISTING)
