"""What pages say about signing in. Templates load it as `ways_in`."""

from django import template
from django.conf import settings

from accounts import notices

register = template.Library()
register.filter("has_unseen_notice", notices.is_unseen)


@register.simple_tag
def ways_in() -> dict[str, bool | str]:
    return {"password": settings.PASSWORD_SIGN_IN, "provider": settings.OIDC_NAME if settings.OIDC_ISSUER else ""}
