from django import template

from engine import notation

register = template.Library()
register.filter("odds", notation.odds)


@register.filter
def figure(value: float | str | None) -> str:
    # A template gives "" for a key that is missing.
    return notation.figure(None if isinstance(value, str) else value).replace(" ", "\u00a0")


@register.filter
def percent(share: float | None) -> str:
    if share is None:
        return "–"
    return "<\u00a00.1%" if 0 < share < 0.0005 else f"{share:.1%}"


@register.filter
def plain(value: float | None) -> str:
    """A number that somebody typed, without rounding or a trailing .0."""
    return "" if value is None else f"{value:.12g}"
