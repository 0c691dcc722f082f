"""How often search finds the need that a messy sentence asks for. It uses the site's database, and changes nothing."""

import argparse
import os
import tomllib
from pathlib import Path

import django

QUERIES = Path(__file__).with_name("understanding_queries.toml")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", action="store_true", help="print every miss")
    options = parser.parse_args()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "waypost.settings")
    django.setup()
    from core.search.words import understand

    for group, judged in tomllib.loads(QUERIES.read_text("utf-8")).items():
        right = 0
        for text, keys in judged.items():
            found = {each.need.key for each in understand(text).mentions if each.is_wanted and each.weight == 1}
            is_right = found <= set(keys.split()) and bool(found) == bool(keys)
            right += is_right
            if options.each and not is_right:
                print(f"  {text}: {' '.join(sorted(found))}, not {keys}")
        print(f"{group}: {right} of {len(judged)}")


if __name__ == "__main__":
    main()
