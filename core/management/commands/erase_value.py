import sys
from argparse import ArgumentParser
from typing import Any

from core.exchange.erasure.erase import erase, find
from core.management.terminal import DataCommand


class Command(DataCommand):
    help = "Erase someone's private details from records, history and job files. Without --yes, only show where."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "value", metavar="VALUE", help="Give - to read it from standard input, and keep it out of shell history."
        )
        parser.add_argument("--reason", default="", help="For the record of the erasure.")
        parser.add_argument("--yes", action="store_true", help="Erase it. This cannot be undone.")

    def handle(self, *args: Any, value: str, reason: str, yes: bool, **options: Any) -> None:
        if value == "-":
            value = sys.stdin.readline()
        places = find(value)
        for place in places:
            self.stdout.write(f"{place.title}: {place.count:,}{'' if place.is_erased else ' (change it yourself)'}")
            for example in () if yes else place.examples:
                self.stdout.write("  " + "".join(each if each.isprintable() else " " for each in example))
        if not places:
            self.stdout.write("It was found nowhere.")
        if yes:
            self.stdout.write(
                f"{erase(value, reason=reason)} is recorded. Backups made before now still hold the value."
            )
        else:
            self.stdout.write("Nothing was changed. Add --yes to erase it and keep it out of later imports.")
