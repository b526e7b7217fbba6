"""Telling a lead of candidates that will get no rating unless something is done."""

from typing import Any

from django import template

from studies.access import sees_experts
from studies.freezing import unrated_now
from studies.models import Study

register = template.Library()


@register.inclusion_tag("studies/parts/unasked_candidates.html", takes_context=True)
def unasked_candidates(context: template.Context, study: Study) -> dict[str, Any]:
    unrated = unrated_now(study, of_candidates=True) if context.get("may_edit") and sees_experts(study) else []
    return {"study": study, "unasked": [(labels, why) for labels, why in unrated if not why.awaited][:5]}
