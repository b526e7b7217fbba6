"""The history of a run's records, and how long a run took."""

from django import template

from studies.dashboard.record_history import record_history
from studies.dashboard.sections import Section
from studies.editions import is_rounded
from studies.models import Run
from studies.results import analysis_of

register = template.Library()


@register.simple_tag
def record_history_of(run: Run | None) -> Section | None:
    is_shown = run and run.status == Run.Status.DONE and not is_rounded(run)
    return record_history(analysis_of(run)) if run and is_shown else None


@register.filter
def duration(seconds: float) -> str:
    """
    >>> [duration(seconds) for seconds in (0.2, 59.9, 60, 754)]
    ['under 1 s', '59 s', '1 min 0 s', '12 min 34 s']
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s" if rest else "under 1 s"
