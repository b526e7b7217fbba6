"""Encrypting what the database keeps for one browser, under a secret that the browser brings and no row holds."""

import base64
import json
import zlib
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def _cipher(secret: str) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(salted_hmac("config.sealing", secret, algorithm="sha256").digest()))


def seal(content: dict[str, Any], secret: str) -> bytes:
    return _cipher(secret).encrypt(zlib.compress(json.dumps(content).encode()))


def unseal(sealed: bytes | memoryview, secret: str, lasts: timedelta) -> dict[str, Any] | None:
    """What was sealed, or None if the secret is another or it was sealed longer ago than it `lasts`."""
    try:
        packed = _cipher(secret).decrypt(bytes(sealed), ttl=int(lasts.total_seconds()))
    except InvalidToken:
        return None
    return dict(json.loads(zlib.decompress(packed)))
