"""What is kept about forms that were posted. It is encrypted under a secret that only the browser holds."""

import base64
import json
import zlib
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db import models
from django.dispatch import receiver
from django.utils import timezone
from django.utils.crypto import salted_hmac

from elicitation.signals import experts_hidden
from jobs.models import delete_if_any

REPLY_LASTS = timedelta(minutes=15)
UNSENT_LASTS = timedelta(days=1)


class Receipt(models.Model):
    """A request that is being answered or that changed something, so that a repeat of it changes nothing."""

    class State(models.TextChoices):
        UNDER_WAY = "under-way"
        DONE = "done"
        # It changed something, and then failed.
        BROKEN = "broken"

    key = models.CharField(max_length=64, primary_key=True)
    # The same for all that is sent from one showing of one form.
    showing = models.CharField(max_length=64, db_index=True)
    state = models.CharField(max_length=20, choices=State, default=State.UNDER_WAY)
    sealed_reply = models.BinaryField(null=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        # Each sweep looks for these few among a month's receipts.
        indexes = [
            models.Index(fields=["created_at"], condition=models.Q(sealed_reply__isnull=False), name="kept_replies")
        ]

    def __str__(self) -> str:
        return f"Request {self.key}"


class UnsentForm(models.Model):
    """A form that was posted after the session had ended, and that waits while its sender signs in."""

    id = models.UUIDField(primary_key=True)
    sealed_form = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Unsent form {self.pk}"


@receiver(experts_hidden)
def _forget_replies(**_: object) -> None:
    """Drop every kept reply, since a reload must not show an erased name and nobody can tell which hold it."""
    Receipt.objects.filter(sealed_reply__isnull=False).update(sealed_reply=None)


def sweep() -> None:
    """Delete what has had its time. A receipt lasts as long as a session, after which its form is out of date."""
    now = timezone.now()
    old_replies = Receipt.objects.filter(created_at__lt=now - REPLY_LASTS, sealed_reply__isnull=False)
    # On SQLite, even changing nothing would make others wait to write.
    if old_replies.exists():
        old_replies.update(sealed_reply=None)
    delete_if_any(Receipt.objects.filter(created_at__lt=now - timedelta(seconds=settings.SESSION_COOKIE_AGE)))
    delete_if_any(UnsentForm.objects.filter(created_at__lt=now - UNSENT_LASTS))


def _cipher(secret: str) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(salted_hmac("config.sealing", secret, algorithm="sha256").digest()))


def seal(content: Mapping[str, object], secret: str) -> bytes:
    """Encrypt data as JSON."""
    return _cipher(secret).encrypt(zlib.compress(json.dumps(content).encode()))


def unseal(sealed: bytes | memoryview, secret: str, lasts: timedelta) -> Any:
    """Read the JSON back, or return None if the secret is another or it was sealed longer ago than it `lasts`."""
    try:
        packed = _cipher(secret).decrypt(bytes(sealed), ttl=int(lasts.total_seconds()))
    except InvalidToken:
        return None
    return json.loads(zlib.decompress(packed))
