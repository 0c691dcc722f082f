"""Visitors on loopback, during a large import and, for the last two thirds of the time, with Redis down.

It starts a site and a Redis of its own in a temporary folder, and stops them. It exits 1 if any request failed.
"""

import argparse
import csv
import random
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from benchmarks.speed.crowd import Request, browse
from benchmarks.speed.traffic import Page
from tests.support.faults import job
from tests.support.servers import Redis
from tests.support.site import Site, wait_until

NEEDS = ("food", "shelter", "dental", "legal", "rent", "counseling", "tutoring", "transport", "clothing", "childcare")
POSTCODES = ("60601", "60614", "60622", "60637", "60651")


def write_sheet(path: Path, services: int) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Organization", "Service", "Description", "Phone", "Address", "City", "State", "Zip", "Hours"])
        for n in range(services):
            need = NEEDS[n % len(NEEDS)]
            writer.writerow([
                f"{path.stem} agency {n // 4}", f"Help with {need} {n}", f"Free {need} help for neighbours.",
                f"(312) 555-01{n % 100:02}", f"{n + 1} Alder Street", "Chicago", "IL", POSTCODES[n % len(POSTCODES)],
                "Mon-Fri 9am-5pm",
            ])  # fmt: skip
    return path


def visit(site: Site, ids: list[str], seed: int, until: float) -> list[Request]:
    """One visitor, who asks for the next page as soon as the last has come."""
    choose = random.Random(seed).choice

    def pages() -> Iterator[Page]:
        while time.monotonic() < until:
            yield choose([
                Page("home", "/"), Page("list", "/services/"), Page("search", f"/search/?q={choose(NEEDS)}"),
                Page("search", f"/services/?q={choose(NEEDS)}&near={choose(POSTCODES)}"),
                Page("listing", f"/services/{choose(ids)}/"), Page("api", f"/api/hsds/v3/services/{choose(ids)}"),
            ])  # fmt: skip

    # Each request is a visit of its own, with a new connection and no cookies.
    return [request for page in pages() for request in browse(site.url, [page])]


def describe(title: str, requests: list[Request]) -> None:
    failures = Counter(each.outcome for each in requests if each.outcome != "200")
    line = f"{title}: {len(requests):,} requests, {failures.total()} failed {dict(failures) or ''}".strip()
    if len(requests) > 1:
        times = statistics.quantiles([each.seconds * 1000 for each in requests], n=20, method="inclusive")
        line += f"; median {times[9]:,.0f} ms, p95 {times[18]:,.0f} ms"
    print(line)


def processor_seconds(site: Site) -> Counter[str]:
    """So far, by part of the site, with that of the processes that each has started."""
    children = {each.name(): each for each in psutil.Process(site.process.pid).children()}
    parts = {part: children[f"waypost-{part}"] for part in ("web", "jobs", "upkeep")}
    parts["database"] = psutil.Process(int((site.home / "postgres/postmaster.pid").read_text().split()[0]))
    spent = Counter({"visitors": time.process_time()})
    for part, first in parts.items():
        for process in [first, *first.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                spent[part] += sum(process.cpu_times()[:4])
    return spent


def run(site: Site, redis: Redis, options: argparse.Namespace) -> bool:
    site.import_data(write_sheet(site.home.with_name("listed.csv"), options.listed))
    ids = site.python("print(*Service.objects.values_list('pk', flat=True)[:500])").split()
    large = write_sheet(site.home.with_name("large.csv"), options.imported)
    started = site.python(f"from core.exchange import jobs; print(jobs.enqueue(jobs.new_import({str(large)!r})).pk)")
    wait_until(lambda: job(site, started)["state"] != "queued")
    spent_before, until = processor_seconds(site), time.monotonic() + options.seconds
    with ThreadPoolExecutor(options.visitors) as crowd:
        visits = [crowd.submit(visit, site, ids, seed, until) for seed in range(options.visitors)]
        time.sleep(options.seconds / 3)
        redis.crash()
        crashed = time.monotonic()
    spent = processor_seconds(site) - spent_before
    requests = [request for each in visits for request in each.result()]
    describe("Redis up", [each for each in requests if each.began < crashed])
    describe("Redis down", [each for each in requests if each.began >= crashed])
    shares = ", ".join(f"{part} {seconds:.1f}" for part, seconds in spent.most_common())
    print(f"Processor seconds in all: {shares}. The web took {spent['web'] / len(requests) * 1000:.0f} ms a request.")
    state = job(site, started)["state"]
    print(f"When the visitors left, the import of {options.imported:,} services was: {state}.")
    return state in ("running", "done") and {each.outcome for each in requests} == {"200"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--listed", type=int, default=10_000, help="Services that the site has at the start.")
    parser.add_argument("--imported", type=int, default=100_000, help="Services in the import that runs meanwhile.")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="waypost-visitors-") as folder, Redis() as redis, ExitStack() as stack:
        # Empty settings, so that it can never be aimed at the database, storage or address of a real site.
        own = dict.fromkeys(["DATABASE_URL", "SITE_URL", "WAYPOST_STORAGE", "WAYPOST_STORAGE_OPTIONS"], "")
        site = Site(Path(folder) / "home", migrated=False, REDIS_URL=redis.url, **own)
        stack.callback(site.stop)
        passed = run(site.start(), redis, options)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
