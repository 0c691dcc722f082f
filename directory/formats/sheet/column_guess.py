"""A guess at a sheet's columns while it is being made."""

from collections.abc import Sequence

from core.exchange.mapping import KEEP, Samples, Target
from directory.formats.sheet import content
from directory.formats.sheet.columns import FOR_MAIL
from directory.formats.sheet.headers import read_headers

NAMES = ("name", "location", "organization")
# A table with none of these is no list of places to turn to.
WAYS_TO_FIND = {"street", FOR_MAIL, "city", "phone", "hours", "latitude", "point", "website", "email", "monday", "days"}


class ColumnGuess:
    def __init__(self, samples: Samples, targets: Sequence[Target]) -> None:
        self.samples = samples
        self.rows = max(map(len, samples.values()), default=0)
        self.headers = read_headers(list(samples))
        self.words = {header: read.text for header, read in self.headers.items()}
        self.repeating = {target.name for target in targets if target.repeats}
        self.columns = dict.fromkeys(samples, KEEP)
        # The positions of the columns that name a person, and the headers of all that only staff may see.
        self.people: list[int] = []
        self.private: set[str] = set()

    def unknown(self) -> list[str]:
        return [header for header, name in self.columns.items() if name == KEEP and header not in self.private]

    def has(self, *targets: str) -> bool:
        """Whether a fair share of the rows have one of them."""
        filled = (len(self.samples[header]) for header, name in self.columns.items() if name in targets)
        return any(count * 4 >= self.rows for count in filled)

    def offer(self, header: str, *targets: str) -> None:
        free = [name for name in targets if name in self.repeating or name not in self.columns.values()]
        if free and self.columns[header] == KEEP:
            self.columns[header] = free[0]

    def mostly(self, header: str, test: content.Test, share: float = 0.5) -> bool:
        return content.mostly(self.samples[header], test, share)
