from django.contrib.auth.hashers import make_password
from django.core.validators import MaxLengthValidator, validate_email
from django.http import HttpRequest

from accounts import audit
from accounts.models import User

_LONGEST_ADDRESS = 254


def add_user(email: str, by: User | str) -> User:
    """The user with this address, made if need be, who may create studies. Raises ValidationError."""
    email = email.strip().lower()
    validate_email(email)
    MaxLengthValidator(_LONGEST_ADDRESS)(email)
    user, created = User.objects.update_or_create(
        email=email,
        defaults={"may_create_studies": True},
        create_defaults={"may_create_studies": True, "password": make_password(None)},
    )
    if created:
        audit.record(None, by, "user-added", user=email)
    return user


def signed_in(request: HttpRequest) -> User:
    """The user of a view that requires one."""
    assert isinstance(request.user, User)
    return request.user
