"""What applies to every request: its token, the limit on calls, and how its body is read and its reply chosen."""

import threading
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any

from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, parsers
from rest_framework.exceptions import AuthenticationFailed, ParseError, PermissionDenied
from rest_framework.metadata import SimpleMetadata
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from accounts.limits import API_CALLS
from accounts.models import TOKENS_OUTLAST_SIGN_ON, ApiToken, User
from accounts.tokens import find_api_token, note_use

if TYPE_CHECKING:
    # It imports this module.
    from rest_framework.views import APIView

_Context = Mapping[str, object] | None
# Each user's calls that this process has not yet added to the shared count.
unwritten: Counter[object] = Counter()
_lock = threading.Lock()


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        """Stop a read-only token from writing here, so that no view can forget to ask."""
        found = super().authenticate(request)
        if found and found[1].is_read_only and request.method not in SAFE_METHODS:
            message = "This token is read only. To change something, make a token that can write, on your account page."
            raise PermissionDenied(message, code="read-only-token")
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        """Find the token and its user, unless it is revoked or has lapsed."""
        token = find_api_token(key)
        if token is None:
            raise AuthenticationFailed("This token is not known, or was revoked. Make one on your account page.")
        if token.user.have_tokens_lapsed:
            days = TOKENS_OUTLAST_SIGN_ON.days
            raise AuthenticationFailed(
                f"This token has lapsed after {days} days without a sign-in. Sign in to renew it."
            )
        note_use(token)
        return token.user, token


class _TokenInSchema(TokenScheme):  # type: ignore[no-untyped-call]
    target_class = "api.policies.TokenAuthentication"
    priority = 0


class CallsOfUser(BaseThrottle):
    def allow_request(self, request: Request, view: "APIView") -> bool:
        """Count the call, and raise LimitReached if the user is over the limit.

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


class JSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: _Context = None) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None


class LeftUnread(parsers.BaseParser):
    """For views that read the body themselves. The CSRF check looks into it first, and must not use it up."""

    media_type = "*/*"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: _Context = None) -> Any:
        return {}


class OneFormat(DefaultContentNegotiation):
    """Each route has one format, whatever a spreadsheet or a browser says that it accepts."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class WithoutFields(SimpleMetadata):
    """The reply to OPTIONS. No view has one serializer whose fields it could list; the schema has them."""

    def determine_actions(self, request: Request, view: "APIView") -> dict[str, object]:
        return {}
