"""Secrets that are shown once and stored only as hashes."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from accounts import audit
from accounts.models import ApiToken, User

USE_NOTED_EVERY = timedelta(minutes=5)


def new_secret() -> str:
    # Hexadecimal, because mail clients cut a link short at a final - or _.
    return secrets.token_hex(20)


def hashed(secret: str) -> str:
    """Hash a secret for storing. A plain hash is enough, since it is random and long."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_api_token(user: User, name: str, *, is_read_only: bool = False) -> str:
    key = new_secret()
    token = ApiToken.objects.create(user=user, name=name, key_hash=hashed(key), is_read_only=is_read_only)
    audit.record(None, user, "token-created", token=token.pk, read_only=is_read_only)
    return key


def revoke_api_token(token: ApiToken, by: User) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(None, by, "token-revoked", token=token.pk)


def revoke_all(user: User, by: User) -> int:
    """Revoke every token of the user, and return how many there were."""
    live = list(user.api_tokens.filter(revoked_at=None))
    for token in live:
        revoke_api_token(token, by)
    return len(live)


def find_api_token(key: str) -> ApiToken | None:
    valid = ApiToken.objects.filter(revoked_at=None, user__is_active=True)
    return valid.select_related("user").filter(key_hash=hashed(key)).first()


def note_use(token: ApiToken) -> None:
    """Note that a token was used, only now and then, or every request that reads would wait to write."""
    now = timezone.now()
    if token.last_used_at is None or token.last_used_at <= now - USE_NOTED_EVERY:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
