"""Addresses that are printed or mailed, and so must be whole."""

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.signing import Signer
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from accounts.models import User

DEMO_SALT = "accounts.demo"


class _PasswordTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.deactivations or ''}"

    def check_token(self, user: User | None, token: str | None) -> bool:
        return user is not None and user.is_active and user.may_use_password and super().check_token(user, token)


class _CopiedTokens(_PasswordTokens):
    """Signed apart, so that the use of a link that passed through other hands can be told."""

    key_salt = "accounts.copied-link"


class _AnyTokens(PasswordResetTokenGenerator):
    def check_token(self, user: User | None, token: str | None) -> bool:
        return MAILED_TOKENS.check_token(user, token) or COPIED_TOKENS.check_token(user, token)


MAILED_TOKENS, COPIED_TOKENS, ANY_TOKENS = _PasswordTokens(), _CopiedTokens(), _AnyTokens()


def absolute_url(path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}"


def sign_in_link() -> str:
    return absolute_url(reverse("accounts:sign-in"))


def password_link(user: User, kind: PasswordResetTokenGenerator = MAILED_TOKENS) -> str:
    """Works once, for three days."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), kind.make_token(user)]
    return absolute_url(reverse("accounts:set-password", args=arguments))


def demo_link(user: User) -> str:
    return absolute_url(reverse("accounts:demo", args=[Signer(salt=DEMO_SALT, sep=".").sign(str(user.pk))]))
