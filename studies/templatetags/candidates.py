"""Telling a lead of candidates that will get no rating unless something is done."""

from typing import Any
from urllib.parse import urlencode

from django import template

from studies.access import sees_experts
from studies.freezing import unrated_by_id
from studies.models import Study
from studies.unrated import grouped

register = template.Library()


@register.inclusion_tag("studies/parts/unasked_candidates.html", takes_context=True)
def unasked_candidates(context: template.Context, study: Study) -> dict[str, Any]:
    unrated = unrated_by_id(study, of_candidates=True) if context.get("may_edit") and sees_experts(study) else {}
    unasked = {id: (question, why) for id, (question, why) in unrated.items() if not why.awaited}
    # A round that asked today's questions again would make their results provisional.
    return {"study": study, "unasked": grouped(unasked)[:5], "only_these": urlencode({"event": unasked}, doseq=True)}
