"""The administrator's pages."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts import administration, mail, users
from accounts.administration import get_administrator
from accounts.forms import NewUserForm, RightsForm
from accounts.models import User


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def user_list(request: HttpRequest) -> HttpResponse:
    by = get_administrator(request)
    form = NewUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with transaction.atomic():
            person = users.user_for(form.cleaned_data["email"], by)
            _give_rights(person, form, by)
        messages.success(request, f"{person.email} has an account.")
        return _give_link(request, person, by)
    page = Paginator(User.objects.order_by("-is_active", "email"), 100).get_page(request.GET.get("page"))
    return render(request, "accounts/users.html", {"form": form, "page": page, "can_mail": settings.MAIL_CONFIGURED})


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def user_detail(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = get_administrator(request), get_object_or_404(User, pk=user_id)
    rights = {name: getattr(person, name) for name in RightsForm.base_fields}
    form = RightsForm(request.POST if request.method == "POST" else None, initial=rights)
    if form.is_valid():
        try:
            _give_rights(person, form, by)
        except ValidationError as error:
            form.add_error("is_administrator", error)
        else:
            messages.success(request, f"The rights of {person.email} are saved.")
            stepped_down = person == by and not person.is_administrator
            return redirect("accounts:account" if stepped_down else "accounts:users")
    context = {
        "person": person,
        "form": form,
        "can_mail": settings.MAIL_CONFIGURED,
        "identity": person.identities.filter(issuer=settings.OIDC_ISSUER).first(),
        "last_mail": mail.links_of(person).last(),
    }
    return render(request, "accounts/user.html", context)


@transaction.atomic
def _give_rights(person: User, form: RightsForm, by: User) -> None:
    administration.set_administrator(person, form.cleaned_data["is_administrator"], by)
    users.allow_creating(person, form.cleaned_data["may_create_studies"], by)


@login_required
@require_POST
def new_link(request: HttpRequest, user_id: int) -> HttpResponse:
    by = get_administrator(request)
    return _give_link(request, get_object_or_404(User, pk=user_id), by)


def _give_link(request: HttpRequest, person: User, by: User) -> HttpResponse:
    """Mail a link. Only on a server without mail does the administrator get to see one."""
    if not person.is_active:
        messages.warning(request, "A deactivated account gets no link. Reactivate it first.")
    elif settings.MAIL_CONFIGURED:
        mail.mail_password_link(person, mail.Reason.ADMINISTRATOR, by)
        purpose = "set a password" if person.may_use_password else "sign in"
        messages.success(request, f"A link to {purpose} is on its way.")
    elif person.may_use_password:
        link = administration.copy_password_link(person, by)
        return render(request, "accounts/link.html", {"person": person, "link": link})
    else:
        messages.info(request, f"They need no password, and sign in with {settings.OIDC_NAME}.")
    return redirect("accounts:user", person.pk)


@login_required
@require_POST
def deactivate(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = get_administrator(request), get_object_or_404(User, pk=user_id)
    try:
        administration.deactivate(person, by)
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"{person.email} can no longer sign in.")
    return redirect("accounts:user", person.pk)


@login_required
@require_POST
def reactivate(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = get_administrator(request), get_object_or_404(User, pk=user_id)
    administration.reactivate(person, by)
    messages.success(request, f"{person.email} is active again.")
    return redirect("accounts:user", person.pk)


@login_required
@require_POST
def unlink(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = get_administrator(request), get_object_or_404(User, pk=user_id)
    administration.unlink(person, by)
    messages.success(request, f"The next sign-on as {person.email} will be linked to this account.")
    return redirect("accounts:user", person.pk)
