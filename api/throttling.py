"""The limit on each user's API calls."""

import threading
from collections import Counter
from typing import TYPE_CHECKING

from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from accounts.limits import API_CALLS

if TYPE_CHECKING:
    # It imports this module.
    from rest_framework.views import APIView

unwritten: Counter[object] = Counter()
_lock = threading.Lock()


class CallsOfUser(BaseThrottle):
    def allow_request(self, request: Request, view: "APIView") -> bool:
        """Raises LimitReached.

        A process writes a hundredth of the limit at a time, or on SQLite every read would wait for its turn to write.
        """
        if request.user.is_authenticated and API_CALLS.most:
            API_CALLS.check(request.user.pk)
            with _lock:
                unwritten[request.user.pk] += 1
                calls = unwritten.pop(request.user.pk) if unwritten[request.user.pk] >= API_CALLS.most / 100 else 0
            if calls:
                API_CALLS.add(request.user.pk, calls)
        return True
