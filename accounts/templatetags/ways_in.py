from typing import Any

from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def ways_in() -> dict[str, Any]:
    return {"password": settings.PASSWORD_SIGN_IN, "provider": settings.OIDC_NAME if settings.OIDC_ISSUER else ""}
