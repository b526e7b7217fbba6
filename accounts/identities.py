"""Which account belongs to a person whom the provider vouches for."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import Identity, User
from accounts.provider import Person, SignOnFailed
from accounts.users import user_for


@transaction.atomic
def account_of(person: Person) -> User:
    """The address matters only the first time, since addresses change hands. Raises SignOnFailed."""
    known = Identity.objects.filter(issuer=settings.OIDC_ISSUER, subject=person.subject).first()
    user = known.user if known else _account_at(person.verified_email)
    if not user.is_active:
        raise SignOnFailed("Your account is deactivated. An administrator can reactivate it.")
    if not known:
        _link(user, person.subject)
    return user


def _account_at(email: str) -> User:
    if not email:
        raise SignOnFailed("The sign-on service gave no verified email address for you. Ask whoever runs it.")
    if user := User.objects.filter(email=email).first():
        return user
    if email.rpartition("@")[2] not in settings.OIDC_SIGN_UP_DOMAINS:
        raise SignOnFailed(f"{email} has no account here. Ask an administrator, or a study's lead, to add you.")
    try:
        return user_for(email, by="sign-on")
    except ValidationError:
        raise SignOnFailed("The sign-on service gave an email address that is not valid.") from None


def _link(user: User, subject: str) -> None:
    identity, is_new = user.identities.get_or_create(issuer=settings.OIDC_ISSUER, defaults={"subject": subject})
    if identity.subject != subject:
        raise SignOnFailed(
            f"The account of {user.email} is linked to another identity at the sign-on service. "
            "If it is yours, ask an administrator to unlink it."
        )
    if is_new:
        User.objects.filter(pk=user.pk, email_verified_at=None).update(email_verified_at=timezone.now())
        audit.record(None, user, "sign-on-linked", issuer=identity.issuer, subject=subject)
