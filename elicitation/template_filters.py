"""How pages write numbers, times, names and a panel's terms. These filters are built in: no template loads them."""

from collections.abc import Sequence
from datetime import UTC, datetime

from django import template
from django.utils.html import format_html

from elicitation import consent
from elicitation.models import Seat
from engine import notation
from engine.study.events import Event
from engine.study.schema import Expert
from presentation.words import fine_percent

register = template.Library()
register.filter("percent", fine_percent)
register.filter("odds", notation.odds)
register.filter("consent_terms", consent.terms)
register.filter("consent_kind", consent.kind_of)
register.filter("is_binding", consent.is_binding)


@register.filter
def figure(value: float | str | None) -> str:
    # A template gives "" for a key that is missing.
    return notation.unbroken_figure(None if isinstance(value, str) else value)


@register.filter
def plain(value: float | None) -> str:
    """Write a number that somebody typed, without rounding or a trailing .0."""
    return "" if value is None else f"{value:.12g}"


@register.filter
def corners(shape: Sequence[float] | None) -> str:
    return f"({', '.join(f'{corner:.3g}' for corner in shape)})" if shape else "–"


@register.filter
def in_everyday_words(value: float, unit: str | None) -> str:
    """Write a rare value as odds, or as the time between events. Nothing where that would not help."""
    if not 1e-15 < value <= 0.1:
        return ""
    if not unit:
        return f"about {notation.odds(value)}"
    period = unit.removeprefix("per ")
    is_time = period in ("hour", "day", "week", "month", "year")
    return f"about once in {notation.rounded_count(1 / value)} {period}s" if is_time else ""


@register.filter
def moment(at: datetime | None) -> str:
    """Write a `time` element. Long lists have one in each row, and Django's `date` is many times slower."""
    if not at:
        return ""
    at = at.astimezone(UTC)
    return format_html('<time datetime="{}">{} UTC</time>', at.isoformat(), f"{at.day} {at:%b %Y, %H:%M}")


@register.filter
def background(expert: Seat | Expert) -> str:
    """Write an expert's title, years and education."""
    years = "" if expert.years is None else f"{expert.years:g}\u00a0{notation.plural(expert.years, 'year')}"
    return ", ".join(filter(None, [expert.title, years, expert.education]))


@register.filter
def spaced(key: str) -> str:
    return key.replace("-", " ").replace("_", " ")


@register.filter
def is_event(element: object) -> bool:
    return isinstance(element, Event)
