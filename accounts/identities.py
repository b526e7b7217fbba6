"""Which account belongs to a person whom the provider vouches for."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from accounts import audit, notices
from accounts.models import Identity, User
from accounts.provider import Person, SignOnFailed
from accounts.users import user_for


@transaction.atomic
def account_of(person: Person) -> User:
    """The address matters only the first time, since addresses change hands. Raises SignOnFailed."""
    known = Identity.objects.filter(issuer=settings.OIDC_ISSUER, subject=person.subject).first()
    user = known.user if known else _account_at(person)
    if not user.is_active:
        raise SignOnFailed(
            "Your account is deactivated. An administrator can reactivate it.", cause=f"user {user.pk} is deactivated"
        )
    if not known:
        _link(user, person.subject)
    return user


def _account_at(person: Person) -> User:
    if person.doubt:
        message = "The sign-on service gave no verified email address for you. This server's log has the reason."
        raise SignOnFailed(message, cause=person.doubt)
    email, domain = person.email, person.email.rpartition("@")[2]
    if user := User.objects.filter(email=email).first():
        return user
    if domain not in settings.OIDC_SIGN_UP_DOMAINS:
        raise SignOnFailed(
            f"{email} has no account here. Ask an administrator, or a study's lead, to add you.",
            cause=f"the address has no account, and {domain[:100]!r} is not in OIDC_SIGN_UP_DOMAINS",
        )
    try:
        return user_for(email, by="sign-on")
    except ValidationError:
        message = "The sign-on service gave an email address that is not valid."
        raise SignOnFailed(message, cause="the email claim is no valid address") from None


def _link(user: User, subject: str) -> None:
    identity, is_new = user.identities.get_or_create(issuer=settings.OIDC_ISSUER, defaults={"subject": subject})
    if identity.subject != subject:
        raise SignOnFailed(
            f"The account of {user.email} is linked to another identity at the sign-on service. "
            "If it is yours, ask an administrator to unlink it.",
            cause=f"user {user.pk} is linked to another identity",
        )
    if is_new:
        User.objects.filter(pk=user.pk, email_verified_at=None).update(email_verified_at=timezone.now())
        if not user.has_usable_password():
            user.is_sign_on_only = True
            user.save(update_fields=["is_sign_on_only"])
        elif notices.history(user):
            # Somebody else may have set the password before the address's owner ever came.
            notices.warn(user)
        audit.record(None, user, "sign-on-linked", issuer=identity.issuer, subject=subject)
