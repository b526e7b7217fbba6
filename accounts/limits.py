"""Limits on how often something is done, counted in the database so that all processes share them.

A count starts with the first use and ends a period later.
"""

import ipaddress
import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import F
from django.db.models.functions import Greatest
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.models import Counter
from jobs.models import delete_if_any

# One statement, so that uses at the same moment all count and no lock is held between round trips.
_ADD = """
    INSERT INTO accounts_counter AS old (key, uses, ends_at) VALUES (%(key)s, %(uses)s, %(ends_at)s)
    ON CONFLICT (key) DO UPDATE SET
        uses = excluded.uses + CASE WHEN old.ends_at > %(now)s THEN old.uses ELSE 0 END,
        ends_at = CASE WHEN old.ends_at > %(now)s THEN old.ends_at ELSE excluded.ends_at END
    RETURNING key, uses, ends_at
"""


class LimitReached(PermissionDenied):
    title = "A limit is reached"

    def __init__(self, refusal: str, ends_at: datetime) -> None:
        self.seconds = max(1, math.ceil((ends_at - timezone.now()).total_seconds()))
        minutes = math.ceil(self.seconds / 60)
        wait = "a minute" if minutes == 1 else f"{minutes} minutes" if minutes < 120 else f"{-(-minutes // 60)} hours"
        super().__init__(f"{refusal} Try again in {wait}.")


@dataclass(frozen=True)
class Limit:
    """Counts apart for each `who`. `allowed` is a number, or a key of the LIMITS setting, where 0 is no limit."""

    name: str
    allowed: int | str
    period: timedelta
    refusal: str

    @property
    def most(self) -> int:
        return settings.LIMITS[self.allowed] if isinstance(self.allowed, str) else self.allowed

    def take(self, who: object, uses: int = 1) -> None:
        """Count some uses, or count none and raise LimitReached."""
        if self.most and (counter := self.add(who, uses)).uses > self.most:
            self.give_back(who, uses)
            raise self.reached(counter)

    def check(self, who: object) -> None:
        """Raise LimitReached if nothing is left, without writing."""
        used_up = Counter.objects.filter(key=self._key(who), uses__gte=self.most, ends_at__gt=timezone.now())
        if self.most and (counter := used_up.first()):
            raise self.reached(counter)

    def add(self, who: object, uses: int = 1) -> Counter:
        """Count some uses, even beyond the limit."""
        now, stored = timezone.now(), connection.ops.adapt_datetimefield_value
        values = {"key": self._key(who), "uses": uses, "now": stored(now), "ends_at": stored(now + self.period)}
        (counter,) = Counter.objects.raw(_ADD, values)
        return counter

    def give_back(self, who: object, uses: int = 1) -> None:
        Counter.objects.filter(key=self._key(who)).update(uses=Greatest(F("uses") - uses, 0))

    def forget(self, who: object) -> None:
        Counter.objects.filter(key=self._key(who)).delete()

    def reached(self, counter: Counter) -> LimitReached:
        return LimitReached(self.refusal.format(most=self.most), counter.ends_at)

    def _key(self, who: object) -> str:
        """Hash who is counted, since most addresses that are counted are no user's."""
        return salted_hmac("accounts.limits", f"{self.name} {who}", algorithm="sha256").hexdigest()


GUESSES = Limit("guesses", 5, timedelta(minutes=5), "There were too many wrong passwords for this address.")
GUESSES_OF_CLIENT = Limit(
    "client's guesses", "sign_ins", timedelta(minutes=5), "There were too many wrong passwords from your network."
)
SIGN_ON_STEPS = Limit(
    "sign-on", "sign_ins", timedelta(minutes=5), "There were too many unfinished sign-ins from your network."
)
LINK_REQUESTS = Limit("links", 5, timedelta(hours=1), "Too many links were asked for this address.")
LINK_REQUESTS_OF_CLIENT = Limit(
    "client's links", "link_requests", timedelta(minutes=10), "Too many links were asked for from your network."
)
INVITATIONS = Limit(
    "invitations", "invitations", timedelta(days=1), "This would take you over the limit on invitations, {most} a day."
)
API_CALLS = Limit("API", "api_calls", timedelta(minutes=1), "You are over the limit on API calls, {most} a minute.")


def client_of(request: HttpRequest) -> str:
    """Name the client by its address or, in IPv6, its network, since one machine may use any address in that."""
    given = request.META.get("REMOTE_ADDR", "")
    try:
        address = ipaddress.IPv6Address(given)
    except ValueError:
        return str(given)
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def sweep() -> None:
    """Delete the counts whose period has ended."""
    delete_if_any(Counter.objects.filter(ends_at__lte=timezone.now()))
