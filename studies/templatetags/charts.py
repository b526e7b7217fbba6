"""Filters that put a drawing of `presentation.charts` on a page, as in `{{ curve|plot }}`."""

from django import template
from django.utils.safestring import SafeString, mark_safe

from presentation.charts import screen
from presentation.charts.chart import Plot, Strips

register = template.Library()


@register.filter
def plot(drawing: Plot) -> SafeString:
    return mark_safe(screen.plot(drawing))


@register.filter
def strip(drawing: Strips, index: int) -> SafeString:
    return mark_safe(screen.strip(drawing, index))


@register.simple_tag
def described_strip(drawing: Strips, index: int, *words: str) -> SafeString:
    return mark_safe(screen.strip(drawing, index, " ".join(words)))


@register.filter
def axis_labels(drawing: Strips) -> SafeString:
    return mark_safe(screen.axis_labels(drawing))


@register.filter
def legend(drawing: Plot | Strips) -> SafeString:
    return mark_safe(screen.legend(drawing))
