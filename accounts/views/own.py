"""A user's own account."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts import guessing, notices, tokens
from accounts.forms import ChangePasswordForm, TokenForm
from accounts.links import absolute_url
from accounts.users import hold_session, require_passwords, signed_in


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
