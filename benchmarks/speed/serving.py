"""The figures of pages, the API, the admin and downloads, over HTTP on loopback."""

import json
import shutil
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from statistics import median
from urllib.parse import quote_plus

from benchmarks.speed import crowd, datasette_site
from benchmarks.speed.browsing import Visitor, percentile
from benchmarks.speed.directory_data import read_table
from benchmarks.speed.figures import at_most, compare, duration, heading, judge, note
from benchmarks.speed.sites import GENERATED, Size
from benchmarks.speed.words import queries
from benchmarks.speed.work import megabytes

PARTS = ("search", "crowd", "api", "admin", "download")
SERVICES = "/admin/directory/service/"
ADMIN_PAGES = {
    "Dashboard": "/admin/",
    "List of services": SERVICES,
    "List of services, searched": f"{SERVICES}?q=dental",
    "List of organizations": "/admin/directory/organization/",
    "List of locations": "/admin/directory/location/",
    "List of datasets": "/admin/catalog/dataset/",
    "List of opportunities": "/admin/feeds/opportunity/",
}


class Serving:
    def __init__(self, repeats: int, datasette: str | None, *, baselines: bool = True) -> None:
        self.repeats = repeats
        self.datasette = datasette
        self.baselines = baselines
        # Each figure at the first size, which the later ones are judged against.
        self._usual: dict[str, float] = {}
        self._has_had_crowd = False

    def measure(self, size: Size, parts: Sequence[str]) -> None:
        size.settle("directory")
        if "download" in parts:
            exported, _ = size.export("directory", "hsds-json", "export.json")
            shutil.copy(exported, size.home.folder / "static/services.json")
        with size.home.serving() as (self.url, pid):
            for part in parts:
                getattr(self, f"_{part}")(size)
            if peak := _largest_below(pid):
                judge("Largest web process", f"{peak:.0f} MB, under 500 MB", peak < 500)

    def _search(self, size: Size) -> None:
        heading(f"A search results page, {size} services")
        # The server answers once it has warmed up.
        Visitor(self.url).time("/robots.txt")
        note("The first search after a start", duration(Visitor(self.url).time("/services/?q=hot+meals")))
        ours = self._searches(self.url, "/services/?q=")
        theirs, earlier = {}, {}
        if self.baselines and self.datasette:
            with datasette_site.datasette(self.datasette, size) as url:
                theirs = self._searches(url, datasette_site.PAGE)
        elif self.baselines:
            note("Datasette", "not found, so not measured")
        if size.release:
            size.release.settle("directory")
            with size.release.home.serving() as (url, _):
                earlier = self._searches(url, "/services/?q=")
        for label, seconds in ours.items():
            if theirs:
                at_most(f"{label}, against Datasette", seconds, theirs[label], 1)
            if earlier:
                compare(f"{label}, against the release", seconds, earlier[label])
            self._against_usual(label, seconds, 3)

    def _searches(self, url: str, path: str) -> dict[str, float]:
        visitor, figures = Visitor(url), {}
        for number in range(self.repeats):
            visitor.time(f"{path}evening+meals+{number}")
        for name, texts in queries(self.repeats * 8).items():
            times = [visitor.time(path + quote_plus(text)) for text in texts]
            figures |= {f"Median of {name}": median(times), f"p95 of {name}": percentile(times, 0.95)}
        return figures

    def _crowd(self, size: Size) -> None:
        """At the usual size only."""
        if not self._has_had_crowd:
            crowd.measure(size, self.url, self.repeats * 200)
        self._has_had_crowd = True

    def _api(self, size: Size) -> None:
        heading(f"50 full services from the HSDS API, {size} services")
        visitor, path = Visitor(self.url), "/api/hsds/v3/services?full=true&per_page=50"
        first = visitor.typical(path, self.repeats * 2)
        pages, length = json.loads(visitor.body)["total_pages"], len(visitor.body)
        last = visitor.typical(f"{path}&page={pages}", self.repeats * 2)
        if self.baselines:
            nested = visitor.typical("/baseline/services", self.repeats)
            note("Sizes of the two answers", f"{length // 1000} kB against {len(visitor.body) // 1000} kB")
            at_most("Against nested serializers", first, nested, 0.2)
        at_most("The last page against the first", last, first, 2)

    def _admin(self, size: Size) -> None:
        heading(f"The admin, {size} services")
        visitor = Visitor(self.url, size.settle(*GENERATED))
        for label, path in ADMIN_PAGES.items():
            self._against_usual(label, visitor.typical(path, self.repeats // 2 + 1), 2)
        services = islice(read_table(size.file("directory"), "service"), self.repeats)
        forms = [f"{SERVICES}{service['id']}/change/" for service in services]
        self._against_usual("A service's form", median(map(visitor.time, forms)), 2)
        saves = [visitor.save(form, description="Hot meals on weekdays.") for form in forms]
        self._against_usual("Saving a service", median(saves), 2)

    def _download(self, size: Size) -> None:
        heading(f"A prepared download, {size} services")
        visitor, repeats = Visitor(self.url), self.repeats // 3 + 1
        static = visitor.typical("/services.json", repeats)
        prepared = visitor.typical("/downloads/hsds-json", repeats)
        at_most(f"{len(visitor.body) / 1e6:.0f} MB of hsds-json, against a static file", prepared, static, 1.5)
        unchanged = visitor.time("/downloads/hsds-json", etag=visitor.etag, expect=304)
        note("With a matching ETag", f"304 in {duration(unchanged)}")

    def _against_usual(self, label: str, seconds: float, times: float) -> None:
        if label in self._usual:
            at_most(f"{label}, against the usual size", seconds, self._usual[label], times)
        else:
            self._usual[label] = seconds
            note(label, duration(seconds))


def _largest_below(pid: int | str) -> float:
    children = Path(f"/proc/{pid}/task/{pid}/children")
    below = children.read_text().split() if children.exists() else []
    return max([megabytes(pid, "VmHWM"), *map(_largest_below, below)])
