"""Tags for a page that shows a run: its sections, the links to their workings, and whether it still stands."""

from collections.abc import Collection, Iterable
from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from engine.results import Overall
from engine.study.gates import Gate
from engine.study.schema import EventTree, Group, Outcome, Threat
from engine.tracing.arithmetic import Source
from presentation.blocks import Part, Special
from presentation.renderers.page import PageWriter
from presentation.sections import View, sections_of
from presentation.sections.record_history import record_history as history_section
from presentation.spans import Link
from presentation.words import number, overall_badges
from studies import editions
from studies.access import is_lead, may_edit
from studies.editions import analysis_of, is_rounded
from studies.models import Release, Run
from studies.results_page import ResultsPage
from studies.status import why_out_of_date

register = template.Library()
register.filter(editions.has_file_for_reader)


@register.simple_tag(takes_context=True)
def sections(context: template.Context, results: ResultsPage, anchor: str = "") -> SafeString:
    """Write all of a run's sections, or only the one under this anchor, if the reader's edition has it."""
    only = [one for one in sections_of("page", type(results.analysis)) if anchor and one.anchor == anchor]
    if anchor and not only:
        return mark_safe("")
    may_ask_again = bool(context.get("may_edit")) and not context.get("superseded")
    view = View(results.analysis, "page", results.seat_names, results.picked, may_ask_again)
    # The rounded edition has no pages of events or of workings.
    return mark_safe(_writer(context, has_links=not results.is_rounded).sections(view, only))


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
        run = [] if page in ("scenarios", "adopt-measure") else [context["run"].number]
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


@register.simple_tag(takes_context=True)
def overall(context: template.Context, verdict: Overall) -> SafeString:
    """Badge the verdict of a whole study, scenario or variation."""
    return mark_safe(_writer(context).text(overall_badges(verdict)))


@register.filter
def against(value: float, limits: Collection[float]) -> str:
    """Write a figure that does not round across any of these limits."""
    return number(value, limits=limits)


@register.filter
def duration(seconds: float) -> str:
    """Write a time in minutes and seconds.

    >>> [duration(seconds) for seconds in (0.2, 59.9, 60, 754)]
    ['under 1 s', '59 s', '1 min 0 s', '12 min 34 s']
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s" if rest else "under 1 s"


@register.inclusion_tag("studies/parts/out_of_date.html")
def out_of_date(run: Run, *, is_brief: bool = False) -> dict[str, Any]:
    """Say that the study has changed since a finished run and, unless a sign-off says so already, how."""
    changes = why_out_of_date(run) if run.status == Run.Status.DONE else []
    return {"run": run, "changes": changes, "is_brief": is_brief}


@register.inclusion_tag("studies/parts/release_state.html")
def release_state(run: Run) -> dict[str, Any]:
    """Tell a lead of a confidential study what its reviewers see, and offer to release this run."""
    study = run.study
    if not (is_lead(study) and study.panel.is_confidential and run.status == Run.Status.DONE):
        return {}
    latest = Release.objects.filter(run__study=study).order_by("-run__number").first()
    return {"run": run, "made": editions.release_of(run), "latest": latest and latest.run, "may_edit": may_edit(study)}


@register.simple_tag
def trace_url(run: Run, **query: str | list[str]) -> str:
    return f"{reverse('studies:trace', args=[run.study_id, run.number])}?{urlencode(query, doseq=True)}"


@register.filter
def query_of(source: Source) -> str:
    fixed = [("with" if value else "without", id) for id, value in source.fixed if value in (0, 1)]
    named = {"id": source.id, "scenario": source.scenario, "of": source.of, "unit": source.unit}
    return urlencode([*((key, value) for key, value in named.items() if value), *fixed])


@register.filter
def is_result(element: object) -> bool:
    return isinstance(element, Gate | Threat | Outcome | Group) or (
        isinstance(element, EventTree) and bool(element.threats)
    )
