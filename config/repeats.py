"""A request that is sent twice acts once, and the repeat gets the first one's reply.

Django masks the CSRF token anew for each page, so the token tells one showing of a form from the next, and a form needs
no markup of its own. A repeat has the same token, address and content. A script names its requests with the header
`Idempotency-Key`. The primary key of a `Receipt` decides which of two requests at the same moment acts.
"""

import base64
import hashlib
import json
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypedDict

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.core.files.uploadedfile import UploadedFile
from django.db import Error, IntegrityError, connection, transaction
from django.db.models import Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import resolve
from django.utils import timezone
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import APIException
from rest_framework.request import Request

from api.errors import error_response
from api.policies import TokenAuthentication
from config import unsent
from config.error_pages import is_for_api
from config.middleware import View
from config.models import REPLY_LASTS, Receipt, seal, unseal

logger = logging.getLogger(__name__)

_PATIENCE = timedelta(seconds=30)
_PAUSE_SECONDS = 0.05
_SENT = "It was not carried out a second time."
_UNSURE = "The first try has not ended well, or not yet, and may have been saved."


@dataclass(frozen=True)
class _Identity:
    """What is the same in a request and its repeat. It holds a secret of the sender's, so only hashes are stored."""

    showing: str
    content: str

    @property
    def secret(self) -> str:
        return f"{self.showing} {self.content}"


class _KeptReply(TypedDict):
    session_before: str
    user: str | None
    session_after: str
    status: int
    headers: dict[str, str]
    cookies: list[tuple[str, str, dict[str, str]]]
    body: str


class ActsOnce:
    """The middleware. It stands outside the session's, so that the reply that it keeps has all of its cookies."""

    def __init__(self, respond: View) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        identity = _identity_of(request)
        if identity is None:
            return self.respond(request)
        earlier = _claim(identity)
        if earlier is None:
            return self._act(request, identity)
        if reply := _kept_reply(request, identity, earlier):
            # For the log, which names each request by its route.
            request.resolver_match = resolve(request.path_info)
            return reply
        vars(request)["repeats"] = earlier
        return self.respond(request)

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        """Turn away a repeat that cannot have the first one's reply. Only here does a page know who is signed in."""
        earlier: Receipt | None = vars(request).get("repeats")
        if earlier is None:
            return None
        is_done = earlier.state == Receipt.State.DONE
        if is_for_api(request):
            if is_done:
                return error_response(409, "already-done", f"This request was answered before. {_SENT}")
            return error_response(409, "outcome-unknown", f"{_UNSURE} Check, then send it under a new key.")
        if is_done:
            title, advice = "This form was sent already", f"{_SENT} To do it again, open its page afresh."
        else:
            title, advice = "This may be saved already", f"{_UNSURE} Check in another tab before you send it again."
            if form := unsent.form_of(request):
                return unsent.offer(request, form, title, advice, status=409)
        return render(request, "refusal.html", {"title": title, "advice": advice}, status=409)

    def _act(self, request: HttpRequest, identity: _Identity) -> HttpResponse:
        with connection.execute_wrapper(writes := _Writes()):
            response = self.respond(request)
        try:
            _settle(request, identity, response, has_written=writes.are_committed)
        except Error as error:
            # What was saved must not look like a failed save. A repeat will be told that the outcome is not known.
            logger.warning("The outcome of a request could not be noted: %s", error)
        return response


