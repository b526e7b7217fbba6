from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_required
from django.core.signing import BadSignature, Signer
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts import tokens
from accounts.forms import SignInForm, TokenForm
from accounts.links import DEMO_SALT, absolute_url
from accounts.models import User
from accounts.users import signed_in

sign_in = auth_views.LoginView.as_view(template_name="accounts/sign_in.html", authentication_form=SignInForm)
sign_out = auth_views.LogoutView.as_view()
set_password = auth_views.PasswordResetConfirmView.as_view(
    template_name="accounts/set_password.html", post_reset_login=True, success_url=reverse_lazy("studies:list")
)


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


@login_required
@require_http_methods(["GET", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = TokenForm(request.POST if request.method == "POST" else None)
    new_key = None
    if form.is_valid():
        new_key, form = tokens.create_api_token(user, form.cleaned_data["name"]), TokenForm()
    context = {
        "form": form,
        "new_key": new_key,
        "tokens": user.api_tokens.filter(revoked_at=None).order_by("-pk"),
        "api_url": absolute_url("/api/v1/"),
    }
    return render(request, "accounts/account.html", context)


@login_required
@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(signed_in(request).api_tokens, pk=token_id)
    tokens.revoke_api_token(token)
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("accounts:account")
