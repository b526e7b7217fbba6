"""Signing in with a password or a link, and signing out."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm
from django.core.signing import BadSignature, Signer
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.views.decorators.http import require_http_methods, require_safe

from accounts import guessing, link_requests, mail
from accounts.forms import ForgottenForm, NewPasswordForm, SignInForm
from accounts.links import ANY_TOKENS, COPIED_TOKENS, DEMO_SALT
from accounts.models import User
from accounts.users import require_passwords, signed_in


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

    def get_form_kwargs(self) -> dict[str, Any]:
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
    return link_requests.page(request, ForgottenForm, "accounts/forgotten.html", _mail_link, promise)


def _mail_link(email: str) -> None:
    if user := User.objects.filter(email=email, is_active=True).first():
        mail.mail_password_link(user, mail.Reason.FORGOTTEN, None)


@require_safe
def enter_demo(request: HttpRequest, token: str) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    try:
        user = get_object_or_404(User, pk=Signer(salt=DEMO_SALT, sep=".").unsign(token))
    except BadSignature:
        raise Http404 from None
    login(request, user)
    return redirect(settings.LOGIN_REDIRECT_URL)
