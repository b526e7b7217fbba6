"""API tokens, which may be read only."""

from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from accounts.models import TOKENS_OUTLAST_SIGN_ON, ApiToken, User
from accounts.tokens import find_api_token, note_use


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        """A read-only token is stopped here, so that no view can forget to ask."""
        found = super().authenticate(request)
        if found and found[1].is_read_only and request.method not in SAFE_METHODS:
            message = "This token is read only. To change something, make a token that can write, on your account page."
            raise PermissionDenied(message, code="read-only-token")
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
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
    target_class = "api.authentication.TokenAuthentication"
    priority = 0
