"""Users, their ways in, the counts behind limits, and the audit log."""

from datetime import datetime, timedelta
from typing import Any, ClassVar, NoReturn

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone

from jobs.mail import Delivery

# The provider does not say when it shuts somebody out.
TOKENS_OUTLAST_SIGN_ON = timedelta(days=30)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)  # in lower case
    email_verified_at = models.DateTimeField(null=True, blank=True)
    is_active = models.BooleanField(default=True)
    may_create_studies = models.BooleanField(default=False)
    is_administrator = models.BooleanField(default=False)
    # Sessions and password links are signed with this, so raising it ends them for good. Unlinking raises it too.
    deactivations = models.PositiveIntegerField(default=0)
    # It had no password at its first sign-on. Unlinking leaves this as it is.
    is_sign_on_only = models.BooleanField(default=False)
    warned_at = models.DateTimeField(null=True, blank=True)  # when their pages last began to point to a notice
    created_at = models.DateTimeField(default=timezone.now)

    USERNAME_FIELD = EMAIL_FIELD = "email"
    objects: ClassVar[UserManager] = UserManager()

    @property
    def may_use_password(self) -> bool:
        """Tell whether the account may get a password, and sign in with one. Every way to a password asks this."""
        return settings.PASSWORD_SIGN_IN and not (self.is_sign_on_only and settings.OIDC_ISSUER)

    @property
    def is_in_use(self) -> bool:
        # The demo's lead has no password, and signs in by a link.
        return self.has_usable_password() or self.last_login is not None

    @property
    def tokens_lapse_at(self) -> datetime | None:
        """Find when the API tokens of an account that relies on the provider stop working, until it signs on again."""
        relies_on_provider = self.is_sign_on_only or not settings.PASSWORD_SIGN_IN
        if self.last_login and relies_on_provider and not (self.may_use_password and self.has_usable_password()):
            return self.last_login + TOKENS_OUTLAST_SIGN_ON
        return None

    @property
    def have_tokens_lapsed(self) -> bool:
        return self.tokens_lapse_at is not None and self.tokens_lapse_at <= timezone.now()

    @property
    def can_sign_in(self) -> bool:
        if not self.may_use_password:
            return self.is_active and self.identities.filter(issuer=settings.OIDC_ISSUER).exists()
        return self.is_active and self.is_in_use

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}{self.deactivations or ''}"


class PasswordMail(models.Model):
    """One mail with a link to set a password, or with a notice. A link is made as it is sent, and never stored."""

    class Reason(models.TextChoices):
        ADMINISTRATOR = "administrator"
        MEMBER = "member"
        FORGOTTEN = "forgotten"
        NOTICE = "notice"

    user = models.ForeignKey(User, models.CASCADE, related_name="password_mails")
    reason = models.CharField(max_length=20, choices=Reason)
    notice = models.TextField(blank=True)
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
