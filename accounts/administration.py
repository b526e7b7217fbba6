"""What administrators do to accounts. None of it gives them a role in a study."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest

from accounts import audit, notices, tokens
from accounts.links import COPIED_TOKENS, password_link
from accounts.models import User
from accounts.users import signed_in


def get_administrator(request: HttpRequest) -> User:
    """Return the user who is signed in. Raises PermissionDenied unless they are an administrator."""
    user = signed_in(request)
    if not user.is_administrator:
        raise PermissionDenied("Only an administrator can manage users.")
    return user


def copy_password_link(user: User, by: User | str) -> str:
    """Make a password link for somebody who is not its user to pass on, and tell the user so."""
    notices.tell(user, by, "password-link-copied")
    return password_link(user, COPIED_TOKENS)


@transaction.atomic
def give_api_token(user: User, by: str) -> str:
    """Make a token for somebody who is not its user, and return its key."""
    notices.tell(user, by, "token-given")
    return tokens.create_api_token(user, f"Made by {by}")


@transaction.atomic
def set_administrator(user: User, is_one: bool, by: User | str) -> None:
    """Give or take the right to manage users. Raises ValidationError if no administrator would be left."""
    if not is_one:
        _keep_an_administrator(without=user)
    if User.objects.filter(pk=user.pk).exclude(is_administrator=is_one).update(is_administrator=is_one):
        audit.record(None, by, "administrator-made" if is_one else "administrator-removed", user=user.email)
    user.is_administrator = is_one


@transaction.atomic
def deactivate(user: User, by: User) -> None:
    """End the user's sessions, links and tokens for good. Raises ValidationError if no administrator would be left."""
    _keep_an_administrator(without=user)
    if User.objects.filter(pk=user.pk, is_active=True).update(is_active=False, deactivations=F("deactivations") + 1):
        audit.record(None, by, "user-deactivated", user=user.email)
        tokens.revoke_all(user, by)
    user.refresh_from_db()


def reactivate(user: User, by: User | str) -> None:
    if User.objects.filter(pk=user.pk, is_active=False).update(is_active=True):
        audit.record(None, by, "user-reactivated", user=user.email)
    user.is_active = True


@transaction.atomic
def unlink(user: User, by: User) -> None:
    """Let the account be linked to another identity at the provider, and end the former one's sessions and tokens."""
    if user.identities.all().delete()[0]:
        User.objects.filter(pk=user.pk).update(deactivations=F("deactivations") + 1)
        notices.tell(user, by, "sign-on-unlinked")
        tokens.revoke_all(user, by)


def appoint(user: User, by: str) -> None:
    """Make the user an active administrator, whatever became of the account before."""
    reactivate(user, by)
    set_administrator(user, True, by)


def _keep_an_administrator(*, without: User) -> None:
    # Locked, or two who step down at once would each count on the other.
    administrators = list(User.objects.select_for_update(no_key=True).filter(is_administrator=True).order_by("pk"))
    if without in administrators and not any(one.can_sign_in for one in administrators if one != without):
        raise ValidationError(
            f"{without.email} is the last administrator who can sign in. Make someone else an administrator first."
        )
