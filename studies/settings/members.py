"""Who leads and who reviews a study. It always keeps a lead who can sign in."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.exceptions import ValidationError

from accounts import audit, limits, mail
from accounts.models import User
from accounts.users import user_for
from elicitation import panels
from studies.access import get_study
from studies.models import Membership, Role, Study


@contextmanager
def _changing(study: Study, by: User, role: Role = Role.LEAD) -> Iterator[None]:
    with panels.locked(study.pk, even_if_closed=True):
        # They may have lost their role while they waited for the lock.
        get_study(by, study.pk, role=role, even_if_archived=True)
        yield


def add(study: Study, email: str, role: Role, by: User) -> User:
    """Give the account with this address a role, making the account if need be. Raises ValidationError.

    The lead never gets the link to its password: other studies' leads will trust the same address.
    """
    with _changing(study, by):
        user = user_for(email, by)
        if not user.is_active:
            raise ValidationError("This account is deactivated. An administrator can reactivate it.")
        if present := study.memberships.filter(user=user).first():
            raise ValidationError(f"{user.email} is a {present.role} of this study already.")
        study.memberships.create(user=user, role=role)
        audit.record(study.pk, by, "member-added", user=user.email, role=role)
        if settings.MAIL_CONFIGURED and not user.can_sign_in:
            limits.INVITATIONS.take(by.pk)
            mail.mail_password_link(user, mail.Reason.MEMBER, by)
    return user


def change_role(study: Study, user: User, role: Role, by: User) -> None:
    """Give a member another role. Raises ValidationError."""
    with _changing(study, by):
        member = _membership(study, user)
        if member.role != role:
            _keep_a_lead(without=member)
            member.role = role
            member.save(update_fields=["role"])
            audit.record(study.pk, by, "role-changed", user=user.email, role=role)


def remove(study: Study, user: User, by: User) -> None:
    """End a member's role. Anyone may leave, and a lead may remove others. Raises ValidationError."""
    with _changing(study, by, Role.REVIEWER if user == by else Role.LEAD):
        member = _membership(study, user)
        _keep_a_lead(without=member)
        member.delete()
        audit.record(study.pk, by, "member-left" if user == by else "member-removed", user=user.email)


def check_dispensable(study: Study, user: User) -> None:
    """Raise ValidationError if the study cannot do without this member as a lead."""
    _keep_a_lead(without=_membership(study, user))


def _membership(study: Study, user: User) -> Membership:
    member = study.memberships.filter(user=user).first()
    if member is None:
        raise ValidationError(f"{user.email} no longer has a role in this study.")
    return member


def _keep_a_lead(*, without: Membership) -> None:
    others = without.study.memberships.filter(role=Role.LEAD).exclude(pk=without.pk).select_related("user")
    if without.role == Role.LEAD and not any(other.user.can_sign_in for other in others):
        raise ValidationError("A study needs a lead who can sign in. Make someone else a lead first.")
