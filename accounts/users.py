"""Making users, and finding the one behind a request."""

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.exceptions import PermissionDenied
from django.core.validators import MaxLengthValidator, validate_email
from django.db import transaction
from django.http import HttpRequest

from accounts import audit
from accounts.models import User

LONGEST_ADDRESS = 254


def user_for(email: str, by: User | str, *, may_create_studies: bool = False) -> User:
    """Find the user with this address, or make one without a password. Raises ValidationError."""
    email = email.strip().lower()
    validate_email(email)
    MaxLengthValidator(LONGEST_ADDRESS)(email)
    new = {"may_create_studies": may_create_studies, "password": make_password(None)}
    user, created = User.objects.get_or_create(email=email, defaults=new)
    if created:
        audit.record(None, by, "user-added", user=email)
    return user


@transaction.atomic
def add_user(email: str, by: User | str) -> User:
    """Find or make the user with this address, and let them create studies. Raises ValidationError."""
    user = user_for(email, by, may_create_studies=True)
    allow_creating(user, True, by)
    return user


def allow_creating(user: User, allowed: bool, by: User | str) -> None:
    if User.objects.filter(pk=user.pk).exclude(may_create_studies=allowed).update(may_create_studies=allowed):
        audit.record(None, by, "creating-allowed" if allowed else "creating-forbidden", user=user.email)
    user.may_create_studies = allowed


def require_passwords(user: User | None = None) -> None:
    """Raise PermissionDenied if the server, or this account, uses no passwords."""
    if not settings.PASSWORD_SIGN_IN:
        raise PermissionDenied(f"This server uses no passwords. Sign in with {settings.OIDC_NAME}.")
    if user and not user.may_use_password:
        raise PermissionDenied(f"This account uses no password. Sign in with {settings.OIDC_NAME}.")


def hold_session(user: User) -> None:
    """Keep a reset from passing until this transaction ends. Raises PermissionDenied if one has passed already."""
    current = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if current.get_session_auth_hash() != user.get_session_auth_hash():
        raise PermissionDenied("You have been signed out. Sign in again.")


def signed_in(request: HttpRequest) -> User:
    """Return the user of a view that requires one."""
    assert isinstance(request.user, User)
    return request.user
