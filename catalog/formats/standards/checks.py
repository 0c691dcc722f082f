"""The parts from which each version's rules are built, and the rules that they have in common."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from catalog.values.codes import LONGEST_RIGHTS, NON_PUBLIC, PUBLIC, RESTRICTED, is_uri
from catalog.values.guidance import GUIDES
from catalog.values.languages import LANGUAGE_TAG
from catalog.values.markers import is_redacted
from catalog.values.media import MEDIA_TYPE


class Fault(NamedTuple):
    # Keys joined by dots, with no list positions, so that repeats fall together.
    path: str
    message: str
    value: Any

    def under(self, key: str) -> "Fault":
        return self._replace(path=f"{key}.{self.path}" if self.path else key)


@dataclass(frozen=True)
class Rule:
    """One plain value. `wanted` completes "It must be …" with an example."""

    wanted: str
    test: Callable[[Any], Any] = lambda value: True
    may_be_null: bool = False
    may_be_redacted: bool = False

    def faults(self, value: Any, *, known_only: bool = False) -> Sequence[Fault]:
        """With `known_only`, a key that the standard does not define is a fault too."""
        if (value is None and self.may_be_null) or (self.may_be_redacted and is_redacted(value)):
            return ()
        return self._faults(value, known_only)

    def _faults(self, value: Any, known_only: bool) -> Sequence[Fault]:
        return () if self.test(value) else self._wrong(value)

    def _wrong(self, value: Any) -> Sequence[Fault]:
        return [Fault("", f"It must be {self.wanted}.", "null" if value is None else value)]


@dataclass(frozen=True, kw_only=True)
class Many(Rule):
    item: Rule
    may_be_empty: bool = True
    is_unique: bool = False
    # Whether one item may stand without a list around it.
    may_be_single: bool = False

    def _faults(self, value: Any, known_only: bool) -> Sequence[Fault]:
        if not isinstance(value, list):
            return self.item.faults(value, known_only=known_only) if self.may_be_single else self._wrong(value)
        if not value and not self.may_be_empty:
            return [Fault("", f"The list is empty. It must be {self.wanted}.", "[]")]
        found = [fault for each in value for fault in self.item.faults(each, known_only=known_only)]
        if self.is_unique and not found and any(each in value[:n] for n, each in enumerate(value)):
            return [Fault("", "The list must not have the same item twice.", value)]
        return found


@dataclass(frozen=True, kw_only=True)
class Group(Rule):
    """A JSON object. Its `keys` may be filled in later, for one that can contain itself."""

    keys: dict[str, Rule] = field(default_factory=dict)
    required: Sequence[str] = ()
    # A key, and another that it cannot do without.
    needs: Mapping[str, str] = field(default_factory=dict)
    may_be_text: bool = False

    def _faults(self, value: Any, known_only: bool) -> Sequence[Fault]:
        if not isinstance(value, dict) or not self.test(value):
            return () if self.may_be_text and isinstance(value, str) else self._wrong(value)
        found = [
            Fault(key, f"It is required, and must be {self.keys[key].wanted}.", "")
            for key in self.required
            if key not in value
        ]
        for key, needed in self.needs.items():
            if key in value and value.get(needed) is None:
                found.append(Fault(needed, f"It is required with {key}, and must be {self.keys[needed].wanted}.", ""))
        for key, item in value.items():
            if rule := self.keys.get(key):
                if faults := rule.faults(item, known_only=known_only):
                    found += [fault.under(key) for fault in faults]
            elif known_only:
                found.append(Fault(key, "The standard has no such key.", item))
        return found


def text(wanted: str, test: Callable[[str], Any] = lambda value: True) -> Rule:
    return Rule(wanted, lambda value: isinstance(value, str) and test(value))


def containing(wanted: str, pattern: str) -> Rule:
    return text(wanted, re.compile(pattern).search)


def one_of(*words: str) -> Rule:
    return text(" or ".join(f"“{word}”" for word in words), lambda value: value in words)


def many(item: Rule, **options: Any) -> Many:
    return Many(f"a list in which each item is {item.wanted}", item=item, **options)


def group(name: str, keys: dict[str, Rule], required: Iterable[str] = (), **options: Any) -> Group:
    return Group(name, keys=keys, required=tuple(required), **options)


def optional(**keys: Rule) -> dict[str, Rule]:
    """These keys, each allowed to be null."""
    return {key: replace(rule, may_be_null=True) for key, rule in keys.items()}


def redactable(keys: dict[str, Rule], *, but: Iterable[str] = ()) -> dict[str, Rule]:
    return {key: rule if key in but else _redactable(rule) for key, rule in keys.items()}


def _redactable(rule: Rule) -> Rule:
    if isinstance(rule, Many):
        rule = replace(rule, item=_redactable(rule.item))
    return replace(rule, may_be_redacted=True)


ANY_TEXT = text("text")
TEXT = text("text that is not empty", bool)
ADDRESS = text(str(GUIDES["download_url"]), is_uri)
MEDIA = text(str(GUIDES["media_type"]), MEDIA_TYPE.fullmatch)
MAILTO = text(
    "an e-mail address after mailto:, such as mailto:data@example.org",
    re.compile(r"mailto:[\w~!$&'()*+,;=:.-]++@(?=[\w.-]+?\.[\w.-])[\w.-]++").fullmatch,
)
ACCESS_LEVEL = one_of(PUBLIC, RESTRICTED, NON_PUBLIC)
RIGHTS = text(f"text of 1 to {LONGEST_RIGHTS} characters", lambda value: 0 < len(value) <= LONGEST_RIGHTS)
KEYWORDS = many(text("a word or phrase, such as “parks”", bool), may_be_empty=False)
INVESTMENT = containing(str(GUIDES["investment_uii"]), "[0-9]{3}-[0-9]{9}")


def distinct(item: Rule) -> Rule:
    return many(item, may_be_empty=False, is_unique=True)


FEDERAL_CODES = {
    "bureauCode": distinct(containing(str(GUIDES["bureau_codes"]), "[0-9]{3}:[0-9]{2}")),
    "programCode": distinct(containing(str(GUIDES["program_codes"]), "[0-9]{3}:[0-9]{3}")),
}
# The same in 1.0 and 1.1.
EXPANDED = optional(
    dataQuality=Rule("true or false, without quotes", lambda value: isinstance(value, bool)),
    landingPage=ADDRESS,
    language=many(text(str(GUIDES["languages"]), LANGUAGE_TAG.fullmatch)),
    references=distinct(ADDRESS),
    spatial=TEXT,
    systemOfRecords=TEXT,
    theme=distinct(TEXT),
)
