"""The pages for signing in with a password or a link, for one's own account, and for administrators."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.core.signing import BadSignature
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts import administration, guessing, links, mail, notices, tokens
from accounts.administration import get_administrator
from accounts.forms import (
    ChangePasswordForm,
    ForgottenForm,
    NewPasswordForm,
    NewUserForm,
    RightsForm,
    SignInForm,
    TokenForm,
)
from accounts.links import ANY_TOKENS, COPIED_TOKENS, absolute_url
from accounts.models import User
from accounts.users import allow_creating, hold_session, require_passwords, signed_in, user_for

# Signing in and out


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    authentication_form = SignInForm

    def post(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        require_passwords()
        return super().post(request, *arguments, **options)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return guessing.remember_browser(super().form_valid(form), signed_in(self.request))

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        return guessing.mark_if_locked_out(super().form_invalid(form), form)


class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class = NewPasswordForm
    token_generator = ANY_TOKENS
    post_reset_login = True
    success_url = reverse_lazy("studies:list")

    def dispatch(self, *arguments: Any, **options: Any) -> HttpResponseBase:
        require_passwords()
        return super().dispatch(*arguments, **options)

    def get_form_kwargs(self) -> dict[str, object]:
        options = super().get_form_kwargs()
        token = self.request.session.get(auth_views.INTERNAL_RESET_SESSION_TOKEN)
        return options | {"is_link_copied": COPIED_TOKENS.check_token(options["user"], token)}

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        if form.tokens_ended:
            messages.info(
                self.request, "Your API tokens have ended with the old password. Make new ones under Account."
            )
        return guessing.remember_browser(response, signed_in(self.request))


sign_out = auth_views.LogoutView.as_view()


@require_http_methods(["GET", "HEAD", "POST"])
def forgotten(request: HttpRequest) -> HttpResponse:
    require_passwords()
    promise = "If that address has an account, a link is on its way."
    return links.request_page(request, ForgottenForm, "accounts/forgotten.html", _mail_link, promise)


def _mail_link(email: str) -> None:
    if user := User.objects.filter(email=email, is_active=True).first():
        mail.mail_password_link(user, mail.Reason.FORGOTTEN, None)


@require_safe
def enter_demo(request: HttpRequest, token: str) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    try:
        user = get_object_or_404(User, pk=links.demo_signer().unsign(token))
    except BadSignature:
        raise Http404 from None
    login(request, user)
    return redirect(settings.LOGIN_REDIRECT_URL)


# A user's own account


@login_required
@require_http_methods(["GET", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = TokenForm(request.POST if request.method == "POST" else None)
    new_key = None
    if form.is_valid():
        with transaction.atomic():
            hold_session(user)
            new_key, form = tokens.create_api_token(user, **form.cleaned_data), TokenForm()
    is_news = notices.mark_seen(request)
    context = {
        "notices": notices.history(user),
        "is_news": is_news,
        "form": form,
        "new_key": new_key,
        "tokens": user.api_tokens.filter(revoked_at=None).order_by("-pk"),
        "api_url": absolute_url("/api/v1/"),
    }
    return render(request, "accounts/account.html", context)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def change_password(request: HttpRequest) -> HttpResponse:
    require_passwords(signed_in(request))
    form = ChangePasswordForm(request, request.POST if request.method == "POST" else None)
    if form.is_valid():
        user = form.save()
        update_session_auth_hash(request, user)
        ended = " Your API tokens have ended." if form.tokens_ended else ""
        messages.success(request, f"Your password is changed, and your other browsers are signed out.{ended}")
        return guessing.remember_browser(redirect("accounts:account"), user)
    return guessing.mark_if_locked_out(render(request, "accounts/change_password.html", {"form": form}), form)


@login_required
@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(signed_in(request).api_tokens, pk=token_id)
    tokens.revoke_api_token(token, signed_in(request))
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("accounts:account")


# The administrator's pages


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def user_list(request: HttpRequest) -> HttpResponse:
    by = get_administrator(request)
    form = NewUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with transaction.atomic():
            person = user_for(form.cleaned_data["email"], by)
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
    allow_creating(person, form.cleaned_data["may_create_studies"], by)


def _action_on_user(act: Callable[[HttpRequest, User, User], HttpResponse | None]) -> Callable[..., HttpResponse]:
    """Make a view that lets an administrator act on a user. Unless `act` has a reply, it leads to that user's page."""

    @login_required
    @require_POST
    def view(request: HttpRequest, user_id: int) -> HttpResponse:
        by, person = get_administrator(request), get_object_or_404(User, pk=user_id)
        return act(request, person, by) or redirect("accounts:user", person.pk)

    return view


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


new_link = _action_on_user(_give_link)


@_action_on_user
def deactivate(request: HttpRequest, person: User, by: User) -> None:
    try:
        administration.deactivate(person, by)
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"{person.email} can no longer sign in.")


@_action_on_user
def reactivate(request: HttpRequest, person: User, by: User) -> None:
    administration.reactivate(person, by)
    messages.success(request, f"{person.email} is active again.")


@_action_on_user
def unlink(request: HttpRequest, person: User, by: User) -> None:
    administration.unlink(person, by)
    messages.success(request, f"The next sign-on as {person.email} will be linked to this account.")
