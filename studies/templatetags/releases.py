"""Whether a run still stands, and whether a confidential study's reviewers see it."""

from typing import Any

from django import template

from studies import editions
from studies.access import is_lead, leads
from studies.models import Release, Run
from studies.status import why_out_of_date

register = template.Library()
register.filter(editions.has_file_for_reader)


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
    return {"run": run, "made": editions.release_of(run), "latest": latest and latest.run, "leads": leads(study)}
