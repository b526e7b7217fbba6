from django import template

from elicitation import consent

register = template.Library()
register.filter("terms", consent.terms)
register.filter("kind", consent.kind_of)
register.filter("is_binding", consent.is_binding)
