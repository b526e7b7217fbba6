"""Log lines that name their request, and hold nothing that a user sent.

A secret cannot be told by its looks. So the places where one could be are left out whole: a request's path and query,
and the text of an exception.
"""

import copy
import logging
import re
import secrets
import smtplib
import time
import traceback
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse

from config.middleware import View
from jobs.outages import database_is_away

logger = logging.getLogger("config.requests")

request_id: ContextVar[str] = ContextVar("request_id", default="-")

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")
# A child process reports a crash as the text of its traceback, or else by its exit status.
_FROM_THE_CHILD = re.compile(
    r'^  File "[^"\n]+", line \d+, in \S+$|^[\w.]+(?:Error|Exception)\b|^The computing process ended with status -?\d+',
    re.MULTILINE,
)


def logged(respond: View) -> View:
    """Give each request an id and one line in the log."""

    def middleware(request: HttpRequest) -> HttpResponse:
        began, earlier = time.monotonic(), request_id.set(secrets.token_hex(6))
        try:
            response = respond(request)
            response["X-Request-ID"] = request_id.get()
            method = request.method if request.method in _METHODS else "OTHER"
            milliseconds = 1000 * (time.monotonic() - began)
            logger.info("%s %s %d %.0f ms", method, _route(request), response.status_code, milliseconds)
            return response
        finally:
            request_id.reset(earlier)

    return middleware


def _route(request: HttpRequest) -> str:
    """Name a request by its URL's pattern, with only the ids of rows filled in."""
    match = request.resolver_match
    if match is None:
        return f"{settings.STATIC_URL}<file>" if request.path.startswith(settings.STATIC_URL) else "<unrouted>"
    ids = {name: str(value) for name, value in match.kwargs.items() if isinstance(value, UUID | int)}
    return "/" + _PARAMETER.sub(lambda found: ids.get(found[1], f"<{found[1]}>"), match.route)


def _summary(error: BaseException) -> str:
    """Give an error's type, and of its text only what is known to quote no data."""
    detail = ""
    if database_is_away(error) or isinstance(error, ImportError):
        detail = str(error).partition("\n")[0]
    elif isinstance(error, DisallowedHost):
        detail = f"check ELICITREE_URL, which is {settings.PUBLIC_URL}, and that the proxy passes on Host."
    elif isinstance(error, smtplib.SMTPResponseException):
        # A mail server's reply may quote the link that it disliked.
        detail = str(error.smtp_code)
    elif isinstance(error, OSError):
        detail = error.strerror or ""
    elif type(error) is RuntimeError:
        detail = "\n".join(_FROM_THE_CHILD.findall(str(error)))
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    return f"{name}: {detail}" if detail else name


def _traceback(error: BaseException | None) -> str:
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return "\nwhich led to:\n".join(
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(link.__traceback__))}{_summary(link)}"
        for link in reversed(chain)
    )


class OncePerRequest(logging.Filter):
    """Drops Django's own line for a reply of 500 or more that no exception caused, since it holds the path."""

    def filter(self, record: logging.LogRecord) -> bool:
        return record.name != "django.request" or bool(record.exc_info)


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name} [{request_id}]: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        # Other handlers share the record, and one may have left its own text of the traceback there.
        record = copy.copy(record)
        record.request_id, record.exc_text = request_id.get(), None
        error = record.exc_info[1] if record.exc_info else None
        if error and record.name.startswith(("django.request", "django.security")):
            record.msg, record.args = "The request failed: %s", (error,)
            if database_is_away(error) or record.name != "django.request":
                record.exc_info = None
        elif record.name == "waitress" and " while serving " in str(record.msg):
            record.msg, record.args = str(record.msg).partition(" while serving ")[0], ()
        if isinstance(record.args, Mapping):
            # Celery puts the text of a task's exception here.
            record.args = {**record.args, "exc": _summary(error) if error else ""}
        elif record.args:
            record.args = tuple(_summary(part) if isinstance(part, BaseException) else part for part in record.args)
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        return _traceback(ei[1])
