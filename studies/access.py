"""Who may use a study. Pages and the API fetch and authorise here, and nowhere else.

A fetched study remembers the role of the user that it was fetched for, who is called its reader.
"""

from collections.abc import Callable
from contextlib import suppress
from uuid import UUID

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db import Error
from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import ResolverMatch

from accounts.models import User
from accounts.tokens import hashed
from elicitation.models import Invitation, Seat
from studies.models import Role, Run, Study

Visitor = AbstractBaseUser | AnonymousUser
_ARCHIVED = "This study is archived, so it is read only. A lead can unarchive it under Settings."


def studies_of(user: Visitor) -> QuerySet[Study]:
    """List the user's studies, newest first, each with their `role` in it."""
    mine = Study.objects.filter(memberships__user=user.pk) if user.is_authenticated else Study.objects.none()
    return mine.annotate(role=F("memberships__role")).select_related("panel").order_by("-created_at", "pk")


def get_study(
    user: Visitor,
    study_id: UUID,
    *,
    role: Role = Role.REVIEWER,
    even_if_archived: bool = False,
    about_experts: bool = False,
) -> Study:
    """Fetch the study, if the user has at least this role in it. To anyone without a role it does not exist.

    Asking for it as a lead means asking to change it, which an archived study refuses.
    Whatever shows a name, a profile, a single rating or a weight asks for it `about_experts`.
    """
    study = get_object_or_404(studies_of(user), pk=study_id)
    if role == Role.LEAD and not is_lead(study):
        raise PermissionDenied("Only a lead of this study can change it.")
    if role == Role.LEAD and study.archived_at and not even_if_archived:
        raise PermissionDenied(_ARCHIVED)
    if about_experts and not sees_experts(study):
        raise PermissionDenied("This study's panel is confidential: only leads see the experts and what each said.")
    return study


def get_study_to_review(user: Visitor, study_id: UUID, *, to_sign: bool = False) -> Study:
    """Fetch the study, if the user may comment on it or, `to_sign`, sign off its runs."""
    study = get_study(user, study_id)
    check_reviewable(study, to_sign=to_sign)
    return study


def check_reviewable(study: Study, *, to_sign: bool = False) -> None:
    """Raise PermissionDenied unless the study's reader may comment on it or, `to_sign`, sign off its runs."""
    if study.archived_at:
        raise PermissionDenied(_ARCHIVED)
    if to_sign and is_lead(study):
        raise PermissionDenied("A lead cannot sign off their own study. Add a reviewer under Settings.")


def sees_experts(study: Study) -> bool:
    """Say whether the study's reader may see names, profiles, single ratings and weights."""
    return is_lead(study) or not study.panel.is_confidential


def may_edit(study: Study) -> bool:
    """Say whether the study's reader may change it. Pages offer their controls by this."""
    return is_lead(study) and not study.archived_at


def may_sign(study: Study) -> bool:
    """Say whether the study's reader may sign off its runs."""
    return not is_lead(study) and not study.archived_at


def is_lead(study: Study) -> bool:
    """Say whether the study's reader is one of its leads."""
    return getattr(study, "role", None) == Role.LEAD


def runs_of(study: Study) -> QuerySet[Run]:
    """List the runs that the study's reader may know of, newest first."""
    return study.runs.all() if sees_experts(study) else study.runs.filter(release__isnull=False)


def finished_runs_of(study: Study) -> QuerySet[Run]:
    return runs_of(study).filter(status=Run.Status.DONE)


def latest_signed_run(study: Study) -> Run | None:
    """Return the signed run with the greatest number, of those that the study's reader may know of."""
    return runs_of(study).filter(sign_offs__isnull=False).first()


def get_run(user: Visitor, run_id: UUID, *, role: Role = Role.REVIEWER) -> Run:
    study_id = get_object_or_404(Run, pk=run_id).study_id
    return get_object_or_404(runs_of(get_study(user, study_id, role=role)), pk=run_id)


def get_finished_run(study: Study, number: int) -> Run:
    return get_object_or_404(finished_runs_of(study), number=number)


def get_creator(user: Visitor) -> User:
    if not isinstance(user, User) or not user.may_create_studies:
        raise PermissionDenied("Your account may not create studies. Ask an administrator.")
    return user


_NAMED_BY = {"study_id": Study, "run_id": Run, "seat_id": Seat}


class DeletedMeanwhile:
    """Middleware that answers 404 to a request whose study was deleted just after it was authorised.

    Such a request can fail at any query and in many ways.
    """

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.respond(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> None:
        # If the database is what failed, the first error stands.
        with suppress(Error):
            if request.resolver_match and _is_gone(request.resolver_match):
                raise Http404 from exception


def _is_gone(address: ResolverMatch) -> bool:
    """Say whether the outermost thing that the address names no longer exists."""
    if address.view_name == "elicitation:join":
        return not Invitation.objects.filter(token_hash=hashed(address.kwargs["token"])).exists()
    for name, model in _NAMED_BY.items():
        if name in address.kwargs:
            return not model._default_manager.filter(pk=address.kwargs[name]).exists()
    return False
