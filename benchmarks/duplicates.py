"""Scores `find_duplicates` on a labelled file of Chicago's early-childhood sites, through the commands.

    python benchmarks/duplicates.py chicago-duplicates.csv

The file comes from dedupeio/dedupe-examples (MIT), labelled by Derek Eder and Forest Gregg. Waypost never sees
its `True Id` column. The true sites are split in two by a hash: the rules were adjusted on the tuning half only.
"""

import argparse
import csv
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from itertools import combinations, product
from pathlib import Path

MANAGE = Path(__file__).resolve().parents[1] / "manage.py"
Row = dict[str, str]
Pairs = set[tuple[int, int]]
# Each row's service is keyed by the row's number, which leads to the location that the row became.
LOCATIONS = """
import json
from directory.models import ServiceAtLocation
print(json.dumps(list(ServiceAtLocation.objects.values_list("service__source_key", "location")), default=str))
"""


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: list[Row]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def as_sheet(rows: list[Row], folder: Path) -> Path:
    unlabelled = [{name: value for name, value in row.items() if name != "True Id"} for row in rows]
    return write_rows(folder / "sites.csv", [{"ID": str(n), **row} for n, row in enumerate(unlabelled)])


def as_package(rows: list[Row], folder: Path) -> Path:
    """HSDS tables with one location a row."""
    tables: dict[str, list[Row]] = defaultdict(list)
    tables["organizations"].append({"id": "all", "name": "Early childhood programs"})
    for key, row in ((str(number), row) for number, row in enumerate(rows)):
        tables["locations"].append({"id": key, "name": row["Site name"], "location_type": "physical"})
        tables["services"].append({"id": key, "organization_id": "all", "name": f"Row {key}", "status": "active"})
        tables["service_at_location"].append({"id": key, "service_id": key, "location_id": key})
        street = {"address_1": row["Address"], "postal_code": row["Zip"], "address_type": "physical"}
        tables["addresses"].append({"id": key, "location_id": key, **street})
        if row["Phone"].strip():
            tables["phones"].append({"id": key, "location_id": key, "number": row["Phone"]})
    (package := folder / "package").mkdir()
    for name, table in tables.items():
        write_rows(package / f"{name}.csv", table)
    return package


def pairs_within(labels: dict[int, object]) -> Pairs:
    groups = defaultdict(list)
    for number, label in sorted(labels.items()):
        groups[label].append(number)
    return {pair for group in groups.values() for pair in combinations(group, 2)}


def row_pairs(locations: dict[int, str], found: list[list[str]]) -> Pairs:
    """Rows that were read as one location, and rows of two locations that were found to be duplicates."""
    rows = defaultdict(list)
    for number, location in locations.items():
        rows[location].append(number)
    offered = {(min(pair), max(pair)) for one, other in found for pair in product(rows[one], rows[other])}
    return pairs_within(dict(locations)) | offered


def plain_rule(rows: list[Row]) -> Pairs:
    """Same house number and first street word, not counting a direction."""
    pattern = re.compile(r"\s*(\d+)\S*\s+(?:(?:[nsew]|north|south|east|west)\b\W*)?(\w+)")
    matches = {number: pattern.match(row["Address"].lower()) for number, row in enumerate(rows)}
    return pairs_within({number: match.groups() for number, match in matches.items() if match})


def half_of(row: Row) -> str:
    return "held out" if hashlib.sha256(row["True Id"].encode()).digest()[0] % 2 else "tuning"


def scores(rows: list[Row], found: Pairs, part: str = "all") -> tuple[float, float, float]:
    """Pairwise precision, recall and F1. A wrong pair across the halves counts only for the whole file."""
    inside = {number for number, row in enumerate(rows) if part in ("all", half_of(row))}
    true = pairs_within({number: rows[number]["True Id"] for number in inside})
    found = {pair for pair in found if inside.issuperset(pair)}
    right = len(found & true)
    return right / max(len(found), 1), right / len(true), 2 * right / (len(found) + len(true))


def through_waypost(path: Path, home: Path) -> tuple[dict[int, str], list[list[str]]]:
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}

    def run(*arguments: str) -> str:
        command = [sys.executable, str(MANAGE), *arguments]
        return subprocess.check_output(command, env=environment | {"WAYPOST_HOME": str(home)}, text=True)

    run("import_data", str(path))
    pairs = json.loads(run("find_duplicates", "--json"))["pairs"]
    locations = {int(key): pk for key, pk in json.loads(run("shell", "--verbosity", "0", "--command", LOCATIONS))}
    return locations, [pair["ids"] for pair in pairs if pair["kind"] == "location"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    rows = read_rows(parser.parse_args().file)
    methods = {"Same house number and first street word": plain_rule(rows)}
    for name, prepare in (("HSDS package", as_package), ("Flat sheet", as_sheet)):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder).chmod(0o755)
            locations, found = through_waypost(prepare(rows, Path(folder)), Path(folder) / "home")
        print(f"{name}: {len(locations)} rows became {len(set(locations.values()))} locations", file=sys.stderr)
        if joined := row_pairs(locations, []):
            methods[f"{name}, import alone"] = joined
        methods[f"{name}, then find_duplicates"] = row_pairs(locations, found)
    print("| Method | Precision | Recall | F1 | F1, tuning half | F1, held-out half |\n|---|---|---|---|---|---|")
    for name, pairs in methods.items():
        figures = [*scores(rows, pairs), *(scores(rows, pairs, part)[2] for part in ("tuning", "held out"))]
        print(f"| {name} | {' | '.join(f'{figure:.3f}' for figure in figures)} |")


if __name__ == "__main__":
    main()
