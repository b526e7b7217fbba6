"""Links from a figure to its derivation."""

from urllib.parse import urlencode

from django import template
from django.urls import reverse

from engine.study.schema import EventTree, Gate, Group, Outcome, Threat
from engine.tracing.arithmetic import Source
from studies.models import Run

register = template.Library()


@register.simple_tag
def trace_url(run: Run, **query: str | list[str]) -> str:
    return f"{reverse('studies:trace', args=[run.study_id, run.number])}?{urlencode(query, doseq=True)}"


@register.filter
def query_of(source: Source) -> str:
    fixed = [("with" if value else "without", id) for id, value in source.fixed if value in (0, 1)]
    named = {"id": source.id, "scenario": source.scenario, "of": source.of}
    return urlencode([*((key, value) for key, value in named.items() if value), *fixed])


@register.filter
def is_result(element: object) -> bool:
    return isinstance(element, Gate | Threat | Outcome | Group) or (
        isinstance(element, EventTree) and bool(element.threats)
    )
