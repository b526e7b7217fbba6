from typing import Any, ClassVar, NoReturn

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)  # in lower case
    email_verified_at = models.DateTimeField(null=True, blank=True)
    is_active = models.BooleanField(default=True)
    may_create_studies = models.BooleanField(default=False)
    is_administrator = models.BooleanField(default=False)
    # Sessions and password links are signed with this, so that reactivating brings none of them back.
    deactivations = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)

    USERNAME_FIELD = EMAIL_FIELD = "email"
    objects: ClassVar[UserManager] = UserManager()

    @property
    def can_sign_in(self) -> bool:
        if not settings.PASSWORD_SIGN_IN:
            return self.is_active and self.identities.filter(issuer=settings.OIDC_ISSUER).exists()
        # The demo's lead has no password, and signs in by a link.
        return self.is_active and (self.has_usable_password() or self.last_login is not None)

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}{self.deactivations or ''}"


class PasswordMail(models.Model):
    """One mail with a link to set a password. The link is made as the mail is sent, so it is never stored."""

    class Reason(models.TextChoices):
        ADMINISTRATOR = "administrator"
        MEMBER = "member"
        FORGOTTEN = "forgotten"

    class Delivery(models.TextChoices):
        QUEUED = "queued"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"

    user = models.ForeignKey(User, models.CASCADE, related_name="password_mails")
    reason = models.CharField(max_length=20, choices=Reason)
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    delivery = models.CharField(max_length=20, choices=Delivery, default=Delivery.QUEUED, db_index=True)
    delivery_changed_at = models.DateTimeField(default=timezone.now)
    failure = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Password link for {self.user}"


class Identity(models.Model):
    """Who a user is at a sign-on provider."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_for_an_identity"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_identity_for_an_account"),
        ]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class Counter(models.Model):
    """How much of one limit somebody has used in the present period."""

    key = models.CharField(max_length=64, primary_key=True)
    uses = models.PositiveIntegerField()
    ends_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.uses} uses"


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    key_hash = models.CharField(max_length=64, unique=True)
    is_read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class AppendOnly(models.QuerySet):
    def update(self, **fields: Any) -> NoReturn:
        raise TypeError(f"{self.model.__name__} rows are never changed")

    def delete(self) -> NoReturn:
        raise TypeError(f"{self.model.__name__} rows are never deleted")


class WrittenOnce(models.Model):
    """A row that never changes, and is deleted only along with a row that it belongs to."""

    objects = AppendOnly.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{type(self).__name__} rows are never changed")
        super().save(*args, **options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} rows are never deleted")


class AuditEntry(WrittenOnce):
    """Who did what. Experts appear by seat only, so that erasing a name leaves the log as it is."""

    study_id = models.UUIDField(null=True, blank=True, db_index=True)
    at = models.DateTimeField(default=timezone.now)
    actor = models.CharField(max_length=254)
    action = models.CharField(max_length=50)
    detail = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.actor}: {self.action}"
