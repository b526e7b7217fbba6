"""Links from a figure to its derivation."""

from django import template

from engine.study.schema import EventTree, Gate, Group, Outcome, Threat
from studies.runs import trace_links

register = template.Library()
register.simple_tag(trace_links.trace_url)
register.filter(trace_links.query_of)


@register.filter
def is_result(element: object) -> bool:
    return isinstance(element, Gate | Threat | Outcome | Group) or (
        isinstance(element, EventTree) and bool(element.threats)
    )
