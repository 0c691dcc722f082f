"""One visitor on one connection, who times each request to its last byte."""

import http.client
import time
from collections.abc import Iterable
from statistics import median
from urllib.parse import urlencode, urlsplit

import lxml.html


class Visitor:
    def __init__(self, url: str, session: str = "") -> None:
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=600)
        self._cookies = {"sessionid": session} if session else {}
        self._last_used = 0.0
        self.body = b""
        self.etag = ""

    def ask(self, path: str, headers: dict[str, str], form: str | None = None) -> int:
        """The answer's status."""
        if self._cookies:
            headers = headers | {"Cookie": "; ".join(map("=".join, self._cookies.items()))}
        if time.perf_counter() - self._last_used > 1:
            # The server may have closed an idle connection.
            self.close()
        self._connection.request("POST" if form else "GET", path, form, headers)
        response = self._connection.getresponse()
        self.body = response.read()
        self._last_used = time.perf_counter()
        self.etag = response.headers.get("ETag", "")
        for cookie in response.headers.get_all("Set-Cookie", ()):
            name, _, value = cookie.split(";")[0].partition("=")
            # The admin's messages would pile up, since no redirect is followed.
            if name != "messages":
                self._cookies[name] = value
        return response.status

    def close(self) -> None:
        self._connection.close()

    def time(self, path: str, *, form: str | None = None, expect: int = 200, etag: str = "") -> float:
        headers = {"If-None-Match": etag} if etag else {}
        headers |= {"Content-Type": "application/x-www-form-urlencoded"} if form else {}
        start = time.perf_counter()
        if (status := self.ask(path, headers, form)) != expect:
            raise RuntimeError(f"{path} answered {status}, not {expect}.")
        return self._last_used - start

    def typical(self, path: str, repeats: int) -> float:
        """The median, after two requests to warm up."""
        return median([self.time(path) for _ in range(repeats + 2)][2:])

    def save(self, path: str, **changes: str) -> float:
        """Open an admin form, and time sending it back with these changes."""
        self.time(path)
        form = lxml.html.fromstring(self.body.decode()).xpath("//form[contains(@id, '_form')]")[0]
        for blank in form.xpath(".//template"):
            blank.drop_tree()
        values = [(name, changes.get(name, value.removeprefix("\n"))) for name, value in form.form_values()]
        return self.time(path, form=urlencode(values), expect=302)


def percentile(times: Iterable[float], share: float) -> float:
    ordered = sorted(times)
    return ordered[round(share * (len(ordered) - 1))]
