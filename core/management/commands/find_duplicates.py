import json
from argparse import ArgumentParser
from collections import Counter
from typing import Any

from core.curation.duplicates.candidates import find_duplicates
from core.curation.duplicates.pairs import open_pairs
from core.curation.duplicates.rules import duplicate_rules
from core.management.terminal import DataCommand


class Command(DataCommand):
    help = "Look for likely duplicates. Nothing is merged: staff decide in the admin."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="Print every open pair, as JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        find_duplicates()
        if options["json"]:
            self._print_pairs()
            return
        counts = Counter(open_pairs().order_by().values_list("table", flat=True).iterator())
        for name in duplicate_rules():
            self.stdout.write(f"{name:<14}{counts[name]:>9,} likely pair{'' if counts[name] == 1 else 's'}")
        self.stdout.write("Compare and merge them in the admin, under Duplicates.")

    def _print_pairs(self) -> None:
        """One at a time, as there may be a great many."""
        self.stdout.write('{"pairs": [', ending="")
        for number, pair in enumerate(open_pairs().iterator()):
            ids = [str(pair.first_id), str(pair.second_id)]
            line = json.dumps({"kind": pair.table, "ids": ids, "score": pair.score, "reasons": pair.reasons})
            self.stdout.write(f"{',' if number else ''}\n  {line}", ending="")
        self.stdout.write("\n]}")
