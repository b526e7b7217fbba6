from django import template

from accounts import notices

register = template.Library()
register.filter("has_unseen_notice", notices.is_unseen)
