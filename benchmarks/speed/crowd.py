"""Many visitors at once, each asking for the next page as soon as the last has come."""

import time
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from http.client import HTTPException
from typing import NamedTuple

from benchmarks.speed.browsing import Visitor, percentile
from benchmarks.speed.figures import duration, heading, judge, note
from benchmarks.speed.sites import Size
from benchmarks.speed.traffic import Page, Traffic, share_of_repeats
from core.languages import LANGUAGES

VISITORS = 50
TIMES_THE_RELEASE = 2
# It names no need outright, so the sentence encoder is asked.
_STORY = "/services/?q=the+cupboards+are+bare+until+friday&near=Springfield+County"


class Request(NamedTuple):
    began: float
    seconds: float
    outcome: str


def browse(url: str, pages: Iterable[Page]) -> list[Request]:
    """One visit, with a connection and cookies of its own."""
    requests = []
    with closing(Visitor(url)) as visitor:
        for page in pages:
            headers = {"Accept": "text/html,*/*;q=0.8", "Accept-Language": page.languages}
            headers |= {"Referer": url + page.came_from} if page.came_from else {}
            began = time.monotonic()
            try:
                outcome = str(visitor.ask(page.path, headers))
            except (OSError, HTTPException) as error:
                outcome = type(error).__name__
                visitor.close()
            requests.append(Request(began, time.monotonic() - began, outcome))
    return requests


def measure(size: Size, url: str, pages: int) -> None:
    heading(f"A crowd of {VISITORS}, {size} services")
    traffic = Traffic(size.file("directory"))
    warming, visits = traffic.visits(pages // 10), traffic.visits(pages)
    note("The requests", f"{pages:,}, of which {share_of_repeats(visits, warming):.0%} repeat an earlier one")
    ours = _rate("This code", url, warming, visits)
    # So that the figure for memory is of processes that have loaded everything.
    _send(url, [[Page("search", _STORY, code) for code in LANGUAGES]] * 8)
    if size.release:
        size.release.settle("directory")
        with size.release.home.serving() as (release_url, _):
            theirs = _rate("The release", release_url, warming, visits)
        ratio = ours / theirs
        judge("Against the release", f"{ratio:.2f} times, at least {TIMES_THE_RELEASE}", ratio >= TIMES_THE_RELEASE)


def _rate(label: str, url: str, warming: list[list[Page]], visits: list[list[Page]]) -> float:
    """Pages a second. A request that failed is not one."""
    _send(url, warming)
    start = time.monotonic()
    requests = _send(url, visits)
    failures = Counter(each.outcome for each in requests if each.outcome != "200")
    rate = (len(requests) - failures.total()) / (time.monotonic() - start)
    p95 = duration(percentile((each.seconds for each in requests), 0.95))
    failed = f"{failures.total()} failed {dict(failures) or ''}".strip()
    judge(label, f"{rate:.1f} requests a second, p95 {p95}, {failed}", not failures)
    return rate


def _send(url: str, visits: list[list[Page]]) -> list[Request]:
    with ThreadPoolExecutor(VISITORS) as crowd:
        return [request for each in crowd.map(partial(browse, url), visits) for request in each]
