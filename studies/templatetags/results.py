"""Tags that put the sections of results on a page, and a filter for how long a run took."""

from collections.abc import Iterable
from functools import cache
from urllib.parse import quote, urlencode

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from presentation.blocks import Part, Special
from presentation.renderers.page import PageWriter
from presentation.sections import View
from presentation.sections.record_history import record_history as history_section
from presentation.spans import Link
from studies.editions import analysis_of, is_rounded
from studies.models import Run
from studies.results_page import ResultsPage

register = template.Library()


@register.simple_tag(takes_context=True)
def sections(context: template.Context, results: ResultsPage) -> SafeString:
    may_ask_again = bool(context.get("leads")) and not context.get("superseded")
    view = View(results.analysis, "page", results.seat_names, results.picked, may_ask_again)
    # The rounded edition has no pages of events or of workings.
    return mark_safe(_writer(context, has_links=not results.is_rounded).sections(view))


@register.simple_tag(takes_context=True)
def record_history(context: template.Context, run: Run | None) -> SafeString:
    if not run or run.status != Run.Status.DONE or is_rounded(run):
        return mark_safe("")
    return mark_safe(_writer(context).sections(View(analysis_of(run), "page"), [history_section]))


@register.simple_tag(takes_context=True)
def parts(context: template.Context, parts: Iterable[Part], level: int = 3) -> SafeString:
    return mark_safe(_writer(context, level=level).parts(parts))


def _writer(context: template.Context, *, level: int = 3, has_links: bool = True) -> PageWriter:
    @cache
    def path(page: str) -> str:
        run = [] if page == "scenarios" else [context["run"].number]
        return reverse(f"studies:{page}", args=[context["study"].pk, *run])

    def address(link: Link) -> str:
        if link.page and not has_links:
            return ""
        query = f"?{urlencode(link.query, quote_via=quote)}" if link.query else ""
        return (link.page and path(link.page)) + query + (link.anchor and f"#{link.anchor}")

    def include(special: Special) -> str:
        assert context.template
        with context.push(dict(special.context)):
            return context.template.engine.get_template(special.template).render(context)

    return PageWriter(address, include, level)


@register.filter
def duration(seconds: float) -> str:
    """Write a time in minutes and seconds.

    >>> [duration(seconds) for seconds in (0.2, 59.9, 60, 754)]
    ['under 1 s', '59 s', '1 min 0 s', '12 min 34 s']
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s" if rest else "under 1 s"
