"""Seeded visits to the generated directory. Change the mix only with the target, or figures cannot be compared."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks.speed.directory_data import read_table
from benchmarks.speed.words import Writer

SHARES = {"home": 0.15, "list": 0.2, "search": 0.3, "listing": 0.35}
PAGES_IN_A_VISIT = 4
IN_SPANISH, WITH_A_PLACE, NEVER_REPEATED = 0.15, 0.3, 0.35
POPULAR_SEARCHES = 300
_ENGLISH = ("en-US,en;q=0.9", "en-US,en;q=0.5", "en-US", "en-GB,en-US;q=0.9,en;q=0.8")
_SPANISH = ("es-US,es;q=0.9,en;q=0.8", "es-419,es;q=0.9", "es-MX")
_POPULAR_IN_SPANISH = (
    "comida", "ayuda con la renta", "refugio", "clínica", "banco de comida", "vivienda", "dentista", "trabajo",
    "abogado de inmigración", "ropa", "clases de inglés", "pagar la luz", "guardería", "transporte", "pañales",
)  # fmt: skip
_SENTENCES = ("I need {} for my mother", "where can we get {}", "my son was told to look for {}")
_FILTERS = ({"open_at": "now"}, {"open_at": "now"}, {"free": "true"}, {"language": "es"}, {"age": "65"})
_LISTINGS = {"service": 0.8, "organization": 0.12, "location": 0.08}


class Page(NamedTuple):
    kind: str
    path: str
    languages: str = _ENGLISH[0]
    # The page of this site whose link was followed.
    came_from: str = ""


class Traffic:
    def __init__(self, package: Path) -> None:
        self.make = Writer("traffic")
        self.ids = {table: [row["id"] for row in read_table(package, table)] for table in _LISTINGS}
        terms = list(read_table(package, "taxonomy_term"))
        self.categories = [row["id"] for row in sorted(terms, key=lambda row: bool(row["parent_id"]))]
        # Visitors live where the services are.
        addresses = read_table(package, "address")
        self.places = [(row["postal_code"], f"{row['city']}, {row['state_province']}") for row in addresses]
        self.asked: set[str] = set()
        self.popular = [self._new_words(1, 2) for _ in range(POPULAR_SEARCHES)]

    def visits(self, pages: int) -> list[list[Page]]:
        """Further ones each time, with so many pages in all."""
        visits = []
        while pages > 0:
            visits.append(list(self._visit())[:pages])
            pages -= len(visits[-1])
        return visits

    def _visit(self) -> Iterator[Page]:
        make = self.make
        is_spanish = make.random() < IN_SPANISH
        languages = make.choice(_SPANISH if is_spanish else _ENGLISH)
        near = make.sometimes(WITH_A_PLACE, make.choice(self.places)[make.random() < 0.3])
        last = results = ""
        while not last or make.random() > 1 / PAGES_IN_A_VISIT:
            [kind] = make.choices(list(SHARES), list(SHARES.values()))
            if kind == "listing":
                yield Page(kind, last := self._listing(), languages, results)
                continue
            path = "/" if kind == "home" else self._list(near) if kind == "list" else self._search(near, is_spanish)
            yield Page(kind, path, languages, last)
            last, results = path, results if kind == "home" else path

    def _list(self, near: str) -> str:
        make = self.make
        if make.random() < 0.1:
            return _address(make.choice(["/organizations/", "/locations/"]), **self._later_page())
        category = make.sometimes(0.6, self._by_zipf(self.categories))
        return _address("/services/", category=category, near=near, **self._filter(0.3), **self._later_page())

    def _search(self, near: str, is_spanish: bool) -> str:
        make = self.make
        if make.random() > NEVER_REPEATED:
            words = self._by_zipf(list(_POPULAR_IN_SPANISH) if is_spanish else self.popular)
        else:
            words = (make.sometimes(0.25, make.choice(_SENTENCES)) or "{}").format(self._new_words(1, 3))
        return _address(make.choice(["/search/", "/services/"]), q=words, near=near, **self._filter(0.1))

    def _listing(self) -> str:
        [table] = self.make.choices(list(_LISTINGS), list(_LISTINGS.values()))
        return f"/{table}s/{self.ids[table][self.make.skewed(len(self.ids[table]))]}/"

    def _filter(self, share: float) -> dict[str, str]:
        return self.make.choice(_FILTERS) if self.make.random() < share else {}

    def _later_page(self) -> dict[str, str]:
        return {"page": self.make.sometimes(0.2, str(2 + self.make.skewed(5)))}

    def _by_zipf(self, ranked: list[str]) -> str:
        return self.make.choices(ranked, cum_weights=list(accumulate(1 / (n + 1) for n in range(len(ranked)))))[0]

    def _new_words(self, least: int, most: int) -> str:
        while (words := " ".join(self.make.words(self.make.randint(least, most)))) in self.asked:
            pass
        self.asked.add(words)
        return words


def share_of_repeats(visits: list[list[Page]], before: list[list[Page]]) -> float:
    """Of pages whose address has already been asked for in the same language."""
    earlier, pages = (
        [(page.path, page.languages[:2]) for visit in each for page in visit] for each in (before, visits)
    )
    return 1 - len(set(pages) - set(earlier)) / len(pages)


def _address(path: str, **parameters: str) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value})
    return f"{path}?{query}" if query else path
