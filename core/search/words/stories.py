"""The texts from which the sentence encoder learns what each need is about."""

import hashlib
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from core.search.words.common_words import DATA
from core.search.words.thesaurus import NeedRole, Thesaurus

# In the place of a need's key, for sentences that ask for no help.
NO_NEED = "no need"
# Among the stories of danger, those that only resemble them.
CALM = "calm"
PLAINEST_WORDINGS = 2


class Texts(NamedTuple):
    phrases: tuple[str, ...]
    stories: tuple[str, ...]

    @property
    def digest(self) -> str:
        return hashlib.sha256("\n".join((*self.phrases, "", *self.stories)).encode()).hexdigest()[:16]


@cache
def stories() -> dict[str, tuple[str, ...]]:
    """By the need's key."""
    return {key: lines for path in sorted((DATA / "stories").glob("*.toml")) for key, lines in _read(path).items()}


@cache
def requests() -> dict[str, tuple[str, ...]]:
    """By the key of the need that each asks for. Unlike the stories, they have no part in telling danger."""
    return {key: lines for path in sorted((DATA / "requests").glob("*.toml")) for key, lines in _read(path).items()}


def danger_stories() -> dict[str, tuple[str, ...]]:
    return _read(DATA / "danger_stories.toml")


def _read(path: Path) -> dict[str, tuple[str, ...]]:
    return {key: tuple(text.strip().splitlines()) for key, text in tomllib.loads(path.read_text("utf-8")).items()}


@lru_cache(maxsize=1)
def texts_by_need(thesaurus: Thesaurus) -> dict[str, Texts]:
    texts = {NO_NEED: Texts((), stories()[NO_NEED])}
    for key, need in thesaurus.by_key.items():
        phrases = tuple(filter(None, (need.name, need.name_es, *need.wording[:PLAINEST_WORDINGS], *need.said)))
        if phrases and need.role != NeedRole.GROUP:
            texts[key] = Texts(phrases, stories().get(key, ()) + requests().get(key, ()))
    return texts
