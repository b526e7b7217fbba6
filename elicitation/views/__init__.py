"""The expert's pages."""

from django.http import HttpRequest
from django.views.decorators.http import require_http_methods

page_with_form = require_http_methods(["GET", "HEAD", "POST"])


def posted_number(request: HttpRequest, name: str) -> int | None:
    """The whole number in a hidden field, if it holds one that any database can."""
    typed = request.POST.get(name, "")
    return int(typed) if typed.isascii() and typed.isdecimal() and len(typed) < 9 else None
