from django import template

from studies.dashboard.record_history import record_history
from studies.dashboard.sections import Section
from studies.models import Run
from studies.runs.reading import analysis_of

register = template.Library()


@register.simple_tag
def record_history_of(run: Run | None) -> Section | None:
    return record_history(analysis_of(run)) if run and run.status == Run.Status.DONE else None
