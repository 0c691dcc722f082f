"""Counts each client's requests in PostgreSQL, so that every process and machine shares the count."""

import ipaddress
import math
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import connection, models
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.sql import fetch_all


class RateCount(models.Model):
    # A keyed hash of the limit's name and the client, from which no address can be read.
    key = models.CharField(primary_key=True)
    count = models.IntegerField()
    ends_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key


@dataclass(frozen=True)
class RateLimit:
    """At most `most` uses in a window, which opens with the first of them. A `most` of 0 is no limit."""

    name: str
    most: int
    window: timedelta

    def wait(self, request: HttpRequest) -> int:
        """Count this request. Returns 0 if it may go on, or else the seconds until one may."""
        return self.wait_for(_network(client_address(request)))

    def wait_for(self, client: str) -> int:
        """As `wait`, for a client known by something else, such as an e-mail address."""
        if not self.most:
            return 0
        now = timezone.now()
        key = salted_hmac(f"rate limit {self.name}", client, algorithm="sha256").hexdigest()[:32]
        # A count is not worth a wait for the disk, unless it shares its transaction with other writes.
        hurry = "NULL" if connection.in_atomic_block else "set_config('synchronous_commit', 'off', true)"
        [(count, ends_at, _)] = fetch_all(
            f"""INSERT INTO core_ratecount AS old (key, count, ends_at) VALUES (%(key)s, 1, %(end)s)
               ON CONFLICT (key) DO UPDATE SET
                   count = CASE WHEN old.ends_at <= %(now)s THEN 1 ELSE least(old.count, %(most)s) + 1 END,
                   ends_at = CASE WHEN old.ends_at <= %(now)s THEN %(end)s ELSE old.ends_at END
               RETURNING count, ends_at, {hurry}""",
            {"key": key, "now": now, "end": now + self.window, "most": self.most},
        )
        return 0 if count <= self.most else math.ceil((ends_at - now).total_seconds())


def client_address(request: HttpRequest) -> str:
    """Each of our `PROXY_COUNT` proxies adds one entry to X-Forwarded-For. Any before those are the client's word."""
    direct = request.META.get("REMOTE_ADDR", "")
    forwarded = [each.strip() for each in request.headers.get("X-Forwarded-For", "").split(",")]
    if not 0 < settings.PROXY_COUNT <= len(forwarded):
        return direct
    entry = forwarded[-settings.PROXY_COUNT]
    # Some proxies add the port.
    host = entry[1:].partition("]")[0] if entry.startswith("[") else entry
    try:
        return str(ipaddress.ip_address(host.partition(":")[0] if host.count(":") == 1 else host))
    except ValueError:
        return direct


def forget_old_counts() -> None:
    RateCount.objects.filter(ends_at__lte=timezone.now()).delete()


def _network(address: str) -> str:
    """One IPv6 customer has a whole /64 to choose from."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Address(int(parsed) >> 64 << 64))
