"""Seeded prose in which a few words are everywhere and most are rare, as in a real directory."""

import random
from functools import cache
from itertools import accumulate, product
from uuid import UUID

_JOINING = "and for the to of with in a who or are at by their on".split()  # noqa: SIM905
# The commonest first.
EVERYDAY = """
    services provides program families assistance support community children health care help people adults food
    residents education youth free income housing counseling information referrals emergency individuals seniors
    medical training low case management mental school home groups center classes treatment legal financial
    disabilities parents meals county transportation employment shelter women benefits crisis recovery clinic
    job pantry veterans prevention outreach advocacy application screening rent utility clothing therapy homeless
    students abuse violence dental substance nutrition skills activities weekly appointment insurance immigration
    tutoring literacy language English Spanish caregivers respite pregnancy infants teens mentoring summer camp
    recreation library computer tax preparation budgeting credit debt eviction tenant landlord repair heating
    cooling water electric bills vouchers furniture diapers formula groceries produce delivery breakfast lunch
    dinner showers laundry mail identification documents citizenship refugees interpreter hearing vision glasses
    wheelchair rides bus passes prescriptions vaccines testing diabetes cancer hospice grief addiction detox
    outpatient residential transitional permanent supportive reentry probation custody divorce adoption foster
    preschool daycare afterschool scholarships college diploma apprenticeship resume interview career business
    loans grants disaster flood storm relief pets gardening exercise swimming arts music peer hotline walk
    evening weekend confidential sliding scale donation volunteers neighborhood rural tribal farmworkers
""".split()  # noqa: SIM905
_SYLLABLES = "bal bren cor dal dun el fen gar hal ist jor kel lan mar nor os pel quin ros sel tam ul ven wil yar zan"
_ENDINGS = "a by den el ford ia ic in ley mont o on ra ton us wick"


@cache
def vocabulary() -> list[str]:
    """Everyday words, and then a long tail of made-up ones that stand for names and jargon."""
    syllables = _SYLLABLES.split()
    tail = ["".join(each) for each in product(syllables, ["", *syllables], ["", "a", "i"], _ENDINGS.split())]
    random.Random(0).shuffle(tail)
    return list(dict.fromkeys([*EVERYDAY, *tail]))


class Writer(random.Random):
    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        # Zipf's law, flattened at the top, where real text has its joining words.
        self._weights = list(accumulate((rank + 8) ** -1.3 for rank in range(len(vocabulary()))))

    def words(self, count: int) -> list[str]:
        return self.choices(vocabulary(), cum_weights=self._weights, k=count)

    def title(self, least: int = 2, most: int = 4) -> str:
        return " ".join(self.words(self.randint(least, most))).title()

    def proper_name(self) -> str:
        return self.choice(vocabulary()).title()

    def sentence(self) -> str:
        words = [
            f"{self.choice(_JOINING)} {word}" if self.random() < 0.4 else word
            for word in self.words(self.randint(5, 13))
        ]
        return " ".join(words).capitalize() + "."

    def prose(self, least: int = 1, most: int = 5) -> str:
        return " ".join(self.sentence() for _ in range(self.randint(least, most)))

    def uuid(self) -> str:
        return str(UUID(int=self.getrandbits(128), version=4))

    def sometimes(self, share: float, value: str) -> str:
        return value if self.random() < share else ""

    def skewed(self, count: int) -> int:
        """A number below `count`, the low ones likelier."""
        return int(count * self.random() ** 2)


def queries(count: int) -> dict[str, list[str]]:
    """No query comes twice, so that no cache can answer for the search."""
    writer, common = Writer("queries"), EVERYDAY[: count // 4]
    mixed: dict[str, None] = {}
    while len(mixed) < count:
        if (query := " ".join(writer.words(writer.choice([1, 1, 2, 2, 3])))) not in common:
            mixed[query] = None
    return {"mixed queries": list(mixed), "the commonest words": common}