class _Writes:
    """Watches a connection's statements for a change that is committed."""

    are_committed = False

    def __call__(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        result = execute(sql, *rest)
        if not self.are_committed and sql.lstrip().startswith(("INSERT", "UPDATE", "DELETE")):
            transaction.on_commit(self._note)
        return result

    def _note(self) -> None:
        self.are_committed = True


def _session_cookie(request: HttpRequest) -> str:
    return request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")


def _identity_of(request: HttpRequest) -> _Identity | None:
    """Identify a request, unless it is not guarded, such as an autosave, which numbers its own."""
    address = request.get_full_path()
    if is_for_api(request):
        if request.method not in ("POST", "PUT") or not (key := request.headers.get("Idempotency-Key")):
            return None
        sender = request.headers.get("Authorization") or _session_cookie(request)
        # With the body, so that each stays guarded if a script gives one key to several.
        return _Identity(json.dumps([sender, key, address, hashlib.sha256(request.body).hexdigest()]), "")
    if not (token := unsent.form_token(request)):
        return None
    files = [[name, upload.name, _digest(upload)] for name, uploads in request.FILES.lists() for upload in uploads]
    content = json.dumps([sorted(request.POST.lists()), files])
    return _Identity(json.dumps([token, address]), hashlib.sha256(content.encode()).hexdigest())


def _digest(upload: UploadedFile) -> str:
    digest = hashlib.file_digest(upload, "sha256").hexdigest()
    upload.seek(0)
    return digest


def _hashed(text: str) -> str:
    return salted_hmac("config.repeats", text, algorithm="sha256").hexdigest()


def _claim(identity: _Identity) -> Receipt | None:
    """Return None if this request may act, or else the first one's receipt, once that has ended or is overdue."""
    key = _hashed(identity.secret)
    while True:
        earlier = Receipt.objects.filter(key=key).first()
        if earlier is None:
            try:
                with transaction.atomic():
                    Receipt.objects.create(key=key, showing=_hashed(identity.showing))
            except IntegrityError:
                continue
            return None
        if earlier.state != Receipt.State.UNDER_WAY or timezone.now() > earlier.created_at + _PATIENCE:
            return earlier
        time.sleep(_PAUSE_SECONDS)


def _settle(request: HttpRequest, identity: _Identity, response: HttpResponse, *, has_written: bool) -> None:
    """Keep the reply to a request that acted. One that was refused, or changed nothing, may be tried again."""
    receipt = Receipt.objects.filter(key=_hashed(identity.secret))
    if not has_written or 400 <= response.status_code < 500 or unsent.asks_to_sign_in(response):
        receipt.delete()
    elif response.status_code >= 500:
        receipt.update(state=Receipt.State.BROKEN)
    else:
        sealed = None if response.streaming else seal(_to_keep(request, response), identity.secret)
        with transaction.atomic():
            receipt.update(state=Receipt.State.DONE, sealed_reply=sealed)
            # A form that sends A, B and then A again means the third.
            others = Receipt.objects.filter(showing=_hashed(identity.showing), state=Receipt.State.DONE)
            others.filter(created_at__lt=Subquery(receipt.values("created_at"))).delete()


def _to_keep(request: HttpRequest, response: HttpResponse) -> _KeptReply:
    return {
        "session_before": _session_cookie(request),
        "user": request.session.get(auth.SESSION_KEY),
        "session_after": request.session.session_key or "",
        "status": response.status_code,
        "headers": dict(response.headers),
        "cookies": [(name, cookie.value, dict(cookie)) for name, cookie in response.cookies.items()],
        "body": base64.b64encode(response.content).decode(),
    }


def _kept_reply(request: HttpRequest, identity: _Identity, receipt: Receipt) -> HttpResponse | None:
    kept: _KeptReply | None = (
        unseal(receipt.sealed_reply, identity.secret, REPLY_LASTS) if receipt.sealed_reply else None
    )
    if kept is None or not _may_see(request, kept):
        return None
    location = kept["headers"].get("Location")
    response = HttpResponseRedirect(location) if location else HttpResponse()
    response.status_code, response.content = kept["status"], base64.b64decode(kept["body"])
    for name, value in kept["headers"].items():
        response[name] = value
    for name, value, attributes in kept["cookies"]:
        response.cookies[name] = value
        response.cookies[name].update(attributes)
    return response


def _may_see(request: HttpRequest, kept: _KeptReply) -> bool:
    """Tell whether the repeat comes from the first one's sender, who has not been signed out or shut out since."""
    if is_for_api(request) and "Authorization" in request.headers:
        try:
            return TokenAuthentication().authenticate(Request(request)) is not None
        except APIException:
            return False
    # A form that signs in changes the session, and the browser may or may not have heard of that.
    if _session_cookie(request) not in (kept["session_before"], kept["session_after"]):
        return False
    request.session = SessionStore(kept["session_after"])
    return kept["user"] is None or str(auth.get_user(request).pk) == kept["user"]
