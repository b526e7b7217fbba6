"""Forms on which anyone can ask for a link by mail. Their replies tell nothing about the address."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts import limits

# Queueing a mail takes a moment, by which a known address could otherwise be told from an unknown one.
_REPLY_SECONDS = 0.2


def page(
    request: HttpRequest, form_class: type[Form], template: str, mail_to: Callable[[str], None], promise: str
) -> HttpResponse:
    form = form_class(request.POST if request.method == "POST" else None)
    context = {"form": form, "can_mail": settings.MAIL_CONFIGURED}
    if not (settings.MAIL_CONFIGURED and form.is_valid()):
        return render(request, template, context)
    email = form.cleaned_data["email"].lower()
    try:
        limits.LINK_REQUESTS_OF_CLIENT.take(limits.client_of(request))
        limits.LINK_REQUESTS.take(f"{request.path} {email}")
    except limits.LimitReached as refusal:
        form.add_error(None, str(refusal))
        response = render(request, template, context, status=429)
        response["Retry-After"] = refusal.seconds
        return response
    reply_at = time.monotonic() + _REPLY_SECONDS
    mail_to(email)
    time.sleep(max(0, reply_at - time.monotonic()))
    messages.success(request, promise)
    return redirect(request.path)
