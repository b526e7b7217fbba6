from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed

from accounts.models import ApiToken, User
from accounts.tokens import find_api_token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = find_api_token(key)
        if token is None:
            raise AuthenticationFailed("This token is not known, or was revoked. Make one on your account page.")
        return token.user, token


class _TokenInSchema(TokenScheme):  # type: ignore[no-untyped-call]
    target_class = "api.authentication.TokenAuthentication"
    priority = 0
