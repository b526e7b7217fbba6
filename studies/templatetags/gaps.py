"""What the current revision leaves unjudged, for a page of results that offers to mend it."""

from django import template

from studies import revisions
from studies.editing.completing import Gaps, gaps_of
from studies.models import Study

register = template.Library()


@register.simple_tag
def current_gaps(study: Study) -> Gaps:
    return gaps_of(revisions.current_model(study))
