"""The card of the experts' weights."""

from django import template

from elicitation.panels import method_of
from studies.access import sees_experts
from studies.models import Study
from studies.panel.weights import card_of

register = template.Library()


@register.simple_tag
def weights_of(study: Study) -> dict[str, object]:
    return {"card": card_of(study), "method": method_of(study.panel).weighting, "sees_experts": sees_experts(study)}
