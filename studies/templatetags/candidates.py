"""Notices on measures: candidates that will get no rating as things stand, and advice that was turned down."""

from typing import Any
from urllib.parse import urlencode

from django import template

from studies.access import sees_experts
from studies.freezing import unrated_by_id
from studies.models import Study
from studies.results_page import ResultsPage
from studies.revisions import current_model
from studies.unrated import grouped

register = template.Library()


@register.inclusion_tag("studies/parts/unasked_candidates.html", takes_context=True)
def unasked_candidates(context: template.Context, study: Study) -> dict[str, Any]:
    unrated = unrated_by_id(study, of_candidates=True) if context.get("may_edit") and sees_experts(study) else {}
    unasked = {id: (question, why) for id, (question, why) in unrated.items() if not why.awaited}
    # A round that asked today's questions again would make their results provisional.
    return {"study": study, "unasked": grouped(unasked)[:5], "only_these": urlencode({"event": unasked}, doseq=True)}


@register.inclusion_tag("studies/parts/rejected_measures.html", takes_context=True)
def rejected_measures(context: template.Context, study: Study, results: ResultsPage) -> dict[str, Any]:
    """Warn where the recommended plan has a measure that is rejected now, of which a run knows nothing."""
    appraisal = results.analysis.results.get("appraisal")
    plan = (appraisal and appraisal["recommended"]) or []
    measures = current_model(study).measures if plan else []
    rejected = [one for one in measures if one.state == "rejected" and one.id in plan]
    return {"study": study, "rejected": rejected, "may_edit": context.get("may_edit")}
