"""Secrets that are shown once and stored only as hashes."""

import hashlib
import secrets

from django.utils import timezone

from accounts import audit
from accounts.models import ApiToken, User


def new_secret() -> str:
    # Hexadecimal, because mail clients cut a link short at a final - or _.
    return secrets.token_hex(20)


def hashed(secret: str) -> str:
    """A plain hash is enough: the secret is random and long."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_api_token(user: User, name: str) -> str:
    key = new_secret()
    token = ApiToken.objects.create(user=user, name=name, key_hash=hashed(key))
    audit.record(None, user, "token-created", token=token.pk)
    return key


def revoke_api_token(token: ApiToken, by: User) -> None:
    ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())
    audit.record(None, by, "token-revoked", token=token.pk)


def find_api_token(key: str) -> ApiToken | None:
    valid = ApiToken.objects.filter(revoked_at=None, user__is_active=True)
    return valid.select_related("user").filter(key_hash=hashed(key)).first()
